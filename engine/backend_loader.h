// Loads a backend, and checks its tables.
#ifndef TESSERAL_ENGINE_BACKEND_LOADER_H_
#define TESSERAL_ENGINE_BACKEND_LOADER_H_

#include <cstdint>
#include <span>
#include <string>

#include "backends/api/backend.h"
#include "engine/configuration.h"
#include "tesseral/backends.h"

namespace tesseral::engine {

struct LoadedBackend {
  const tesseral_backend* entry = nullptr;
  std::string identity;  // Of the file, when it was loaded.

  // With the default block sizes, and in float64 if the backend has no float32 kernels.
  [[nodiscard]] Configuration configuration(Precision compute) const;
};

// `file` comes from inspect_backend(). The result lives as long as the process. Throws an Error
// whose message is the reason for refusing the file, and runs none of its code unless it is usable.
const LoadedBackend& load_backend(const BackendInfo& file);

// Why the engine cannot use this table. Empty if it can.
std::string table_fault(const tesseral_kernels& kernels);

std::span<const std::int64_t> candidates(const tesseral_block_size& size);
bool declares(const tesseral_kernels& kernels, const BlockSizes& blocks);
// For messages.
std::string describe(const BlockSizes& blocks);

}  // namespace tesseral::engine

#endif  // TESSERAL_ENGINE_BACKEND_LOADER_H_
