// The work in the Legendre product, and the rate at which a backend does it.
#ifndef TESSERAL_BENCH_LEGENDRE_PRODUCT_H_
#define TESSERAL_BENCH_LEGENDRE_PRODUCT_H_

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

#include "bench/problem.h"
#include "engine/configuration.h"

namespace tesseral::bench {

// The multiply-adds that the product and its shared recurrence cannot do without, on the ring pairs
// of a symmetric grid from `first_pair` to the pole. Degrees before |lambda_lm| first reaches 1e-15
// are not counted, nor is padding, so a share of the peak that rests on this errs low.
double needed_fmas(const Problem& problem, const engine::BlockSizes& blocks,
                   std::int64_t first_pair = 0);

// Calls a backend's float64 Legendre kernels directly. Their work per order (reading coefficients,
// Givens sweeps) does not depend on the rings, so a run on one tile measures it, and the rest of a
// run on all rings is the product.
class LegendreProduct {
 public:
  LegendreProduct(const Problem& problem, const engine::Configuration& configuration);
  LegendreProduct(const LegendreProduct&) = delete;
  LegendreProduct& operator=(const LegendreProduct&) = delete;

  [[nodiscard]] double seconds_on_all_rings(engine::Direction direction);
  [[nodiscard]] double seconds_on_one_tile(engine::Direction direction);
  [[nodiscard]] double fmas_beyond_one_tile() const;

 private:
  using Memory = std::unique_ptr<void, void (*)(void*)>;
  static Memory allocate(std::int64_t bytes);
  double seconds_on(std::int64_t npairs, engine::Direction direction);

  Problem problem_;
  engine::Configuration configuration_;
  std::vector<double> cos_theta_;
  std::vector<double> sin_theta_;
  tesseral_legendre_problem legendre_{};
  Components alm_;
  Components adjoint_alm_;
  Memory problem_table_{nullptr, std::free};
  Memory scratch_{nullptr, std::free};
  Memory phases_{nullptr, std::free};
  std::vector<Memory> panel_tables_;
};

}  // namespace tesseral::bench

#endif  // TESSERAL_BENCH_LEGENDRE_PRODUCT_H_
