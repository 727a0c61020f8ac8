#include "bench/problem.h"

#include <algorithm>
#include <random>
#include <stdexcept>

namespace tesseral::bench {
namespace {

Grid whole_grid(const Problem& problem) {
  const std::int64_t lmax = problem.lmax;
  switch (problem.kind) {
    case GridKind::gauss_legendre:
      return Grid::gauss_legendre(lmax + 1, 2 * lmax + 2);
    case GridKind::reduced_gauss_legendre:
      return Grid::reduced_gauss_legendre(lmax, problem.spin);
    case GridKind::clenshaw_curtis:
      return Grid::clenshaw_curtis(lmax + 2, 2 * lmax + 2);
    case GridKind::healpix:
      return Grid::healpix(problem.nside);
    default:
      throw std::invalid_argument("the benchmarks do not know this kind of grid");
  }
}

}  // namespace

std::string Problem::name() const {
  std::string text = kind == GridKind::healpix                  ? "healpix:" + std::to_string(nside)
                     : kind == GridKind::clenshaw_curtis        ? "cc"
                     : kind == GridKind::reduced_gauss_legendre ? "reduced"
                                                                : "gl";
  text += "/lmax:" + std::to_string(lmax) + "/spin:" + std::to_string(spin);
  return batch == 1 ? text : text + "/batch:" + std::to_string(batch);
}

Grid Problem::grid() const {
  Grid whole = whole_grid(*this);
  if (nrings == 0) return whole;
  const auto part = [this](auto per_ring) { return per_ring.subspan(first_ring, nrings); };
  return Grid::from_rings(part(whole.theta()), part(whole.nphi()), part(whole.phi0()),
                          part(whole.weights()));
}

Components::Components(std::int64_t count, std::int64_t reals) : values_(count * reals) {
  for (std::int64_t i = 0; i < count; ++i) pointers_.push_back(&values_[i * reals]);
}

Components zero_maps(const Problem& problem) {
  return {problem.components(), problem.grid().size()};
}

Components zero_alm(const Problem& problem) {
  return {problem.components(), 2 * problem.layout().size()};
}

Components random_alm(const Problem& problem) {
  Components alm = zero_alm(problem);
  const AlmLayout layout = problem.layout();
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (void* component : alm.pointers()) {
    for (std::int64_t m = 0; m <= problem.lmax; ++m) {
      double* order = static_cast<double*>(component) + 2 * layout.offsets()[m];
      for (std::int64_t l = std::max(m, problem.spin); l <= problem.lmax; ++l) {
        order[2 * l] = uniform(generator);
        order[2 * l + 1] = m == 0 ? 0 : uniform(generator);
      }
    }
  }
  return alm;
}

}  // namespace tesseral::bench
