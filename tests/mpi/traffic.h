// Watches the library's all-to-all messages through MPI's profiling interface.
#ifndef TESSERAL_TESTS_MPI_TRAFFIC_H_
#define TESSERAL_TESTS_MPI_TRAFFIC_H_

#include <cstdint>

namespace tesseral::test {

struct Traffic {
  std::int64_t bytes = 0;  // That this rank sent.
  std::int64_t most_bytes_at_once = 0;
  std::int64_t started = 0;
  std::int64_t started_before_a_wait = 0;  // While an earlier one had not been waited for.
  std::int64_t calls_off_the_main_thread = 0;
};

// What has happened since the last call.
Traffic take_traffic();

}  // namespace tesseral::test

#endif  // TESSERAL_TESTS_MPI_TRAFFIC_H_
