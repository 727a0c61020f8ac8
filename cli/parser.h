// The little of CLI11 that the command needs. It is slow to compile, so only parser.cc includes it.
#ifndef TESSERAL_CLI_PARSER_H_
#define TESSERAL_CLI_PARSER_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
class Option;
}  // namespace CLI

namespace tesseral::cli {

inline constexpr int kFailure = 1;
inline constexpr int kUsageError = 2;

using Text = const std::string&;

class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  void required() const;
  void needs(Flag other) const;
  void excludes(Flag other) const;
  [[nodiscard]] bool given() const;
  [[nodiscard]] std::string name() const;

 private:
  CLI::Option* option_;
};

// A std::invalid_argument from `store` or `accept` is a usage error.
class Subcommand {
 public:
  explicit Subcommand(CLI::App* app) : app_(app) {}

  // The heading in the help for the flags that follow.
  void section(Text title) { section_ = title; }
  // A name without dashes is a positional argument.
  Flag value(Text name, Text placeholder, Text help, const std::function<void(Text)>& store);
  Flag toggle(Text name, Text help, bool& target);
  // Called if this subcommand is chosen, once its flags are stored.
  void when_chosen(const std::function<void()>& accept);

 private:
  CLI::App* app_;
  std::string section_ = "Options";
};

class Parser {
 public:
  Parser(Text description, Text footer, Text version);
  ~Parser();
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;

  Subcommand add(Text name, Text summary, Text examples);
  // Returns an exit code if it has printed help, the version or a usage error.
  std::optional<int> parse(int argc, const char* const* argv);

 private:
  std::unique_ptr<CLI::App> app_;
};

}  // namespace tesseral::cli

#endif  // TESSERAL_CLI_PARSER_H_
