// Reads what a backend declares from its ELF file, without running any of its code.
#ifndef TESSERAL_ENGINE_BACKEND_FILE_H_
#define TESSERAL_ENGINE_BACKEND_FILE_H_

#include <string>

#include "engine/cpu.h"
#include "tesseral/backends.h"

namespace tesseral::engine {

// `usable` says whether the file may be loaded on `cpu`. A file that may not is no error.
BackendInfo inspect_backend(const std::string& path, const Cpu& cpu);

// A digest of the file's bytes, which survives copying and changes with every rebuild that
// matters. Throws ErrorCode::io.
std::string backend_identity(const std::string& path);

}  // namespace tesseral::engine

#endif  // TESSERAL_ENGINE_BACKEND_FILE_H_
