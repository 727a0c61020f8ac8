#include "mpi/exchange.h"

#include <utility>

namespace tesseral::mpi {

Exchange::Exchange(const Communicator& comm) : comm_(comm) { reserve(1); }

void Exchange::reserve(std::int64_t parts) {
  const std::vector<int> per_rank(comm_.size());
  for (std::vector<Flight>& flights : flights_) {
    while (std::ssize(flights) < parts)
      flights.push_back({{per_rank, per_rank}, {per_rank, per_rank}});
  }
}

void Exchange::describe(const Messages& messages, Side& side) const {
  for (int rank = 0; rank < comm_.size(); ++rank) {
    side.offsets[rank] = static_cast<int>(messages.starts[rank]);
    side.counts[rank] = static_cast<int>(messages.starts[rank + 1] - messages.starts[rank]);
  }
  side.counts[comm_.rank()] = 0;
}

void Exchange::start(std::int64_t round, const Messages& out, const Messages& in,
                     std::int64_t unit_bytes) {
  const std::int64_t slot = round % kRoundsInFlight;
  Flight& flight = flights_[slot][started_[slot]++];
  describe(out, flight.out);
  describe(in, flight.in);
  check_mpi(MPI_Type_contiguous(static_cast<int>(unit_bytes), MPI_BYTE, &flight.unit),
            "MPI_Type_contiguous");
  check_mpi(MPI_Type_commit(&flight.unit), "MPI_Type_commit");
  check_mpi(MPI_Ialltoallv(out.memory, flight.out.counts.data(), flight.out.offsets.data(),
                           flight.unit, in.memory, flight.in.counts.data(),
                           flight.in.offsets.data(), flight.unit, comm_.handle(), &flight.request),
            "MPI_Ialltoallv");
  progress();
}

void Exchange::wait(std::int64_t round) {
  const std::int64_t slot = round % kRoundsInFlight;
  for (Flight& flight : std::span(flights_[slot]).first(std::exchange(started_[slot], 0))) {
    check_mpi(std::exchange(flight.status, MPI_SUCCESS), "MPI_Test");
    check_mpi(MPI_Wait(&flight.request, MPI_STATUS_IGNORE), "MPI_Wait");
    check_mpi(MPI_Type_free(&flight.unit), "MPI_Type_free");
  }
}

void Exchange::wait_for_all() {
  for (std::int64_t round = 0; round < kRoundsInFlight; ++round) wait(round);
}

void Exchange::progress() noexcept {
  for (std::vector<Flight>& flights : flights_) {
    for (Flight& flight : flights) {
      if (flight.request == MPI_REQUEST_NULL || flight.status != MPI_SUCCESS) continue;
      int done = 0;
      flight.status = MPI_Test(&flight.request, &done, MPI_STATUS_IGNORE);
    }
  }
}

}  // namespace tesseral::mpi
