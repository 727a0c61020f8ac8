// A FITS table is handed to the text parser, with its columns named from the header, so that both
// kinds of file follow the same rules on multipoles, forms and flags.
#include "io/spectra_file.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <memory>
#include <string_view>
#include <utility>

#include "io/alm_file.h"
#include "io/fits_table.h"
#include "io/map_columns.h"
#include "io/words.h"
#include "sky/pixels.h"
#include "tesseral/error.h"
#include "tesseral/limits.h"

namespace tesseral::io {
namespace {

constexpr std::string_view kUnitLabel = "unit: ";
constexpr std::string_view kCoordinatesLabel = "coordinate system: ";

// The table of a FITS file that holds functions of l.
class MultipoleTable {
 public:
  MultipoleTable(const std::shared_ptr<const InputFile>& file, const std::string& hdu,
                 const std::string& content, std::vector<std::string>& warnings)
      : table(choose(FitsTable::read_all(file), hdu, content, warnings)), columns(table.columns()) {
    std::erase_if(columns, [](const FitsColumn& column) { return !column.is_numeric(); });
    for (const FitsColumn& column : columns) {
      if (column.repeat != columns.front().repeat) table.fail("its columns differ in length");
    }
    const std::int64_t rows = table.size(columns.front());
    if (rows == 0) table.fail("its table has no rows");
    if (rows > kMaxLmax + 1) {
      table.fail("its " + std::to_string(rows) + " rows need an lmax above the limit of " +
                 std::to_string(kMaxLmax));
    }
  }

  // Row n becomes line n.
  [[nodiscard]] std::string text() const {
    std::vector<std::string> lines(table.size(columns.front()));
    for (const FitsColumn& column : columns) {
      auto line = lines.begin();
      for (const double value : table.read_column(column)) {
        *line++ += (sky::is_unseen(value) ? "nan" : number_text(value, 17)) + " ";
      }
    }
    return joined(lines, "\n") + "\n";
  }

  // By HEALPix's convention, a table without a column of multipoles starts at 0.
  [[nodiscard]] static TextOptions from_zero(TextOptions options) {
    if (!options.first_ell && std::ranges::none_of(options.columns, is_multipole)) {
      options.first_ell = 0;
    }
    return options;
  }

  static bool is_multipole(const std::string& name) {
    return is_one_of(canonical(name), {"L", "ELL", "MULTIPOLE"});
  }

  [[noreturn]] void fail_on_names(const std::string& example) const {
    std::vector<std::string> names;
    for (const FitsColumn& column : columns) names.push_back("'" + column.name + "'");
    table.fail("it is not clear what the columns " + joined(names) +
               " hold. Name each with --columns, such as " + example);
  }

  FitsTable table;
  std::vector<FitsColumn> columns;

 private:
  static FitsTable choose(std::vector<FitsTable> tables, const std::string& hdu,
                          const std::string& content, std::vector<std::string>& warnings) {
    if (!hdu.empty()) tables = std::vector{find_hdu(tables, hdu)};
    const FitsTable first = tables.front();
    const auto is_map = [](const FitsTable& table) {
      return is_marked_as_map(table) && !table.word("ORDERING").empty();
    };
    const bool maps = std::erase_if(tables, is_map) > 0;
    const bool alm = std::erase_if(tables, holds_alm) > 0;
    std::erase_if(tables, [](const FitsTable& table) { return !table.has_numbers(); });
    if (tables.empty()) {
      first.fail("it holds " + std::string(maps ? "a map" : (alm ? "a_lm" : "no table")) +
                 ", not " + content);
    }
    if (tables.size() > 1) {
      warnings.push_back(first.file().path() + ": it has " + std::to_string(tables.size()) +
                         " tables; reading the first, HDU " + std::to_string(tables.front().hdu()) +
                         ". Choose with --hdu");
    }
    return tables.front();
  }
};

// What a column's name says.
struct SpectrumName {
  std::string spectrum;  // "ell", "TT" and so on, or empty.
  std::optional<SpectrumForm> form = {};
};

SpectrumName understand(const std::string& column_name) {
  if (MultipoleTable::is_multipole(column_name)) return {"ell"};
  std::string name = canonical(column_name);
  std::erase_if(name, [](unsigned char c) { return std::isalnum(c) == 0; });
  // HEALPix calls E the gradient and B the curl.
  using Pair = std::pair<std::string_view, const char*>;
  constexpr std::array<Pair, 9> kHealpixNames = {{{"TEMPERATURE", "TT"},
                                                  {"GRADIENT", "EE"},
                                                  {"CURL", "BB"},
                                                  {"GT", "TE"},
                                                  {"CT", "TB"},
                                                  {"CG", "EB"},
                                                  {"TG", "ET"},
                                                  {"TC", "BT"},
                                                  {"GC", "BE"}}};
  for (const auto& [healpix, ours] : kHealpixNames) {
    if (name == healpix) return {ours, SpectrumForm::cl};
  }
  SpectrumName result;
  for (const std::string_view mark : {"CELL", "DELL", "CL", "DL"}) {
    if (!name.starts_with(mark) && !name.ends_with(mark)) continue;
    name.erase(name.find(mark), mark.size());
    result.form = mark.front() == 'C' ? SpectrumForm::cl : SpectrumForm::dl;
    break;
  }
  if (name.size() == 2 && name.find_first_not_of("TEB") == std::string::npos) {
    result.spectrum = name;
  }
  return result;
}

TextOptions spectra_options(const MultipoleTable& source, TextOptions options,
                            std::vector<std::string>& warnings) {
  const FitsTable& table = source.table;
  std::vector<std::string> names;
  std::optional<SpectrumForm> form;
  if (table.integer(kFormatKeyword)) form = SpectrumForm::cl;
  for (const FitsColumn& column : source.columns) {
    const SpectrumName name = understand(column.name);
    if (name.spectrum.empty() && options.columns.empty()) {
      source.fail_on_names("ell,TT,EE,-,TE, where - skips a column");
    }
    if (name.form && form && form != name.form && !options.form) {
      table.fail("its columns mix C_l and D_l. Choose some with --columns, and give --form");
    }
    if (name.form) form = name.form;
    names.push_back(name.spectrum);
  }
  if (options.columns.empty()) {
    options.columns = names;
    if (table.word("CREATOR") == "HEALPY" && names.size() == 6 && names[4] == "TB") {
      std::swap(options.columns[4], options.columns[5]);
      warnings.push_back(table.file().path() +
                         ": healpy labels columns 5 and 6 as TB and EB, but computes them as EB "
                         "and TB, which is how they are read. --columns overrides this");
    }
  }
  if (!options.form) options.form = form;
  if (!options.form) {
    table.fail("its header does not say whether it holds C_l or D_l. Give --form cl or --form dl");
  }
  return MultipoleTable::from_zero(options);
}

// Windows come in the order T, E, B, and a fourth is that of the TE spectrum.
TextOptions beam_options(const MultipoleTable& source, TextOptions options) {
  if (!options.columns.empty()) return MultipoleTable::from_zero(options);
  const auto windows = std::ranges::count_if(source.columns, [](const FitsColumn& column) {
    return !MultipoleTable::is_multipole(column.name);
  });
  const std::array<std::array<std::string_view, 5>, 4> known = {{
      {"T", "", "TEMPERATURE", "TT", "BEAM"},
      {"E", "", "GRADIENT", "POLARIZATION", "POLARISATION"},
      {"B", "", "CURL", "BB", "C"},
      {"-", "", "G-T", "TE", "TG"},
  }};
  std::size_t position = 0;
  for (const FitsColumn& column : source.columns) {
    if (MultipoleTable::is_multipole(column.name)) {
      options.columns.emplace_back("ell");
      continue;
    }
    if (position == known.size() ||
        (windows > 1 && std::ranges::count(known[position], canonical(column.name)) == 0)) {
      source.fail_on_names("ell,T,E,B,-, where - skips a column");
    }
    options.columns.emplace_back(known[position++].front());
  }
  return MultipoleTable::from_zero(options);
}

// The rest of the comment line that starts with `label`.
std::string labelled_value(const std::string& text, std::string_view label) {
  const std::string start = "\n# " + std::string(label);
  const std::size_t at = text.find(start);
  if (at == std::string::npos) return {};
  const std::size_t first = at + start.size();
  return trimmed(text.substr(first, text.find_first_of("\r\n", first) - first));
}

sky::Beam read_any_beam(const TableSelection& selection, std::vector<std::string>& warnings) {
  const auto file = std::make_shared<InputFile>(selection.path);
  if (!file->is_fits()) {
    return parse_beam(file->whole_text(), selection.path, selection.options, warnings);
  }
  const MultipoleTable source(file, selection.hdu, "a beam", warnings);
  return parse_beam(source.text(), selection.path, beam_options(source, selection.options),
                    warnings);
}

// A beam is never a command's main input, so its flags have a prefix.
std::string with_beam_flags(std::string message) {
  for (const std::string_view flag : {" --columns", " --first-ell", " --hdu"}) {
    for (auto at = message.find(flag); at != std::string::npos; at = message.find(flag)) {
      message.insert(at + 3, "beam-");
    }
  }
  return message;
}

std::string bracketed(const std::string& unit) {
  const bool simple =
      std::ranges::all_of(unit, [](unsigned char c) { return std::isalpha(c) != 0 || c == '_'; });
  return simple ? unit : "(" + unit + ")";
}

}  // namespace

std::string spectrum_unit(const std::string& first, const std::string& second) {
  if (first.empty() || second.empty()) return {};
  return bracketed(first) + (first == second ? "^2" : " " + bracketed(second));
}

std::string map_unit(const std::string& spectrum_unit) {
  for (const std::string_view square : {"^2", "**2", "2"}) {
    if (!spectrum_unit.ends_with(square)) continue;
    const std::string root = trimmed(spectrum_unit.substr(0, spectrum_unit.size() - square.size()));
    if (root.starts_with('(') && root.ends_with(')')) return root.substr(1, root.size() - 2);
    return root == bracketed(root) ? root : "";
  }
  return {};
}

LabelledSpectra read_spectra(const TableSelection& selection, std::vector<std::string>& warnings) {
  const auto file = std::make_shared<InputFile>(selection.path);
  if (!file->is_fits()) {
    const std::string text = file->whole_text();
    return {parse_spectra(text, selection.path, selection.options, warnings),
            labelled_value(text, kUnitLabel), labelled_value(text, kCoordinatesLabel)};
  }
  const MultipoleTable source(file, selection.hdu, "spectra", warnings);
  const TextOptions options = spectra_options(source, selection.options, warnings);
  const auto first =
      std::ranges::find_if_not(source.columns, MultipoleTable::is_multipole, &FitsColumn::name);
  return {parse_spectra(source.text(), selection.path, options, warnings),
          first == source.columns.end() ? "" : first->unit, source.table.coordinates()};
}

sky::Beam read_beam(const TableSelection& selection, std::vector<std::string>& warnings) {
  try {
    std::vector<std::string> own;
    sky::Beam beam = read_any_beam(selection, own);
    for (const std::string& warning : own) warnings.push_back(with_beam_flags(warning));
    return beam;
  } catch (const Error& error) {
    throw Error(error.code(), with_beam_flags(error.what()));
  }
}

std::string spectra_text(const LabelledSpectra& spectra, std::vector<std::string> comments,
                         SpectrumForm form) {
  if (!spectra.unit.empty()) comments.push_back(std::string(kUnitLabel) + spectra.unit);
  if (!spectra.coordinates.empty()) {
    comments.push_back(std::string(kCoordinatesLabel) + spectra.coordinates);
  }
  return format_spectra(spectra.spectra, comments, form);
}

void write_fits_spectra(const FitsOutput& output, const LabelledSpectra& spectra) {
  OutputTable table{"SPECTRA", std::ssize(spectra.spectra.front().cl)};
  for (const sky::Spectrum& spectrum : spectra.spectra) {
    table.columns.push_back({spectrum.name, spectra.unit, 'D',
                             [&spectrum](std::int64_t first, std::span<double> values) {
                               std::copy_n(&spectrum.cl[first], values.size(), values.begin());
                             }});
  }
  table.keywords = {
      {"MAX-LPOL", table.size - 1, "The rows hold C_l from l = 0 to this"},
      {"POLAR", spectra.spectra.size() > 1, "Whether polarisation is included"},
      {"COORDSYS", spectra.coordinates, "G: Galactic, E: ecliptic, C: celestial"},
  };
  write_fits(output, {table});
}

}  // namespace tesseral::io
