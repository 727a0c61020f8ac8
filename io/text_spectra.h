// Spectra and beams as text. docs/spectra-files.md describes the forms that are read.
#ifndef TESSERAL_IO_TEXT_SPECTRA_H_
#define TESSERAL_IO_TEXT_SPECTRA_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sky/beam.h"
#include "sky/spectra.h"

namespace tesseral::io {

enum class SpectrumForm { cl, dl };

// What the user says of a file. It overrides the header. Messages name these by their flags.
struct TextOptions {
  // --columns: a name for each column, such as {"ell", "TT", "EE", "BB", "TE"}; "-" skips one.
  std::vector<std::string> columns = {};
  // --form cl|dl. Not used for beams.
  std::optional<SpectrumForm> form = {};
  // --first-ell: the multipole of the first row, where there is no ell column.
  std::optional<std::int64_t> first_ell = {};
};

// `name` stands for the text in messages. What is ambiguous or malformed is an ErrorCode::io that
// names the line and the remedy; what was assumed is appended to `warnings`. The spectra come in
// the order TT EE BB TE EB TB.
sky::Spectra parse_spectra(std::string_view text, const std::string& name,
                           const TextOptions& options, std::vector<std::string>& warnings);
sky::Beam parse_beam(std::string_view text, const std::string& name, const TextOptions& options,
                     std::vector<std::string>& warnings);

// `# comment` lines, a line that states the form, `# ell TT ...`, and a row for each l from 0, with
// all digits. A comment may hold any text: it stays one comment line.
std::string format_spectra(const sky::Spectra& spectra, const std::vector<std::string>& comments,
                           SpectrumForm form = SpectrumForm::cl);
std::string format_beam(const sky::Beam& beam, const std::vector<std::string>& comments);

}  // namespace tesseral::io

#endif  // TESSERAL_IO_TEXT_SPECTRA_H_
