// Tables of numbers as people and programs save them.
#ifndef TESSERAL_IO_TEXT_TABLE_H_
#define TESSERAL_IO_TEXT_TABLE_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tesseral::io {

struct TextColumn {
  std::vector<double> values;
  // About the first cell that is no finite number, if any. It matters only if the column is used.
  std::int64_t flaw_line = 0;
  std::string flaw;
};

struct TextTable {
  // The lines above the numbers, comments or not, without their comment marks.
  std::vector<std::string> header;
  std::vector<TextColumn> columns;  // At least one, with at least one row.
  std::vector<std::int64_t> lines;  // Where each row stands in the file, from 1.
};

// Throws ErrorCode::io unless the text holds rows of equal length.
TextTable parse_table(std::string_view bytes, const std::string& name,
                      std::vector<std::string>& warnings);

// The fields of a line, without quotes and padding, and without empty ones at the end. They are
// separated by semicolons if there are any, or else by commas, or else by white space.
std::vector<std::string> split_fields(std::string_view line);
std::vector<std::string> split_at(std::string_view line, std::string_view separators);

// "name, line 3: message". Line 0 stands for the whole file.
[[noreturn]] void refuse_text(const std::string& name, std::int64_t line,
                              const std::string& message);

}  // namespace tesseral::io

#endif  // TESSERAL_IO_TEXT_TABLE_H_
