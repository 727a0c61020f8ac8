// The CPU, the backends that were found for it, and a conformance check for new ones.
//
// The library makes the structs below and hands them out by pointer, so that later releases can
// append members. Their `json` may likewise gain keys; docs/backends.md describes it.
#ifndef TESSERAL_BACKENDS_H_
#define TESSERAL_BACKENDS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "tesseral/export.h"

namespace tesseral {

struct BackendInfo {
  std::string name;  // The file's name without ".so", if the file does not give one.
  std::string path;
  bool usable = false;
  std::string reason;  // Why it was refused. Empty if it is usable.
  std::int64_t priority = 0;
  std::vector<std::string> required_features;
};

struct Info {
  std::string cpu_model;
  std::vector<std::string> cpu_features;  // Those that both the CPU and the OS support.
  std::vector<std::string> search_path;
  // Usable ones first, by falling priority.
  std::vector<std::shared_ptr<const BackendInfo>> backends;
  // What a plan uses unless its options or the tuning cache name another. Empty if there is none.
  std::string backend;
  std::string backend_reason;  // Why that one, or why there is none.
  std::string tuning_cache;    // The file's path, even if it does not exist. Empty without a home.
  std::string json;            // What `tesseral info --json` prints.
};

// Follows the environment as it is now. Having no usable backend is not an error here.
TESSERAL_EXPORT std::shared_ptr<const Info> info();

struct Conformance {
  std::string backend;
  std::int64_t checks = 0;
  std::vector<std::string> failures;  // One line for each failed check.
  bool passed = false;
};

// Called now and then, on the calling thread, with the share of the work that is done.
using ProgressFunction = void (*)(double fraction, const char* activity, void* data);

// Compares the backend in the file at `path` with direct sums, for every candidate block size.
// Throws ErrorCode::no_backend, with the reason, if the file is refused. The backend's code runs in
// this process, so one that crashes takes the process with it.
TESSERAL_EXPORT std::shared_ptr<const Conformance> check_backend(
    std::string_view path, ProgressFunction progress = nullptr, void* progress_data = nullptr);

}  // namespace tesseral

#endif  // TESSERAL_BACKENDS_H_
