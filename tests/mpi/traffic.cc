#include "tests/mpi/traffic.h"

#include <mpi.h>

#include <algorithm>
#include <utility>

namespace tesseral::test {
namespace {

Traffic traffic;
std::int64_t not_waited_for = 0;

void note_thread() {
  int is_main = 0;
  MPI_Is_thread_main(&is_main);
  if (is_main == 0) ++traffic.calls_off_the_main_thread;
}

}  // namespace

Traffic take_traffic() {
  not_waited_for = 0;
  return std::exchange(traffic, {});
}

// The library must find these, and in a namespace GCC does not give them the header's visibility.
#pragma GCC visibility push(default)
extern "C" {

int MPI_Ialltoallv(const void* out, const int* out_counts, const int* out_offsets,
                   MPI_Datatype out_type, void* in, const int* in_counts, const int* in_offsets,
                   MPI_Datatype in_type, MPI_Comm comm, MPI_Request* request) {
  int unit = 0;
  int ranks = 0;
  MPI_Type_size(out_type, &unit);
  MPI_Comm_size(comm, &ranks);
  std::int64_t bytes = 0;
  for (int rank = 0; rank < ranks; ++rank) bytes += std::int64_t{unit} * out_counts[rank];
  note_thread();
  traffic.bytes += bytes;
  traffic.most_bytes_at_once = std::max(traffic.most_bytes_at_once, bytes);
  ++traffic.started;
  if (not_waited_for++ > 0) ++traffic.started_before_a_wait;
  return PMPI_Ialltoallv(out, out_counts, out_offsets, out_type, in, in_counts, in_offsets, in_type,
                         comm, request);
}

int MPI_Test(MPI_Request* request, int* done, MPI_Status* status) {
  note_thread();
  return PMPI_Test(request, done, status);
}

int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  note_thread();
  --not_waited_for;
  return PMPI_Wait(request, status);
}

}  // extern "C"
#pragma GCC visibility pop
}  // namespace tesseral::test
