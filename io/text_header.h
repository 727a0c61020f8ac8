// What the lines above a table of spectra or beams say about it.
#ifndef TESSERAL_IO_TEXT_HEADER_H_
#define TESSERAL_IO_TEXT_HEADER_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text_spectra.h"
#include "io/text_table.h"

namespace tesseral::io {

enum class TableKind { spectra, beam };

inline constexpr std::string_view kEllColumn = "ell";
// The line of our own files that states their form starts like this.
inline constexpr std::string_view kFormKey = "form: ";

struct ColumnName {
  std::string written;
  // kEllColumn, a spectrum such as "TE", a window "T", "E" or "B", or empty if unknown.
  std::string meaning = {};
  std::optional<SpectrumForm> form = {};  // If the name states it, as "Dl_TT" does.
};

ColumnName parse_column_name(const std::string& written, TableKind kind);

// The names in the last line of the header that names the columns, or none.
std::vector<ColumnName> find_column_names(const TextTable& table, TableKind kind,
                                          const std::string& name);

struct StatedForm {
  bool cl = false;
  bool dl = false;  // Both are set if the header is unclear.
};
StatedForm find_stated_form(const TextTable& table);

}  // namespace tesseral::io

#endif  // TESSERAL_IO_TEXT_HEADER_H_
