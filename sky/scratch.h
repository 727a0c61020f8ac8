// Large work arrays.
#ifndef TESSERAL_SKY_SCRATCH_H_
#define TESSERAL_SKY_SCRATCH_H_

#include <sys/mman.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <span>

namespace tesseral::sky {

// Zeros whose pages are first touched by the threads that use them, unlike a vector's. Huge pages
// make that touch many times cheaper.
template <typename Real>
class Scratch {
 public:
  explicit Scratch(std::size_t size)
      : data_(static_cast<Real*>(std::calloc(std::max<std::size_t>(size, 1), sizeof(Real)))),
        size_(size) {
    if (!data_) throw std::bad_alloc();
    constexpr std::size_t kHugePage = std::size_t{1} << 21;
    void* first = data_.get();
    std::size_t bytes = size * sizeof(Real);
    if (std::align(kHugePage, kHugePage, first, bytes) != nullptr) {
      madvise(first, bytes - bytes % kHugePage, MADV_HUGEPAGE);  // Only a hint: it may fail.
    }
  }

  [[nodiscard]] Real* data() const { return data_.get(); }
  [[nodiscard]] std::span<Real> span() const { return {data(), size_}; }
  Real& operator[](std::int64_t i) const { return data()[i]; }

 private:
  struct Free {
    void operator()(Real* data) const { std::free(data); }
  };
  std::unique_ptr<Real, Free> data_;
  std::size_t size_;
};

}  // namespace tesseral::sky

#endif  // TESSERAL_SKY_SCRATCH_H_
