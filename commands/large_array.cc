#include "commands/large_array.h"

#include <sys/mman.h>
#include <sys/sysinfo.h>

#include "io/words.h"
#include "tesseral/error.h"

namespace tesseral::commands {
namespace {

std::string gigabytes(double bytes) {
  return io::number_text(bytes / 1e9, bytes < 1e12 ? 3 : 6) + " GB";
}

}  // namespace

void require_memory(double bytes, const std::string& purpose) {
  struct sysinfo machine {};
  if (sysinfo(&machine) != 0) return;
  const double total = static_cast<double>(machine.totalram + machine.totalswap) * machine.mem_unit;
  if (bytes <= total) return;
  throw Error(ErrorCode::out_of_memory, purpose + " needs " + gigabytes(bytes) +
                                            " of memory, and this machine has " + gigabytes(total));
}

void Unmap::operator()(void* address) const { munmap(address, bytes); }

std::unique_ptr<void, Unmap> map_zeros(std::size_t bytes) {
  if (bytes == 0) return {nullptr, Unmap{0}};
  void* address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (address == MAP_FAILED) {
    throw Error(ErrorCode::out_of_memory,
                "out of memory: cannot allocate " + gigabytes(static_cast<double>(bytes)));
  }
  madvise(address, bytes, MADV_HUGEPAGE);
  return {address, Unmap{bytes}};
}

}  // namespace tesseral::commands
