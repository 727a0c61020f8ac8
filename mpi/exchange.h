// Rounds of all-to-all messages, of which one travels while the next is worked on.
#ifndef TESSERAL_MPI_EXCHANGE_H_
#define TESSERAL_MPI_EXCHANGE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "mpi/communicator.h"

namespace tesseral::mpi {

// What a rank sends or receives in one round: rank r's units lie from starts[r] to starts[r + 1].
struct Messages {
  std::byte* memory;
  std::span<const std::int64_t> starts;
};

// Allocates in its constructor and in reserve() only, and calls MPI from the calling thread only.
class Exchange {
 public:
  static constexpr std::int64_t kRoundsInFlight = 2;
  // MPI counts in `int`, so one round's messages hold at most this many units.
  static constexpr std::int64_t kMostUnits = std::numeric_limits<int>::max();

  explicit Exchange(const Communicator& comm);

  // Makes room for this many calls of start() in each round. At first there is room for one.
  void reserve(std::int64_t parts);

  // Starts one part of a round. Round `round - kRoundsInFlight` has been waited for. Nothing is
  // sent to the rank itself.
  void start(std::int64_t round, const Messages& out, const Messages& in, std::int64_t unit_bytes);
  void wait(std::int64_t round);
  void wait_for_all();
  // Most MPI libraries move data only while they are called. A failure shows in wait().
  void progress() noexcept;

 private:
  struct Side {
    std::vector<int> counts;
    std::vector<int> offsets;
  };
  struct Flight {
    Side out;
    Side in;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Datatype unit = MPI_DATATYPE_NULL;
    int status = MPI_SUCCESS;
  };

  void describe(const Messages& messages, Side& side) const;

  const Communicator& comm_;
  std::array<std::vector<Flight>, kRoundsInFlight> flights_;
  std::array<std::size_t, kRoundsInFlight> started_{};
};

}  // namespace tesseral::mpi

#endif  // TESSERAL_MPI_EXCHANGE_H_
