// Smooths a HEALPix map that rank 0 has, with the work and the memory spread over all ranks.
#include <mpi.h>

#include <cmath>
#include <complex>
#include <cstdint>
#include <iostream>
#include <vector>

#include "tesseral/mpi_plan.h"

namespace ts = tesseral;

bool smooth_a_dipole(int rank) {
  const std::int64_t lmax = 128;
  const ts::Grid grid = ts::Grid::healpix(64);
  const ts::mpi::Plan plan(MPI_COMM_WORLD, grid, lmax);

  std::vector<double> whole;
  for (std::int64_t ring = 0; rank == 0 && ring < grid.nrings(); ++ring) {
    whole.insert(whole.end(), grid.nphi()[ring], grid.cos_theta()[ring]);
  }
  std::vector<double> map(plan.local_grid().size());
  plan.scatter(ts::mpi::Kind::maps, whole, map);

  const ts::AlmLayout& layout = plan.local_layout();
  std::vector<std::complex<double>> alm(layout.size());
  const ts::SolveReport report = ts::mpi::solve(plan, map, alm);
  for (const std::int64_t m : layout.orders()) {
    for (std::int64_t l = m; l <= lmax; ++l)
      alm[layout.index(l, m)] *= std::exp(-0.1 * l * (l + 1));
  }
  plan.synthesis(alm, map);
  plan.gather(ts::mpi::Kind::maps, map, whole);

  if (rank != 0) return true;
  const double error = std::abs(whole[0] - std::exp(-0.2) * grid.cos_theta()[0]);
  std::cout << "error " << error << " after " << report.iterations() << " iterations\n";
  return report.converged() && error < 1e-9;
}

int main(int argc, char** argv) {
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  bool right = false;
  try {
    right = smooth_a_dipole(rank);
  } catch (const ts::Error& error) {  // Every rank gets the same one.
    if (rank == 0) std::cerr << error.what() << '\n';
  }
  MPI_Finalize();
  return right ? 0 : 1;
}
