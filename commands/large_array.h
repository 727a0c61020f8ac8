// Memory for maps and coefficients.
#ifndef TESSERAL_COMMANDS_LARGE_ARRAY_H_
#define TESSERAL_COMMANDS_LARGE_ARRAY_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace tesseral::commands {

// Throws ErrorCode::out_of_memory if the machine has less, swap included. Allocation alone would
// often succeed, and the process be killed much later.
void require_memory(double bytes, const std::string& purpose);

struct Unmap {
  std::size_t bytes;
  void operator()(void* address) const;
};
// Zeros that cost nothing until they are touched, in huge pages where the system allows.
std::unique_ptr<void, Unmap> map_zeros(std::size_t bytes);

template <typename Element>
class LargeArray {
 public:
  explicit LargeArray(std::int64_t size)
      : size_(size), memory_(map_zeros(size * sizeof(Element))) {}

  [[nodiscard]] std::span<Element> span() const {
    return {static_cast<Element*>(memory_.get()), size_};
  }

 private:
  std::size_t size_;
  std::unique_ptr<void, Unmap> memory_;
};

}  // namespace tesseral::commands

#endif  // TESSERAL_COMMANDS_LARGE_ARRAY_H_
