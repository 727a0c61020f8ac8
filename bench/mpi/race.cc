// Time and memory of the distributed plan, beside the serial one on one thread.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

#include "bench/mpi/runner.h"

namespace tesseral::bench {
namespace {

double status_bytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (double kibibytes = 0; word == key && status >> kibibytes) return 1024 * kibibytes;
  }
  return NAN;
}

// Before MPI_Init.
const double kBareProcessBytes = status_bytes("VmRSS:");

}  // namespace

bool race_ranks(const Grid& grid, std::int64_t lmax, std::int64_t spin, int rounds) {
  constexpr std::array kNames = {"One thread, no MPI", "Default distribution", "Round robin"};
  // Each peak is that of a process with this plan alone. MPI's own memory counts against the ranks.
  const double with_mpi = status_bytes("VmRSS:");
  std::vector<Runner> runners;
  std::vector<double> peaks;
  for (const Way way : {Way::serial, Way::by_default, Way::round_robin}) {
    std::ofstream("/proc/self/clear_refs") << "5";  // Resets the peak.
    const double before = status_bytes("VmRSS:");
    runners.emplace_back(way, grid, lmax, spin).run();
    const double rise = status_bytes("VmHWM:") - before;
    peaks.push_back(most_on_any_rank(rise + (way == Way::serial ? kBareProcessBytes : with_mpi)));
  }
  const std::array differences = {0.0, runners[1].difference_from(runners[0]),
                                  runners[2].difference_from(runners[0])};

  std::vector<std::array<double, 2>> best(runners.size(), {INFINITY, INFINITY});
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < runners.size(); ++i) {
      const std::array<double, 2> seconds = runners[i].run();
      best[i] = {std::min(best[i][0], seconds[0]), std::min(best[i][1], seconds[1])};
    }
  }
  if (world_rank() != 0) return true;

  std::printf(
      "| %d ranks | Synthesis, s | Analysis, s | Speed-up | Peak per rank, MB | Of serial | Sent "
      "per "
      "rank, MB | Difference |\n|---|---|---|---|---|---|---|---|\n",
      world_size());
  for (std::size_t i = 0; i < runners.size(); ++i) {
    std::printf("| %s | %.3f | %.3f | %.2f | %.0f | %.0f%% | %.0f | %.0e |\n", kNames[i],
                best[i][0], best[i][1], (best[0][0] + best[0][1]) / (best[i][0] + best[i][1]),
                peaks[i] / 1e6, 100 * peaks[i] / peaks[0], runners[i].sent_bytes() / 1e6,
                differences[i]);
  }
  return std::ranges::max(differences) <= 1e-13;
}

}  // namespace tesseral::bench
