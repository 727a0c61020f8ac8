#include "tests/mpi/shares.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace tesseral::test {

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

std::string name_of(Spread spread) {
  return std::array{"default", "round_robin", "random", "lopsided"}[static_cast<int>(spread)];
}

ChosenShare::ChosenShare(const Problem& problem, Spread spread, std::uint64_t seed, MPI_Comm comm)
    : spread_(spread) {
  const int size = size_of(comm);
  Random random(seed);
  const auto is_mine = [&](std::int64_t turn, int if_lopsided) {
    if (spread == Spread::lopsided) return rank_in(comm) == if_lopsided;
    return rank_in(comm) == (spread == Spread::random ? random.integer(0, size - 1) : turn % size);
  };
  const std::int64_t nrings = problem.grid.nrings();
  for (const std::int64_t ring : random.permutation(nrings)) {
    if (is_mine(std::min(ring, nrings - 1 - ring), size - 1)) rings_.push_back(ring);
  }
  const auto orders = problem.layout.orders();
  for (const std::int64_t i : random.permutation(std::ssize(orders))) {
    if (is_mine(orders[i], 0)) orders_.push_back(orders[i]);
  }
  if (spread != Spread::random) return;

  std::int64_t end = 1;
  for (const std::int64_t ring : rings_) {
    const std::int64_t stride = std::array{1, -1, 2}[ring % 3];
    const std::int64_t extent = problem.grid.nphi()[ring] * std::abs(stride);
    ring_strides_.push_back(stride);
    ring_offsets_.push_back(stride < 0 ? end + extent - 1 : end);
    end += extent + 1;
  }
  const std::int64_t width = problem.layout.packing() == Packing::none ? 1 : 2;
  for (std::int64_t i = 0; i < std::ssize(orders_); ++i) {
    order_offsets_.push_back(1 + i * 2 * width * (problem.layout.lmax() + 1));
  }
}

mpi::Share ChosenShare::share() const {
  if (spread_ == Spread::by_default) return {};
  return {.rings = rings_,
          .orders = orders_,
          .ring_offsets = ring_offsets_,
          .ring_strides = ring_strides_,
          .order_offsets = order_offsets_,
          .alm_stride = spread_ == Spread::random ? 2 : 1};
}

std::vector<double> share_of(const mpi::Plan& plan, Space space, std::span<const double> whole) {
  std::vector<std::int64_t> indices(plan.rings().begin(), plan.rings().end());
  std::int64_t width = 2 * (plan.layout().mmax() + 1);
  std::int64_t size = plan.grid().nrings();
  if (space == Space::maps) {
    indices = plan.pixel_indices();
    width = 1;
    size = plan.grid().size();
  } else if (space == Space::alm) {
    indices = plan.alm_indices();
    width = plan.layout().packing() == Packing::none ? 2 : 1;
    size = plan.layout().size();
  }
  std::vector<double> share(whole.size() / (size * width) * indices.size() * width);
  double* out = share.data();
  for (const double* in = whole.data(); out != share.data() + share.size(); in += size * width) {
    for (const std::int64_t i : indices) {
      for (std::int64_t part = 0; part < width; ++part)
        *out++ = i < 0 ? kGap : in[i * width + part];
    }
  }
  return share;
}

double whole_error(const mpi::Plan& plan, Space space, std::span<const double> share,
                   std::span<const double> whole) {
  const std::vector<double> expected = share_of(plan, space, whole);
  if (expected.size() != share.size()) return INFINITY;
  double error = 0;
  const double* actual = share.data();
  for (const double value : expected) {
    const double difference = *actual++ - value;
    error += difference * difference;
  }
  double norm = 0;
  for (const double value : whole) norm += value * value;
  return error == 0 ? 0 : std::sqrt(size_of() * error / norm);
}

}  // namespace tesseral::test
