// A program in another Bazel workspace. Depending on @tesseral brings the backends along.
#include <cmath>
#include <complex>
#include <iostream>
#include <numbers>
#include <vector>

#include "tesseral/backends.h"
#include "tesseral/plan.h"

int main() {
  const tesseral::Grid grid = tesseral::Grid::healpix(4);
  const auto found = tesseral::info();
  int usable = 0;
  for (const auto& backend : found->backends) {
    if (!backend->usable) continue;
    const tesseral::Plan plan(grid, 8, {.backend = backend->name});
    std::vector<std::complex<double>> alm(plan.layout().size());
    alm[0] = std::sqrt(4 * std::numbers::pi);
    std::vector<double> map(grid.size());
    plan.synthesis(alm, map);
    std::cout << plan.backend() << ": the monopole is " << map[0] << "\n";
    if (!(std::abs(map[0] - 1) < 1e-14)) return 1;
    ++usable;
  }
  if (usable == 0) std::cerr << found->backend_reason << "\n";
  return usable > 0 ? 0 : 1;
}
