#include "io/text_header.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "io/words.h"

namespace tesseral::io {
namespace {

bool is_alphanumeric(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; }

std::string replace_all(const std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t start = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, start)) {
    result.append(text, start, at - start).append(to);
    start = at + from.size();
  }
  return result.append(text, start);
}

// Lower case, with one spelling of the multipole.
std::string simplify(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return replace_all(replace_all(replace_all(text, "ℓ", "l"), "ell", "l"), "π", "pi");
}

// Drops units such as "[uK^2]" and " (uK^2)", but not the argument in "C(l)".
std::string without_units(const std::string& line) {
  std::string result;
  int depth = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '[' || (c == '(' && (depth > 0 || (i > 0 && line[i - 1] == ' ')))) {
      ++depth;
    } else if (depth == 0) {
      result += c;
    } else if (c == ']' || c == ')') {
      --depth;
    }
  }
  return result;
}

// The long names are those of HEALPix's FITS columns.
std::string spectrum_meaning(std::string_view word) {
  constexpr std::array<std::array<std::string_view, 3>, 6> kSpellings = {{
      {"TT", "tt", "temperature"},
      {"EE", "ee", "gradient"},
      {"BB", "bb", "curl"},
      {"TE", "te", "gt"},
      {"EB", "eb", "cg"},
      {"TB", "tb", "ct"},
  }};
  for (const auto& spellings : kSpellings) {
    if (word == spellings[1] || word == spellings[2]) return std::string(spellings[0]);
  }
  return {};
}

std::string window_meaning(std::string_view word) {
  if (word.size() > 2 && word.starts_with("bl")) word.remove_prefix(2);
  if (is_one_of(word, {"t", "tt", "i", "temperature", "bl", "beam"})) return "T";
  if (is_one_of(word, {"e", "ee", "p", "gradient", "polarisation", "polarization"})) return "E";
  return is_one_of(word, {"b", "bb", "curl"}) ? "B" : "";
}

// Words are kept together across the characters of file names, which say nothing of the form.
std::vector<std::string> words_of(std::string line) {
  for (char& c : line) {
    if (!is_alphanumeric(c) && std::string_view("_./-").find(c) == std::string_view::npos) c = ' ';
  }
  std::vector<std::string> words = split_fields(line);
  for (std::string& word : words) word.erase(word.find_last_not_of('.') + 1);
  return words;
}

}  // namespace

ColumnName parse_column_name(const std::string& written, TableKind kind) {
  ColumnName column{written};
  std::string word = simplify(without_units(written));
  word.erase(0, word.rfind(':') + 1);  // CLASS numbers its columns, as in "2:TT".
  const bool scaled = word.find("l+1") != std::string::npos;
  const bool per_two_pi = word.find("pi") != std::string::npos;
  std::erase_if(word, [](char c) { return !is_alphanumeric(c); });
  if (is_one_of(word, {"l", "ls", "multipole", "degree"})) {
    column.meaning = kEllColumn;
    return column;
  }
  if (kind == TableKind::beam) {
    column.meaning = window_meaning(word);
    return column;
  }
  if (scaled && per_two_pi) word = replace_all(replace_all(word, "ll1cl", "dl"), "2pi", "");
  for (const auto& [mark, form] : {std::pair{"cl", SpectrumForm::cl}, {"dl", SpectrumForm::dl}}) {
    if (!word.starts_with(mark) && !word.ends_with(mark)) continue;
    const std::string rest = word.substr(word.starts_with(mark) ? 2 : 0, word.size() - 2);
    column.meaning = rest.empty() || rest == "s" ? "TT" : spectrum_meaning(rest);
    if (!column.meaning.empty()) column.form = form;
    return column;
  }
  column.meaning = spectrum_meaning(word);
  return column;
}

std::vector<ColumnName> find_column_names(const TextTable& table, TableKind kind,
                                          const std::string& name) {
  for (auto line = table.header.rbegin(); line != table.header.rend(); ++line) {
    std::vector<std::string> fields = split_fields(without_units(*line));
    if (fields.size() > table.columns.size() && line->find('\t') != std::string::npos) {
      fields = split_at(without_units(*line), "\t");  // Names may then hold spaces.
    }
    if (fields.size() > 1 && fields.front().ends_with(':')) fields.erase(fields.begin());
    std::vector<ColumnName> names;
    std::size_t known = 0;
    for (const std::string& field : fields) {
      names.push_back(parse_column_name(field, kind));
      known += names.back().meaning.empty() ? 0 : 1;
    }
    // A sentence may mention a name or two.
    if (known == 0 || (names.front().meaning.empty() && !names.front().written.empty())) continue;
    if (names.size() == table.columns.size() &&
        (2 * known > names.size() || names.front().meaning == kEllColumn)) {
      return names;
    }
    if (known == names.size() && known > 1) {
      refuse_text(name, 0,
                  "the header names " + std::to_string(known) + " columns, but the rows have " +
                      std::to_string(table.columns.size()) + "; name them with --columns");
    }
  }
  return {};
}

StatedForm find_stated_form(const TextTable& table) {
  StatedForm stated;
  bool qualified = false;
  for (auto line = table.header.rbegin(); line != table.header.rend(); ++line) {
    const std::string text = simplify(*line);
    StatedForm here;
    bool negated = false;
    for (const std::string& word : words_of(text)) {
      here.cl = here.cl || is_one_of(word, {"cl", "c_l", "cls", "c_ls"});
      here.dl = here.dl || is_one_of(word, {"dl", "d_l", "dls", "d_ls"});
      negated = negated || is_one_of(word, {"no", "not", "without", "multiply", "divide", "divided",
                                            "convert", "converted", "get"});
    }
    if (text.starts_with(kFormKey) && here.cl != here.dl) return here;
    const std::string dense = replace_all(replace_all(text, " ", ""), "*", "");
    if (dense.find("l(l+1)") != std::string::npos) {
      // This is the definition of D_l, which mentions C_l, unless it lacks the 2 pi.
      here = {dense.find("2pi") == std::string::npos, true};
    }
    qualified = qualified || (negated && (here.cl || here.dl));
    stated = {stated.cl || here.cl, stated.dl || here.dl};
  }
  return qualified ? StatedForm{true, true} : stated;
}

}  // namespace tesseral::io
