// Messages on standard error.
#ifndef TESSERAL_CLI_MESSAGE_H_
#define TESSERAL_CLI_MESSAGE_H_

#include <algorithm>
#include <cstdio>
#include <string>

namespace tesseral::cli {

// File names may hold control characters, which a terminal would obey.
inline std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return (c < ' ' && c != '\n') || c == 0x7f; }, '?');
  return text;
}

inline void print_message(const char* kind, const std::string& message) {
  std::fprintf(stderr, "tesseral: %s: %s\n", kind, printable(message).c_str());
}

}  // namespace tesseral::cli

#endif  // TESSERAL_CLI_MESSAGE_H_
