// The benchmark of distributed plans. scripts/bench starts it with mpirun.
#include <cctype>
#include <cstdio>
#include <string>
#include <vector>

#include "bench/mpi/runner.h"

namespace tesseral::bench {
namespace {

constexpr const char* kMpiUsage =
    "Usage: scripts/bench mpi [gl | healpix] [LMAX [SPIN [ROUNDS]]]\n"
    "         Time and memory beside one thread. The defaults are gl 4095 2 3\n"
    "       scripts/bench mpi model [LMAX]\n"
    "         Fits the cost model up to LMAX (4095; at least 255), and projects it to 4096 cores\n"
    "RANKS sets the number of ranks, by default 2.\n";

int run_part(std::vector<std::string> words) {
  if (words.empty() || std::isdigit(static_cast<unsigned char>(words[0][0])) != 0) {
    words.insert(words.begin(), "gl");
  }
  const std::string& part = words[0];
  const auto number = [&](std::size_t i, int otherwise) {
    return i < words.size() ? std::stoi(words[i]) : otherwise;
  };
  const int lmax = number(1, 4095);
  if (part == "model" && lmax >= 255) return project_scaling(lmax) ? 0 : 1;
  if (part == "gl" || part == "healpix") {
    const Grid grid =
        part == "gl" ? Grid::gauss_legendre(lmax + 1, 2 * lmax + 2) : Grid::healpix((lmax + 2) / 2);
    return race_ranks(grid, lmax, number(2, 2), number(3, 3)) ? 0 : 1;
  }
  if (world_rank() == 0) std::fputs(kMpiUsage, stdout);
  return part == "--help" ? 0 : 2;
}

}  // namespace
}  // namespace tesseral::bench

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  int status = 0;
  try {
    status = tesseral::bench::run_part({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return status;
}
