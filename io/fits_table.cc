// Headers. fits_columns.cc reads the data.
#include "io/fits_table.h"

#include <fitsio.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string_view>
#include <utility>

#include "io/words.h"
#include "sky/pixels.h"

namespace tesseral::io {

// CFITSIO's view of a file: a mapping, of which it touches little but the headers.
class FitsHandle {
 public:
  explicit FitsHandle(std::shared_ptr<const InputFile> input)
      : file(std::move(input)),
        size_(file->size()),
        bytes_(mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, file->descriptor(), 0)) {
    if (bytes_ == MAP_FAILED) file->fail(std::string("cannot map it: ") + std::strerror(errno));
    fits_open_memfile(&fits, "input", READONLY, &bytes_, &size_, 0, nullptr, &open_status);
  }
  ~FitsHandle() {
    int status = 0;
    if (open_status == 0) fits_close_file(fits, &status);
    munmap(bytes_, size_);
  }
  FitsHandle(const FitsHandle&) = delete;
  FitsHandle& operator=(const FitsHandle&) = delete;

  void check(int status, int hdu) const {
    if (status == 0) return;
    const std::string where = "HDU " + std::to_string(hdu);
    if (status == END_OF_FILE || status == READ_ERROR || status == NO_END) {
      file->fail("the file is truncated: it ends within " + where);
    }
    file->fail(where + " is not valid FITS: " + fits_error_text(status));
  }

  std::shared_ptr<const InputFile> file;
  fitsfile* fits = nullptr;
  int open_status = 0;
  std::mutex mutex;

 private:
  std::size_t size_;
  void* bytes_;
};

namespace {

constexpr std::string_view kExtensionMagic = "XTENSION";
constexpr std::int64_t kMaxImageLines = 9;

std::string unquoted(std::string_view value) {
  if (value.size() < 2 || value.front() != '\'') return trimmed(value);
  std::string text;
  for (std::size_t i = 1; i + 1 < value.size(); i += value[i] == '\'' ? 2 : 1) {
    // Control characters are not FITS, and must not reach a terminal through a message.
    text += value[i] >= ' ' && value[i] <= '~' ? value[i] : '?';
  }
  return trimmed(text);
}

// HEALPix's programs and healpy write these where they have nothing to say.
std::string unless_unknown(const std::string& value) {
  return is_one_of(canonical(value), {"UNKNOWN", "NONE", "N/A", "^2", "UNKNOWN^2"}) ? "" : value;
}

char image_type(std::int64_t bitpix) {
  switch (bitpix) {
    case BYTE_IMG:
      return 'B';
    case SHORT_IMG:
      return 'I';
    case LONG_IMG:
      return 'J';
    case LONGLONG_IMG:
      return 'K';
    default:
      return bitpix == FLOAT_IMG ? 'E' : 'D';
  }
}

}  // namespace

bool FitsColumn::is_numeric() const {
  return repeat > 0 && std::string_view("LBIJKED").find(type) != std::string_view::npos;
}

std::vector<FitsTable> FitsTable::read_all(const std::shared_ptr<const InputFile>& file) {
  if (!file->is_fits()) file->fail("not a FITS file: it does not start with the keyword SIMPLE");
  const auto handle = std::make_shared<FitsHandle>(file);
  handle->check(handle->open_status, 0);
  std::vector<FitsTable> tables = {FitsTable(handle, 0, nullptr)};
  while (true) {
    // Anything else after an HDU is padding, which the standard allows.
    const std::string next = file->text(tables.back().data_end_, kExtensionMagic.size());
    if (next.empty() || !kExtensionMagic.starts_with(next)) return tables;
    tables.push_back(FitsTable(handle, static_cast<int>(tables.size()), tables.data()));
  }
}

FitsTable::FitsTable(std::shared_ptr<FitsHandle> handle, int hdu, const FitsTable* primary)
    : handle_(std::move(handle)), hdu_(hdu) {
  int status = 0;
  int kind = 0;
  std::array<LONGLONG, 3> address{};
  fits_movabs_hdu(handle_->fits, hdu + 1, &kind, &status);
  fits_get_hduaddrll(handle_->fits, address.data(), &address[1], &address[2], &status);
  handle_->check(status, hdu);
  data_start_ = address[1];
  data_end_ = address[2];
  ascii_ = kind == ASCII_TBL;
  read_keywords();

  // CFITSIO's own sum overflows on absurd sizes.
  double bytes = real("NAXIS", 0) > 0 ? std::abs(real("BITPIX", 8)) / 8 : 0;
  for (int axis = 1; axis <= real("NAXIS", 0); ++axis) {
    bytes *= real("NAXIS" + std::to_string(axis), 0);
  }
  const std::int64_t available = handle_->file->size() - data_start_;
  if (bytes > static_cast<double>(available) || data_end_ < data_start_) {
    fail("the file is truncated, or its header claims a wrong size: HDU " + std::to_string(hdu) +
         " should have " + number_text(bytes, 15) + " bytes of data, and only " +
         std::to_string(available) + " follow");
  }
  if (const auto version = integer(kFormatKeyword); version > kFormatVersion) {
    fail("its format version " + text(kFormatKeyword) + " needs a later release of Tesseral");
  }

  if (is_one_of(word("XTENSION"), {"", "IMAGE"})) {
    describe_image();
  } else if (kind != IMAGE_HDU && word("ZTABLE") != "T") {  // Neither is tile-compressed.
    describe_table();
  }
  if (primary != nullptr) primary_keywords_ = primary->keywords_;
}

void FitsTable::read_keywords() {
  int status = 0;
  int count = 0;
  fits_get_hdrspace(handle_->fits, &count, nullptr, &status);
  handle_->check(status, hdu_);
  for (int card = 1; card <= count; ++card) {
    std::array<char, FLEN_KEYWORD> name{};
    std::array<char, FLEN_VALUE> value{};
    status = 0;
    // A malformed card matters only if we need it, and is then reported as missing.
    if (fits_read_keyn(handle_->fits, card, name.data(), value.data(), nullptr, &status) == 0) {
      keywords_.emplace(canonical(name.data()), unquoted(value.data()));
    }
  }
}

void FitsTable::describe_table() {
  rows_ = integer("NAXIS2").value_or(0);
  row_bytes_ = integer("NAXIS1").value_or(0);
  const std::int64_t count = integer("TFIELDS").value_or(0);
  for (int number = 1; number <= count; ++number) {
    const std::string suffix = std::to_string(number);
    const tcolumn& parsed = handle_->fits->Fptr->tableptr[number - 1];
    FitsColumn& column = columns_.emplace_back();
    column.number = number;
    column.name = text("TTYPE" + suffix);
    column.unit = unless_unknown(text("TUNIT" + suffix));
    const std::string form = word("TFORM" + suffix) + " ";
    column.type = form[form.find_first_not_of("0123456789")];
    if (ascii_) {  // CFITSIO applies the rest.
      if (column.type != 'A') column.type = 'D';
      continue;
    }
    column.repeat = parsed.trepeat;
    column.offset = parsed.tbcol;
    if (!column.is_numeric()) continue;
    if (column.repeat > row_bytes_) fail("column " + suffix + " claims to be wider than a row");
    column.scale = real("TSCAL" + suffix, 1);
    column.zero = real("TZERO" + suffix, 0);
    if (!text("TNULL" + suffix).empty()) column.null = parsed.tnull;
  }
}

void FitsTable::describe_image() {
  const std::int64_t axes = integer("NAXIS").value_or(0);
  const std::int64_t lines = axes == 2 ? integer("NAXIS2").value_or(0) : 1;
  if (axes < 1 || axes > 2 || lines > kMaxImageLines) return;
  const std::int64_t bitpix = integer("BITPIX").value_or(0);
  rows_ = 1;
  for (int number = 1; number <= lines; ++number) {
    FitsColumn& column = columns_.emplace_back();
    column.number = number;
    column.unit = unless_unknown(text("BUNIT"));
    column.type = image_type(bitpix);
    column.repeat = integer("NAXIS1").value_or(0);
    column.offset = row_bytes_;
    column.scale = real("BSCALE", 1);
    column.zero = real("BZERO", 0);
    column.null = to_integer(text("BLANK"));
    row_bytes_ += column.repeat * (std::abs(bitpix) / 8);
  }
}

bool FitsTable::has_numbers() const {
  return std::any_of(columns_.begin(), columns_.end(),
                     [](const FitsColumn& column) { return column.is_numeric(); });
}

std::string FitsTable::text(const std::string& keyword) const {
  for (const auto* keywords : {&keywords_, &primary_keywords_}) {
    if (const auto found = keywords->find(keyword); found != keywords->end()) return found->second;
  }
  return {};
}

std::string FitsTable::word(const std::string& keyword) const { return canonical(text(keyword)); }

std::optional<std::int64_t> FitsTable::integer(const std::string& keyword) const {
  const std::string value = text(keyword);
  const std::optional<std::int64_t> number = to_integer(value);
  if (!value.empty() && !number) {
    fail(keyword + " = " + value + " is not a whole number of a possible size");
  }
  return number;
}

double FitsTable::real(const std::string& keyword, double otherwise) const {
  const std::string value = text(keyword);
  const std::optional<double> number = to_number(value);
  if (!value.empty() && !number) fail(keyword + " = " + value + " is not a number");
  return number.value_or(otherwise);
}

std::string FitsTable::coordinates() const {
  const std::string system = word("COORDSYS");
  if (is_one_of(system, {"G", "GAL", "GALACTIC"})) return "G";
  if (is_one_of(system, {"E", "ECL", "ECLIPTIC"})) return "E";
  if (is_one_of(system, {"C", "Q", "EQU", "CELESTIAL", "EQUATORIAL"})) return "C";
  return unless_unknown(text("COORDSYS"));
}

void FitsTable::read_ascii(const FitsColumn& column, std::int64_t first,
                           std::span<double> values) const {
  const std::lock_guard lock(handle_->mutex);
  int status = 0;
  int any_null = 0;
  fits_movabs_hdu(handle_->fits, hdu_ + 1, nullptr, &status);
  fits_read_col_dbl(handle_->fits, column.number, first + 1, 1,
                    static_cast<LONGLONG>(values.size()), sky::kUnseen, values.data(), &any_null,
                    &status);
  handle_->check(status, hdu_);
}

const InputFile& FitsTable::file() const { return *handle_->file; }

const FitsTable& find_hdu(const std::vector<FitsTable>& tables, const std::string& hdu) {
  std::vector<std::string> choices;
  for (const FitsTable& table : tables) {
    if (!table.has_numbers()) continue;
    if (to_integer(hdu) == table.hdu() || canonical(hdu) == table.word("EXTNAME")) return table;
    choices.push_back(trimmed(std::to_string(table.hdu()) + " " + table.text("EXTNAME")));
  }
  tables.front().fail("it has no table in an HDU '" + hdu +
                      "'; tables are in: " + (choices.empty() ? "none" : joined(choices)));
}

std::string fits_error_text(int status) {
  std::array<char, FLEN_STATUS> text{};
  fits_get_errstatus(status, text.data());
  fits_clear_errmsg();
  return text.data();
}

}  // namespace tesseral::io
