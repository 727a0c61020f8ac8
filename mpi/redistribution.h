// Moves whole rings or orders from one distribution to another, and back, in rounds of bounded
// size.
#ifndef TESSERAL_MPI_REDISTRIBUTION_H_
#define TESSERAL_MPI_REDISTRIBUTION_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "mpi/exchange.h"
#include "tesseral/plan.h"

namespace tesseral::mpi {

// One ring or order in an array of reals: `count` elements of `parts` adjacent reals.
struct Strip {
  static Strip of_ring(const Grid& grid, std::int64_t ring);
  static Strip of_order(const AlmLayout& layout, std::int64_t m);

  [[nodiscard]] std::int64_t reals() const { return count * parts; }

  std::int64_t start = 0;
  std::int64_t count = 0;
  std::int64_t step = 0;
  std::int64_t parts = 1;
};

// Where a ring or order lies in each of the two distributions. A rank reads only its own strips.
struct Parcel {
  std::int64_t reals;
  std::array<std::int64_t, 2> ranks;
  std::array<Strip, 2> strips;
};

class Redistribution {
 public:
  // All ranks list the same parcels, and give the same number of `threads`, which sizes the rounds.
  Redistribution(std::span<const Parcel> parcels, const Communicator& comm, int threads);

  [[nodiscard]] std::int64_t workspace_bytes(Precision precision) const;

  // For one component, from distribution `from` (0 or 1) to the other. Allocates nothing.
  void run(int from, const void* source, void* target, Precision precision, Write write,
           int threads, Exchange& exchange, std::byte* workspace) const;

 private:
  // A parcel that travels, and its place in the message for or from its other rank.
  struct Posted {
    Strip strip;
    std::int64_t peer;
    std::int64_t place;
  };
  struct Side {
    std::vector<Posted> posted;
    std::vector<std::int64_t> starts;  // Of the messages, in reals.
  };
  struct Round {
    std::array<Side, 2> sides;  // Per distribution.
    std::vector<std::array<Strip, 2>> kept;
  };

  void add_round(std::span<const Parcel> parcels, const Communicator& comm);
  template <typename Real>
  void run_as(int from, const Real* source, Real* target, Write write, int threads,
              Exchange& exchange, std::byte* workspace) const;

  std::vector<Round> rounds_;
  std::int64_t buffer_reals_ = 0;
};

}  // namespace tesseral::mpi

#endif  // TESSERAL_MPI_REDISTRIBUTION_H_
