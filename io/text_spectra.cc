#include "io/text_spectra.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>

#include "io/text_header.h"
#include "io/text_table.h"
#include "io/unicode.h"
#include "tesseral/limits.h"

namespace tesseral::io {
namespace {

std::string shortest_digits(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

bool looks_like_multipoles(const std::vector<double>& column) {
  const auto whole = [](double value) { return value >= 0 && value == std::floor(value); };
  return column.size() > 1 && column[1] == column[0] + 1 && std::ranges::all_of(column, whole);
}

// A table whose columns have meanings, each at most once.
class NamedTable {
 public:
  NamedTable(std::string_view text, const std::string& name, TableKind kind,
             const TextOptions& options, std::vector<std::string>& warnings)
      : name_(name),
        kind_(kind),
        options_(options),
        warnings_(warnings),
        table_(parse_table(text, name, warnings)) {
    if (options.columns.empty()) {
      name_from_header();
    } else {
      name_from_options();
    }
    check_names();
  }

  [[nodiscard]] const std::vector<ColumnName>& names() const { return names_; }
  [[nodiscard]] const std::vector<double>& column(std::size_t index) const {
    return table_.columns[index].values;
  }
  [[nodiscard]] static bool holds_values(const ColumnName& column) {
    return !column.meaning.empty() && column.meaning != kEllColumn;
  }
  [[nodiscard]] const std::vector<double>* find(std::string_view meaning) const {
    const auto found = std::ranges::find(names_, meaning, &ColumnName::meaning);
    return found == names_.end() ? nullptr : &column(found - names_.begin());
  }

  void warn(const std::string& message) const { warnings_.push_back(name_ + ": " + message); }
  [[noreturn]] void refuse(const std::string& message, std::int64_t line = 0) const {
    refuse_text(name_, line, message);
  }

  [[nodiscard]] std::int64_t first_ell() const {
    const std::vector<double>* ells = find(kEllColumn);
    const std::int64_t first = ells != nullptr ? check_multipoles(*ells) : first_without_column();
    if (options_.first_ell && *options_.first_ell != first) {
      refuse("its ell column starts at " + std::to_string(first) + ", against --first-ell");
    }
    if (first < 0 || first > kMaxLmax + 1 - std::ssize(table_.lines)) {
      refuse("multipoles must lie between 0 and " + std::to_string(kMaxLmax));
    }
    return first;
  }

  // For the columns whose names do not state it.
  [[nodiscard]] SpectrumForm form() const {
    const StatedForm stated = find_stated_form(table_);
    if (stated.cl != stated.dl) return stated.cl ? SpectrumForm::cl : SpectrumForm::dl;
    const std::string remedy = "give --form cl, or --form dl for l (l + 1) C_l / 2 pi";
    if (stated.cl) refuse("the header leaves open whether the values are C_l or D_l; " + remedy);
    // Only this is the header that our own command documents. CAMB heads its D_l with an "L".
    if (!named_by_header_ || names_.front().written != kEllColumn) {
      refuse("it does not say whether the values are C_l or D_l; " + remedy);
    }
    warn("it does not say whether the values are C_l or D_l, and is read as C_l; " + remedy);
    return SpectrumForm::cl;
  }

 private:
  [[nodiscard]] std::string only_meaning() const { return kind_ == TableKind::beam ? "T" : "TT"; }
  [[nodiscard]] std::string columns_example() const {
    return kind_ == TableKind::beam ? "--columns ell,T,E,B" : "--columns ell,TT,EE,BB,TE";
  }

  void name_from_options() {
    if (options_.columns.size() != table_.columns.size()) {
      refuse("--columns gives " + std::to_string(options_.columns.size()) +
             " names, but the rows have " + std::to_string(table_.columns.size()) +
             " columns; '-' skips one");
    }
    for (const std::string& written : options_.columns) {
      names_.push_back(parse_column_name(written, kind_));
      if (names_.back().meaning.empty() && written != "-") {
        refuse("--columns has the unknown name '" + one_line(written) + "'; an example is " +
               columns_example());
      }
    }
  }

  void name_from_header() {
    names_ = find_column_names(table_, kind_, name_);
    named_by_header_ = !names_.empty();
    const std::size_t count = table_.columns.size();
    const bool counts_up = looks_like_multipoles(column(0));
    if (!named_by_header_) {
      if (count > (counts_up ? 2 : 1)) {
        refuse("no header names its " + std::to_string(count) +
               " columns, and programs order them differently; name them, as in " +
               columns_example());
      }
      if (count == 2) names_.push_back({"", std::string(kEllColumn)});
      names_.push_back({"", only_meaning()});
      return;
    }
    if (count > 1 && counts_up && holds_values(names_[0]) && find(kEllColumn) == nullptr) {
      refuse("the first column counts like ell, but the header calls it '" + names_[0].written +
             "'; name the columns, as in " + columns_example());
    }
    if (count == 2 && names_[0].meaning == kEllColumn && names_[1].meaning.empty()) {
      names_[1].meaning = only_meaning();
      warn("the column '" + one_line(names_[1].written) + "' is read as " + only_meaning());
    }
    std::string ignored;
    for (const ColumnName& column : names_) {
      if (column.meaning.empty() && !column.written.empty()) ignored += " " + column.written;
    }
    if (!ignored.empty()) warn("these columns are ignored:" + one_line(ignored));
  }

  void check_names() const {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      const TextColumn& cells = table_.columns[c];
      if (!names_[c].meaning.empty() && cells.flaw_line != 0) refuse(cells.flaw, cells.flaw_line);
    }
    for (const ColumnName& column : names_) {
      if (!column.meaning.empty() &&
          std::ranges::count(names_, column.meaning, &ColumnName::meaning) > 1) {
        refuse("more than one column is " + column.meaning +
               "; choose with --columns, where '-' skips a column");
      }
    }
    if (std::ranges::none_of(names_, holds_values)) {
      refuse("no column has a known name; name them, as in " + columns_example());
    }
  }

  [[nodiscard]] std::int64_t check_multipoles(const std::vector<double>& ells) const {
    if (ells[0] < 0 || ells[0] > kMaxLmax || ells[0] != std::floor(ells[0])) {
      refuse("ell is " + shortest_digits(ells[0]) + ", not a whole number from 0 to " +
                 std::to_string(kMaxLmax),
             table_.lines[0]);
    }
    for (std::size_t row = 1; row < ells.size(); ++row) {
      if (ells[row] == ells[row - 1] + 1) continue;
      refuse("ell goes from " + shortest_digits(ells[row - 1]) + " to " +
                 shortest_digits(ells[row]) +
                 "; each multipole needs one row, in rising order, so interpolate binned values",
             table_.lines[row]);
    }
    return static_cast<std::int64_t>(ells[0]);
  }

  // Only a start at l = 0 explains a beam that begins with 1, or spectra with two rows of zeros.
  [[nodiscard]] std::int64_t first_without_column() const {
    if (options_.first_ell) return *options_.first_ell;
    bool from_zero = true;
    for (std::size_t c = 0; c < names_.size(); ++c) {
      const std::vector<double>& values = column(c);
      if (kind_ == TableKind::beam) {
        from_zero = from_zero && (names_[c].meaning != "T" || values[0] == 1);
      } else if (holds_values(names_[c])) {
        from_zero = from_zero && values.size() > 1 && values[0] == 0 && values[1] == 0;
      }
    }
    if (!from_zero) {
      refuse("it has no ell column, so its first row may be l = 0 or l = 2; give --first-ell");
    }
    warn("it has no ell column, and its first row is read as l = 0; --first-ell sets that");
    return 0;
  }

  const std::string& name_;
  TableKind kind_;
  const TextOptions& options_;
  std::vector<std::string>& warnings_;
  TextTable table_;
  std::vector<ColumnName> names_;
  bool named_by_header_ = false;
};

std::vector<double> from_zero(std::int64_t first, double fill, const std::vector<double>& values) {
  std::vector<double> result(first, fill);
  result.insert(result.end(), values.begin(), values.end());
  return result;
}

std::string format_table(const std::vector<std::string>& comments, const sky::Spectra& columns) {
  std::string text;
  for (const std::string& comment : comments) text += "# " + one_line(comment) + "\n";
  text += "# ell";
  std::size_t rows = 0;
  for (const sky::Spectrum& column : columns) {
    text += " " + one_line(column.name);
    rows = std::max(rows, column.cl.size());
  }
  text += "\n";
  for (std::size_t l = 0; l < rows; ++l) {
    std::array<char, 32> buffer{};
    text.append(buffer.data(), std::snprintf(buffer.data(), buffer.size(), "%-5zu", l));
    for (const sky::Spectrum& column : columns) {
      const double value = l < column.cl.size() ? column.cl[l] : 0;
      char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                std::chars_format::scientific, 16)
                      .ptr;
      text.append(std::signbit(value) ? " " : "  ").append(buffer.data(), end);
    }
    text += "\n";
  }
  return text;
}

}  // namespace

sky::Spectra parse_spectra(std::string_view text, const std::string& name,
                           const TextOptions& options, std::vector<std::string>& warnings) {
  const NamedTable table(text, name, TableKind::spectra, options, warnings);
  const std::int64_t first = table.first_ell();
  if (first > 2) table.warn("it starts at l = " + std::to_string(first) + ", with zeros below");
  std::optional<SpectrumForm> header_form;
  sky::Spectra spectra;
  for (std::size_t c = 0; c < table.names().size(); ++c) {
    const ColumnName& column = table.names()[c];
    if (!NamedTable::holds_values(column)) continue;
    std::optional<SpectrumForm> form = options.form ? options.form : column.form;
    if (!form) {
      if (!header_form) header_form = table.form();
      form = header_form;
    }
    std::vector<double> cl = from_zero(first, 0, table.column(c));
    if (form == SpectrumForm::dl) {
      if (cl[0] != 0) table.warn("D_l of " + column.meaning + " is not 0 at l = 0, and is dropped");
      cl[0] = 0;
      for (std::int64_t l = 1; l < std::ssize(cl); ++l) cl[l] /= sky::dl_factor(l);
    }
    spectra.push_back({column.meaning, std::move(cl)});
  }
  std::ranges::sort(spectra, {}, [](const sky::Spectrum& spectrum) {
    return std::string_view("TT EE BB TE EB TB").find(spectrum.name);
  });
  return spectra;
}

sky::Beam parse_beam(std::string_view text, const std::string& name, const TextOptions& options,
                     std::vector<std::string>& warnings) {
  const NamedTable table(text, name, TableKind::beam, options, warnings);
  const std::int64_t first = table.first_ell();
  if (first > 0) table.warn("it starts at l = " + std::to_string(first) + ", with 1 below");
  sky::Beam beam;
  for (const std::string_view meaning : {"T", "E", "B"}) {
    if (const std::vector<double>* window = table.find(meaning)) {
      beam.push_back(from_zero(first, 1, *window));
    }
  }
  if (beam.size() == 2 && (table.find("T") == nullptr || table.find("E") == nullptr)) {
    table.refuse("a beam has one window, or T and E, or T, E and B");
  }
  return beam;
}

std::string format_spectra(const sky::Spectra& spectra, const std::vector<std::string>& comments,
                           SpectrumForm form) {
  sky::Spectra columns = spectra;
  if (form == SpectrumForm::dl) {
    for (sky::Spectrum& column : columns) {
      for (std::int64_t l = 0; l < std::ssize(column.cl); ++l) column.cl[l] *= sky::dl_factor(l);
    }
  }
  std::vector<std::string> lines = comments;
  lines.push_back(std::string(kFormKey) + (form == SpectrumForm::dl ? "D_l" : "C_l"));
  return format_table(lines, columns);
}

std::string format_beam(const sky::Beam& beam, const std::vector<std::string>& comments) {
  sky::Spectra columns;
  for (const char* name : {"T", "E", "B"}) {
    if (columns.size() < beam.size()) columns.push_back({name, beam[columns.size()]});
  }
  return format_table(comments, columns);
}

}  // namespace tesseral::io
