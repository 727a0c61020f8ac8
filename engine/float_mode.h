// Notices and undoes changes to the floating-point mode.
#ifndef TESSERAL_ENGINE_FLOAT_MODE_H_
#define TESSERAL_ENGINE_FLOAT_MODE_H_

#include <cfenv>
#include <cstdint>

namespace tesseral::engine {

// Restores this thread's rounding, flush-to-zero and trap settings when it goes out of scope.
class FloatModeGuard {
 public:
  FloatModeGuard() : mode_(current_mode()) { std::fegetenv(&environment_); }
  ~FloatModeGuard() { std::fesetenv(&environment_); }
  FloatModeGuard(const FloatModeGuard&) = delete;
  FloatModeGuard& operator=(const FloatModeGuard&) = delete;

  [[nodiscard]] bool changed() const { return current_mode() != mode_; }

 private:
  // Without the flags that record past exceptions.
  static std::uint64_t current_mode() {
    std::fenv_t now;
    std::fegetenv(&now);
#if defined(__x86_64__)
    return (std::uint64_t{now.__control_word} << 32) | (now.__mxcsr & ~0x3fU);
#elif defined(__aarch64__)
    return now.__fpcr;
#else
    return std::fegetround();
#endif
  }

  std::uint64_t mode_;
  std::fenv_t environment_{};
};

}  // namespace tesseral::engine

#endif  // TESSERAL_ENGINE_FLOAT_MODE_H_
