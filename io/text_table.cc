#include "io/text_table.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

#include "io/unicode.h"
#include "tesseral/error.h"

namespace tesseral::io {
namespace {

constexpr std::string_view kBlanks = " \t\v\f";
constexpr std::string_view kDigits = "0123456789";
constexpr auto kNowhere = std::string_view::npos;

std::string_view trim(std::string_view text, std::string_view characters = kBlanks) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(characters)));
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

std::u32string decode_utf16(std::string_view bytes, bool little_endian) {
  std::u32string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto byte = [&](bool second) {
      return static_cast<unsigned char>(bytes[i + (second ? 1 : 0)]);
    };
    const char32_t unit = byte(little_endian) * 256U + byte(!little_endian);
    text += unit >= 0xd800 && unit < 0xe000 ? kReplacement : unit;  // No number needs surrogates.
  }
  return text;
}

// UTF-8 with plain line ends, spaces and minus signs.
std::string normalise(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with("\x1f\x8b")) refuse_text(name, 0, "it is compressed; unpack it first");
  const bool little = bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == '\0');
  const bool big = bytes.starts_with("\xfe\xff") || (!bytes.empty() && bytes[0] == '\0');
  std::string text;
  char32_t previous = 0;
  for (const char32_t c : little || big ? decode_utf16(bytes, little) : decode_utf8(bytes)) {
    if (c == 0) refuse_text(name, 0, "it is not a text file");
    if (c == '\r' || (c == '\n' && previous != '\r')) {
      text += '\n';
    } else if (c == 0xa0 || c == 0x202f || c == 0x3000) {
      text += ' ';
    } else if (c == 0x2212) {
      text += '-';
    } else if (c != '\n' && c != 0xfeff && c != 0x1a) {  // Byte-order marks; DOS's end of file.
      append_utf8(text, c);
    }
    previous = c;
  }
  return text;
}

// Also Fortran's 1.5D-3, and its 1.5-103, which drops the letter to fit three digits.
std::optional<double> parse_number(std::string text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
  if (const std::size_t at = text.find_first_of("dD"); at != kNowhere) text[at] = 'e';
  if (const std::size_t at = text.find_first_of("+-", 1); at != kNowhere && at + 4 == text.size() &&
                                                          text.find('.') < at &&
                                                          kDigits.find(text[at - 1]) != kNowhere) {
    text.insert(at, "e");
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return {};
  if (error == std::errc::result_out_of_range) {
    return text.find('-', 1) != kNowhere ? 0 : HUGE_VAL;  // The tail of a beam may underflow.
  }
  return value;
}

// A damaged first row must not pass for a header, so this asks less than parse_number.
bool starts_like_a_number(std::string_view line) {
  line = trim(line, " \t\"',;");
  const std::string_view word = line.substr(0, line.find_first_of(" \t\"',;"));
  if (parse_number(std::string(word))) return true;
  const std::size_t at = word.find_first_not_of("+-.");
  return at != kNowhere && kDigits.find(word[at]) != kNowhere && word.find(':') == kNowhere;
}

struct Row {
  std::int64_t line;
  std::vector<std::string> fields;
};

// A comma within a field is a decimal mark, unless it could separate thousands throughout.
void resolve_decimal_commas(std::vector<Row>& rows, const std::string& name) {
  const Row* example = nullptr;
  bool has_points = false;
  bool surely_decimal = false;
  for (const Row& row : rows) {
    for (const std::string& field : row.fields) {
      if (!starts_like_a_number(field)) continue;
      has_points = has_points || field.find('.') != kNowhere;
      const std::size_t comma = field.find(',');
      if (comma == kNowhere) continue;
      if (example == nullptr) example = &row;
      surely_decimal = surely_decimal || field.size() - field.rfind(',') != 4 ||
                       field.starts_with("0,") || field.starts_with("-0,");
    }
  }
  if (example == nullptr) return;
  if (has_points || !surely_decimal) {
    refuse_text(name, example->line,
                "a comma here could be a decimal mark, or separate thousands or columns; write "
                "numbers as 1234.5, with one kind of separator between them");
  }
  for (Row& row : rows) {
    for (std::string& field : row.fields) std::ranges::replace(field, ',', '.');
  }
}

// In "2 1,5" the comma separates no columns.
std::vector<std::string> split_numbers(std::string_view line) {
  const std::vector<std::string> fields = split_fields(line);
  const auto holds_several = [](const std::string& field) {
    return field.find_first_of(kBlanks) != kNowhere && starts_like_a_number(field);
  };
  const bool by_blanks = line.find(';') == kNowhere && std::ranges::any_of(fields, holds_several);
  return by_blanks ? split_at(line, kBlanks) : fields;
}

void append_row(const Row& row, const std::string& name, TextTable& table) {
  table.lines.push_back(row.line);
  if (row.fields.size() != table.columns.size()) {
    refuse_text(name, row.line,
                "it has " + std::to_string(row.fields.size()) + " columns, but line " +
                    std::to_string(table.lines.front()) + " has " +
                    std::to_string(table.columns.size()) +
                    "; is a value missing, or the file truncated?");
  }
  for (std::size_t c = 0; c < row.fields.size(); ++c) {
    const std::string& field = row.fields[c];
    TextColumn& column = table.columns[c];
    column.values.push_back(parse_number(field).value_or(NAN));
    if (std::isfinite(column.values.back()) || column.flaw_line != 0) continue;
    column.flaw_line = row.line;
    column.flaw = field.empty() ? "column " + std::to_string(c + 1) + " is empty"
                                : "'" + one_line(shorten(field, 40)) + "' is not a finite number";
  }
}

}  // namespace

void refuse_text(const std::string& name, std::int64_t line, const std::string& message) {
  throw Error(ErrorCode::io,
              name + (line > 0 ? ", line " + std::to_string(line) : "") + ": " + message);
}

std::vector<std::string> split_at(std::string_view line, std::string_view separators) {
  std::vector<std::string> fields;
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') quoted = !quoted;
    if (i < line.size() && (quoted || separators.find(line[i]) == kNowhere)) continue;
    if (i > start || separators != kBlanks) {
      fields.emplace_back(trim(line.substr(start, i - start), " \t\"'"));
    }
    start = i + 1;
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

std::vector<std::string> split_fields(std::string_view line) {
  if (line.find(';') != kNowhere) return split_at(line, ";");
  return split_at(line, line.find(',') != kNowhere ? "," : kBlanks);
}

TextTable parse_table(std::string_view bytes, const std::string& name,
                      std::vector<std::string>& warnings) {
  const std::string text = normalise(bytes, name);
  TextTable table;
  std::vector<Row> rows;
  std::int64_t number = 0;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.size(), text.find('\n', start));
    const std::string_view line = trim(std::string_view(text).substr(start, end - start));
    start = end + 1;
    ++number;
    const std::string_view content = trim(line, " \t\",;");
    if (content.empty()) continue;
    const bool comment = std::string_view("#%!`").find(content.front()) != kNowhere;
    if (!comment && (!rows.empty() || starts_like_a_number(line))) {
      rows.push_back({number, split_numbers(line.substr(0, line.find('#')))});
    } else if (rows.empty()) {
      std::string unmarked(line);
      const std::size_t mark = unmarked.find(content.front());
      if (comment) unmarked.erase(mark, unmarked.find_first_not_of("#%!", mark) - mark);
      table.header.emplace_back(trim(unmarked));
    }
  }
  if (rows.empty()) refuse_text(name, 0, "it holds no rows of numbers");

  resolve_decimal_commas(rows, name);
  table.columns.resize(std::max<std::size_t>(1, rows.front().fields.size()));
  for (const Row& row : rows) append_row(row, name, table);
  if (rows.size() > 1 && rows.back().line == number && text.back() != '\n' &&
      trim(rows.back().fields.back(), "-").size() <
          trim(rows[rows.size() - 2].fields.back(), "-").size()) {
    warnings.push_back(name + ": the last number is short and no line end follows it; the file " +
                       "may be truncated");
  }
  return table;
}

}  // namespace tesseral::io
