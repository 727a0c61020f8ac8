// Makes Q and U maps from pure E modes on a HEALPix grid, and recovers E and B by least squares.
#include <cmath>
#include <complex>
#include <cstdint>
#include <iostream>
#include <vector>

#include "tesseral/error.h"
#include "tesseral/plan.h"
#include "tesseral/solve.h"

int main() try {
  const std::int64_t lmax = 64;
  const tesseral::Plan plan(tesseral::Grid::healpix(32), lmax, {.spin = 2});
  const tesseral::AlmLayout& layout = plan.layout();

  // E, then B. Coefficients of order 0 are real, and a spin-2 field has none below degree 2.
  std::vector<std::complex<double>> alm(2 * layout.size());
  for (std::int64_t l = 2; l <= lmax; ++l) {
    for (std::int64_t m = 0; m <= l; ++m) alm[layout.index(l, m)] = std::polar(1.0 / l, 0.1 * m);
  }

  // Q, then U.
  std::vector<double> maps(2 * plan.grid().size());
  plan.synthesis(alm, maps);

  std::vector<std::complex<double>> fit(alm.size());
  const tesseral::SolveReport report = tesseral::solve(plan, maps, fit, {.tol = 1e-12});

  double error = 0;
  for (std::size_t i = 0; i < alm.size(); ++i) error += std::norm(fit[i] - alm[i]);
  error = std::sqrt(error);
  std::cout << plan.backend() << ": error " << error << " after " << report.iterations()
            << " iterations\n";
  return report.converged() && error < 1e-9 ? 0 : 1;
} catch (const tesseral::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
