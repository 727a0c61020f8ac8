#include "cli/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string>

namespace tesseral::cli {
namespace {

constexpr std::size_t kBarWidth = 24;
constexpr std::chrono::milliseconds kRedrawInterval(100);
constexpr const char* kEraseToEndOfLine = "\033[K";

bool is_terminal(std::FILE* stream) {
  const char* type = std::getenv("TERM");
  return isatty(fileno(stream)) != 0 && (type == nullptr || std::string_view(type) != "dumb");
}

std::size_t columns(std::FILE* stream) {
  winsize size{};
  return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar(std::FILE* stream, std::chrono::milliseconds delay)
    : stream_(stream),
      on_terminal_(is_terminal(stream)),
      start_(std::chrono::steady_clock::now()),
      next_draw_(start_ + delay) {}

void ProgressBar::update(double fraction, std::string_view activity) {
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_draw_) return;
  next_draw_ = now + kRedrawInterval;

  fraction = fraction > 0 ? std::min(fraction, 1.0) : 0.0;
  std::string bar(static_cast<std::size_t>(fraction * kBarWidth), '#');
  bar.resize(kBarWidth, '.');
  const auto elapsed = std::chrono::duration_cast<std::chrono::seconds>(now - start_);
  std::string line = "[" + bar + "] " + std::to_string(static_cast<int>(100 * fraction)) + "% " +
                     std::to_string(elapsed.count()) + " s  " + std::string(activity);
  // A line that wraps could not be erased.
  line.resize(std::min(line.size(), columns(stream_) - 1));
  std::fprintf(stream_, "\r%s%s", line.c_str(), kEraseToEndOfLine);
  std::fflush(stream_);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (!drawn_) return;
  std::fprintf(stream_, "\r%s", kEraseToEndOfLine);
  std::fflush(stream_);
  drawn_ = false;
}

void ProgressBar::callback(double fraction, const char* activity, void* bar) {
  static_cast<ProgressBar*>(bar)->update(fraction, activity);
}

}  // namespace tesseral::cli
