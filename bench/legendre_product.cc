#include "bench/legendre_product.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <new>
#include <numbers>

#include "bench/machine.h"

namespace tesseral::bench {
namespace {

constexpr std::int64_t kLanes = TESSERAL_PANEL_BYTES / sizeof(double);

// Of the northern rings, from the equator to the pole.
std::vector<double> per_pair(std::span<const double> per_ring) {
  return {per_ring.rend() - (std::ssize(per_ring) + 1) / 2, per_ring.rend()};
}

// The range of long double spares us a separate exponent up to lmax 30000.
std::int64_t degrees_that_matter(std::int64_t lmax, std::int64_t m, double cos_theta,
                                 double sin_theta) {
  const double log_norm = std::lgamma(m + 1.5) - std::lgamma(m + 1.0) -
                          std::log(2 * std::numbers::pi / std::numbers::inv_sqrtpi);
  long double lambda = std::exp(0.5L * log_norm + m * std::log(sin_theta));
  long double previous = 0;
  double epsilon = 0;
  std::int64_t l = m;
  while (l <= lmax && std::abs(lambda) < 1e-15L) {
    ++l;
    const double next_epsilon = std::sqrt((1.0 * l * l - 1.0 * m * m) / (4.0 * l * l - 1));
    const long double next = (cos_theta * lambda - epsilon * previous) / next_epsilon;
    previous = lambda;
    lambda = next;
    epsilon = next_epsilon;
  }
  return lmax + 1 - l;
}

}  // namespace

double needed_fmas(const Problem& problem, const engine::BlockSizes& blocks,
                   std::int64_t first_pair) {
  const Grid grid = problem.grid();
  const std::vector<double> cos_theta = per_pair(grid.cos_theta());
  const std::vector<double> sin_theta = per_pair(grid.sin_theta());
  // The count is smooth in the order and the ring, so the midpoint rule on a sample will do.
  const std::int64_t step = problem.lmax / 256 + 1;
  double degrees = 0;
  for (std::int64_t m = step / 2; m <= problem.lmax; m += step) {
    for (std::int64_t pair = first_pair + step / 2; pair < std::ssize(cos_theta); pair += step) {
      degrees += degrees_that_matter(problem.lmax, m, cos_theta[pair], sin_theta[pair]);
    }
  }
  return degrees * step * step * (2.0 * problem.components() + 1.0 / blocks.orders_per_group);
}

LegendreProduct::Memory LegendreProduct::allocate(std::int64_t bytes) {
  const std::size_t size = (bytes / TESSERAL_PANEL_BYTES + 1) * TESSERAL_PANEL_BYTES;
  void* memory = std::aligned_alloc(TESSERAL_PANEL_BYTES, size);
  if (memory == nullptr) throw std::bad_alloc();
  return {std::memset(memory, 0, size), std::free};
}

LegendreProduct::LegendreProduct(const Problem& problem, const engine::Configuration& configuration)
    : problem_(problem),
      configuration_(configuration),
      cos_theta_(per_pair(problem.grid().cos_theta())),
      sin_theta_(per_pair(problem.grid().sin_theta())),
      alm_(random_alm(problem)),
      adjoint_alm_(zero_alm(problem)) {
  legendre_.struct_size = sizeof legendre_;
  legendre_.lmax = problem.lmax;
  legendre_.spin = problem.spin;
  legendre_.orders_per_group = configuration.blocks.orders_per_group;
  legendre_.rings_per_tile = configuration.blocks.rings_per_tile;
  legendre_.npairs = std::ssize(cos_theta_);
  legendre_.cos_theta = cos_theta_.data();
  legendre_.sin_theta = sin_theta_.data();

  const tesseral_kernels& kernels = configuration.kernels();
  const std::int64_t npairs = std::ssize(cos_theta_);
  problem_table_ = allocate(kernels.problem_table_bytes(&legendre_));
  kernels.make_problem_table(&legendre_, problem_table_.get());
  scratch_ = allocate(kernels.legendre_scratch_bytes(&legendre_, problem.components()));
  phases_ = allocate(problem.components() * npairs * 4 * TESSERAL_PANEL_BYTES);
  for (std::int64_t panel = 0; panel < 2 * (problem.lmax / (2 * kLanes) + 1); ++panel) {
    panel_tables_.push_back(allocate(kernels.panel_table_bytes(&legendre_, panel, npairs)));
    kernels.make_panel_table(&legendre_, problem_table_.get(), panel, npairs,
                             panel_tables_.back().get());
  }
}

double LegendreProduct::seconds_on_all_rings(engine::Direction direction) {
  return seconds_on(std::ssize(cos_theta_), direction);
}

double LegendreProduct::seconds_on_one_tile(engine::Direction direction) {
  return seconds_on(std::min(std::ssize(cos_theta_), legendre_.rings_per_tile), direction);
}

double LegendreProduct::fmas_beyond_one_tile() const {
  return needed_fmas(problem_, configuration_.blocks, legendre_.rings_per_tile);
}

double LegendreProduct::seconds_on(std::int64_t npairs, engine::Direction direction) {
  const bool to_maps = direction == engine::kToMaps;
  const AlmLayout layout = problem_.layout();
  std::array<tesseral_order, kLanes> orders{};
  tesseral_legendre_job job{};
  job.struct_size = sizeof job;
  job.problem = &legendre_;
  job.problem_table = problem_table_.get();
  job.table_pairs = std::ssize(cos_theta_);
  job.steps_per_block = configuration_.blocks.steps_per_block[direction];
  job.ncomponents = problem_.components();
  job.alm = (to_maps ? alm_ : adjoint_alm_).pointers().data();
  job.alm_real_bytes = sizeof(double);
  job.orders = orders.data();
  job.phases = {phases_.get(), 0, npairs, job.table_pairs};
  job.scratch = scratch_.get();
  // Synthesis leaves the zeros of the highest orders, and the adjoint should see ordinary numbers.
  std::fill_n(static_cast<double*>(phases_.get()), job.ncomponents * job.table_pairs * 4 * kLanes,
              0.3);

  const tesseral_kernels& kernels = configuration_.kernels();
  const Stopwatch stopwatch;
  for (job.panel = 0; job.panel < std::ssize(panel_tables_); ++job.panel) {
    for (std::int64_t lane = 0; lane < kLanes; ++lane) {
      const std::int64_t m = 2 * kLanes * (job.panel / 2) + job.panel % 2 + 2 * lane;
      orders[lane] = m <= problem_.lmax ? tesseral_order{2, 2 * layout.offsets()[m], 2, 1, 1}
                                        : tesseral_order{};
    }
    job.panel_table = panel_tables_[job.panel].get();
    (to_maps ? kernels.legendre_synthesis : kernels.legendre_adjoint)(&job);
  }
  return stopwatch.seconds();
}

}  // namespace tesseral::bench
