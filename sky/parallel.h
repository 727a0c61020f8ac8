// Loops over OpenMP threads. Only for files that are compiled with -fopenmp.
#ifndef TESSERAL_SKY_PARALLEL_H_
#define TESSERAL_SKY_PARALLEL_H_

#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace tesseral::sky {

// Calls body(i), which must not throw, for 0 <= i < count. `work` is roughly the number of elements
// that all calls touch: little work is not worth waking threads for.
template <typename Body>
void parallel_for(std::int64_t count, std::int64_t work, int threads, const Body& body) {
  constexpr std::int64_t kWorkPerThread = 1 << 14;
  const int team = static_cast<int>(std::clamp<std::int64_t>(
      std::min(count, work / kWorkPerThread), 1, threads > 0 ? threads : omp_get_max_threads()));
  // Runs of indices keep neighbouring results of different threads off one cache line.
  const std::int64_t run = std::max<std::int64_t>(1, count / (std::int64_t{32} * team));
#pragma omp parallel for schedule(dynamic, run) num_threads(team) if (team > 1)
  for (std::int64_t i = 0; i < count; ++i) body(i);
}

// The sum of term(i), added in a fixed order so that its bits do not depend on the threads.
template <typename Term>
double parallel_sum(std::int64_t count, std::int64_t work, int threads, const Term& term) {
  std::vector<double> terms(count);
  parallel_for(count, work, threads, [&](std::int64_t i) { terms[i] = term(i); });
  return std::accumulate(terms.begin(), terms.end(), 0.0);
}

// An even length, so that blocks of half-bytes share no byte.
inline constexpr std::int64_t kBlock = 1 << 13;

inline std::int64_t block_count(std::int64_t size) { return (size + kBlock - 1) / kBlock; }

// Calls body(begin, end) on the blocks of an array.
template <typename Body>
void parallel_blocks(std::int64_t size, int threads, const Body& body) {
  parallel_for(block_count(size), size, threads, [&](std::int64_t block) {
    body(block * kBlock, std::min(size, (block + 1) * kBlock));
  });
}

}  // namespace tesseral::sky

#endif  // TESSERAL_SKY_PARALLEL_H_
