// The tables of a FITS file, as keywords and columns of numbers.
//
// CFITSIO parses the headers and ASCII tables. It never sees the file's name, so that no name is
// taken for a filter or a URL. Binary columns are decoded here, because CFITSIO cannot read one
// file on several threads.
#ifndef TESSERAL_IO_FITS_TABLE_H_
#define TESSERAL_IO_FITS_TABLE_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/input_file.h"

namespace tesseral::io {

// Every table that we write carries this keyword. The version rises only if older releases would
// misread the file, and they then refuse it.
inline constexpr const char* kFormatKeyword = "TSRLFMT";
inline constexpr std::int64_t kFormatVersion = 1;

struct FitsColumn {
  int number = 0;  // From 1.
  std::string name;
  std::string unit;         // Empty if unknown.
  char type = 0;            // TFORM's letter. L, B, I, J, K, E and D are numbers.
  std::int64_t repeat = 1;  // Values in a row.
  std::int64_t offset = 0;  // Bytes from the start of a row.
  double scale = 1;
  double zero = 0;
  std::optional<std::int64_t> null;  // The stored integer that marks a missing value.

  [[nodiscard]] bool is_numeric() const;
};

class FitsHandle;

// One HDU. An image with a few lines is seen as a table with one column per line. Copies share the
// open file.
class FitsTable {
 public:
  // All HDUs, the primary one first. Throws if the file is not FITS or is truncated.
  static std::vector<FitsTable> read_all(const std::shared_ptr<const InputFile>& file);

  // The primary HDU is 0, as in astropy and healpy.
  [[nodiscard]] int hdu() const { return hdu_; }
  [[nodiscard]] const std::vector<FitsColumn>& columns() const { return columns_; }
  [[nodiscard]] std::int64_t size(const FitsColumn& column) const { return rows_ * column.repeat; }
  [[nodiscard]] bool has_numbers() const;

  // Keywords of the primary HDU count too. Values come without quotes and padding, and a keyword
  // that is missing is empty.
  [[nodiscard]] std::string text(const std::string& keyword) const;
  // The same in upper case.
  [[nodiscard]] std::string word(const std::string& keyword) const;
  // Throws if the keyword is there and holds anything else.
  [[nodiscard]] std::optional<std::int64_t> integer(const std::string& keyword) const;
  // "G", "E", "C", whatever else COORDSYS holds, or empty if unknown.
  [[nodiscard]] std::string coordinates() const;

  // Values first, first + 1, ... of a column, counted through its rows; missing ones are UNSEEN.
  // Returns whether any may be UNSEEN, NaN or infinite.
  using Read = std::function<bool(const FitsColumn&, std::int64_t first, std::span<double>)>;
  using Visit = std::function<void(std::int64_t first, std::int64_t count, const Read& read)>;
  static constexpr std::int64_t kBlock = std::int64_t{1} << 14;
  // Splits [0, size) into blocks and visits them on `threads` threads (0: OpenMP's default).
  // Reading several columns of a block costs one read of the file.
  void for_each_block(std::int64_t size, int threads, const Visit& visit) const;
  [[nodiscard]] std::vector<double> read_column(const FitsColumn& column) const;

  [[nodiscard]] const InputFile& file() const;
  [[noreturn]] void fail(const std::string& problem) const { file().fail(problem); }

 private:
  class BlockReader;

  FitsTable(std::shared_ptr<FitsHandle> handle, int hdu, const FitsTable* primary);
  void read_keywords();
  void describe_table();
  void describe_image();
  [[nodiscard]] double real(const std::string& keyword, double otherwise) const;
  void read_ascii(const FitsColumn& column, std::int64_t first, std::span<double> values) const;

  std::shared_ptr<FitsHandle> handle_;
  int hdu_;
  bool ascii_ = false;
  std::map<std::string, std::string> keywords_;
  std::map<std::string, std::string> primary_keywords_;
  std::vector<FitsColumn> columns_;
  std::int64_t rows_ = 0;
  std::int64_t row_bytes_ = 0;
  std::int64_t data_start_ = 0;
  std::int64_t data_end_ = 0;  // With the padding: where the next HDU starts.
};

// The HDU that a user names by its number or its EXTNAME.
const FitsTable& find_hdu(const std::vector<FitsTable>& tables, const std::string& hdu);

// CFITSIO's words for a status.
std::string fits_error_text(int status);

}  // namespace tesseral::io

#endif  // TESSERAL_IO_FITS_TABLE_H_
