// What a benchmark row transforms, and the arrays that it does so in.
#ifndef TESSERAL_BENCH_PROBLEM_H_
#define TESSERAL_BENCH_PROBLEM_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "tesseral/alm_layout.h"
#include "tesseral/grid.h"

namespace tesseral::bench {

struct Problem {
  GridKind kind = GridKind::gauss_legendre;
  std::int64_t lmax = 0;
  std::int64_t spin = 0;
  std::int64_t nside = 0;  // For HEALPix. The other grids are the smallest that are exact.
  std::int64_t batch = 1;
  // If positive, the grid is only this many of its rings, from `first_ring` on.
  std::int64_t nrings = 0;
  std::int64_t first_ring = 0;

  // Such as "healpix:1024/lmax:2048/spin:2".
  [[nodiscard]] std::string name() const;
  [[nodiscard]] Grid grid() const;
  [[nodiscard]] AlmLayout layout() const { return AlmLayout::triangular(lmax); }
  [[nodiscard]] std::int64_t components() const { return batch * (spin == 0 ? 1 : 2); }
};

// Arrays of equal length, one per component, whose pages have all been touched.
class Components {
 public:
  Components(std::int64_t count, std::int64_t reals);
  Components(Components&&) = default;

  [[nodiscard]] std::span<void* const> pointers() const { return pointers_; }
  [[nodiscard]] std::span<double> values() { return values_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }

 private:
  std::vector<double> values_;
  std::vector<void*> pointers_;
};

Components zero_maps(const Problem& problem);
Components zero_alm(const Problem& problem);
// Those of a real field, uniform in [-1, 1] and the same on every call.
Components random_alm(const Problem& problem);

}  // namespace tesseral::bench

#endif  // TESSERAL_BENCH_PROBLEM_H_
