#include "io/fits_writer.h"

#include <fitsio.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <memory>
#include <string_view>

#include "io/fits_table.h"
#include "tesseral/error.h"

namespace tesseral::io {
namespace {

constexpr std::size_t kMaxValueLength = 68;

std::string header_text(std::string text) {
  for (const std::string_view micro : {"\u00b5", "\u03bc"}) {
    for (auto at = text.find(micro); at != std::string::npos; at = text.find(micro)) {
      text.replace(at, micro.size(), "u");
    }
  }
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

// CFITSIO's calls do nothing once `status_` is set, so it is enough to check now and then.
class Writer {
 public:
  Writer(const std::string& temporary, const FitsOutput& output) : output_(output) {
    // CFITSIO creates the file itself, and would give a meaning to a leading blank or tilde.
    unlink(temporary.c_str());
    const std::string name = temporary.starts_with('/') ? temporary : "./" + temporary;
    errno = 0;
    fits_create_diskfile(&fits_, name.c_str(), &status_);
    check();
  }
  ~Writer() {
    if (fits_ != nullptr) fits_close_file(fits_, &status_);
  }
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;

  void write(const OutputTable& table) {
    write_header(table);
    // All columns of a few rows at a time, so that CFITSIO's buffers are written once.
    long rows = 0;
    fits_get_rowsize(fits_, &rows, &status_);
    std::vector<double> values(std::max(rows, 1L) * table.repeat);
    for (std::int64_t first = 0; first < table.size; first += std::ssize(values)) {
      values.resize(std::min(std::ssize(values), table.size - first));
      int number = 0;
      for (const OutputColumn& column : table.columns) {
        column.fill(first, values);
        fits_write_col_dbl(fits_, ++number, first / table.repeat + 1, 1, std::ssize(values),
                           values.data(), &status_);
      }
      check();
    }
  }

  void close() {
    fits_close_file(std::exchange(fits_, nullptr), &status_);
    check();
  }

 private:
  void write_header(const OutputTable& table) {
    std::vector<std::string> names;
    std::vector<std::string> forms;
    for (const OutputColumn& column : table.columns) {
      names.push_back(header_text(column.name).substr(0, kMaxValueLength));
      forms.push_back(std::to_string(table.repeat) + column.type);
    }
    std::vector<char*> name_pointers;
    std::vector<char*> form_pointers;
    for (std::size_t i = 0; i < names.size(); ++i) {
      name_pointers.push_back(names[i].data());
      form_pointers.push_back(forms[i].data());
    }
    fits_create_tbl(fits_, BINARY_TBL, table.size / table.repeat, static_cast<int>(names.size()),
                    name_pointers.data(), form_pointers.data(), nullptr, table.name.c_str(),
                    &status_);
    for (std::size_t i = 0; i < names.size(); ++i) {
      write({"TUNIT" + std::to_string(i + 1), table.columns[i].unit, ""});
    }
    for (const FitsKeyword& keyword : table.keywords) write(keyword);
    for (const FitsKeyword& keyword : output_.keywords) write(keyword);
    write({"CREATOR", "tesseral", "Software that wrote the file"});
    write({kFormatKeyword, kFormatVersion, "Version of Tesseral's file format"});
    for (const std::string& line : output_.history) {
      fits_write_history(fits_, header_text(line).c_str(), &status_);
    }
    check();
  }

  void write(const FitsKeyword& keyword) {
    const char* name = keyword.name.c_str();
    const char* comment = keyword.comment.c_str();
    if (const auto* text = std::get_if<std::string>(&keyword.value)) {
      if (text->empty()) return;
      fits_write_key_str(fits_, name, header_text(*text).c_str(), comment, &status_);
    } else if (const auto* integer = std::get_if<std::int64_t>(&keyword.value)) {
      fits_write_key_lng(fits_, name, *integer, comment, &status_);
    } else if (const auto* real = std::get_if<double>(&keyword.value)) {
      fits_write_key_dbl(fits_, name, *real, -15, comment, &status_);
    } else {
      fits_write_key_log(fits_, name, std::get<bool>(keyword.value) ? 1 : 0, comment, &status_);
    }
  }

  void check() const {
    if (status_ == 0) return;
    const bool from_system = errno != 0 && status_ <= FILE_NOT_CLOSED;
    throw Error(ErrorCode::io, output_.path + ": cannot write the file: " +
                                   (from_system ? std::strerror(errno) : fits_error_text(status_)));
  }

  const FitsOutput& output_;
  fitsfile* fits_ = nullptr;
  int status_ = 0;
};

void write_plain(const std::string& temporary, const FitsOutput& output,
                 const std::vector<OutputTable>& tables) {
  Writer writer(temporary, output);
  for (const OutputTable& table : tables) writer.write(table);
  writer.close();
}

bool compress(const InputFile& plain, const std::string& packed) {
  constexpr std::int64_t kBlock = std::int64_t{1} << 20;
  // Maps are mostly noise, on which higher levels gain little for their time.
  gzFile stream = gzopen(packed.c_str(), "wb1");
  if (stream == nullptr) return false;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> closer(stream, gzclose);
  for (std::int64_t offset = 0; offset < plain.size(); offset += kBlock) {
    const std::string block = plain.text(offset, kBlock);
    if (gzwrite(stream, block.data(), block.size()) == 0) return false;
  }
  return gzclose(closer.release()) == Z_OK;
}

}  // namespace

void write_fits(const FitsOutput& output, const std::vector<OutputTable>& tables) {
  AtomicFile file(output.path, output.existing);
  if (output.path.ends_with(".gz")) {
    const AtomicFile scratch(output.path, Existing::replace);
    write_plain(scratch.temporary_path(), output, tables);
    if (!compress(InputFile(scratch.temporary_path()), file.temporary_path())) {
      throw Error(ErrorCode::io, output.path + ": cannot write the file: " + std::strerror(errno));
    }
  } else {
    write_plain(file.temporary_path(), output, tables);
  }
  file.commit();
}

}  // namespace tesseral::io
