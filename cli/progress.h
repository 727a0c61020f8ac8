// A progress bar for long work.
#ifndef TESSERAL_CLI_PROGRESS_H_
#define TESSERAL_CLI_PROGRESS_H_

#include <chrono>
#include <cstdio>
#include <string_view>

namespace tesseral::cli {

// Draws only on a terminal, and only once the work has lasted for `delay`. It leaves no trace.
class ProgressBar {
 public:
  explicit ProgressBar(std::FILE* stream = stderr,
                       std::chrono::milliseconds delay = std::chrono::milliseconds(500));
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // `fraction` is the share of the work that is done, from 0 to 1.
  void update(double fraction, std::string_view activity);
  // Call this before printing. The next update draws the bar again.
  void clear();

  // A tesseral::ProgressFunction whose context is a ProgressBar.
  static void callback(double fraction, const char* activity, void* bar);

 private:
  std::FILE* stream_;
  bool on_terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point start_;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace tesseral::cli

#endif  // TESSERAL_CLI_PROGRESS_H_
