// The conformance suite behind check_backend().
#ifndef TESSERAL_CONFORMANCE_CONFORMANCE_H_
#define TESSERAL_CONFORMANCE_CONFORMANCE_H_

#include "backends/api/backend.h"
#include "tesseral/backends.h"

namespace tesseral::conformance {

// Runs on the calling thread alone. The backend's tables must be valid.
Conformance run_suite(const tesseral_backend& backend, ProgressFunction progress = nullptr,
                      void* progress_data = nullptr);

}  // namespace tesseral::conformance

#endif  // TESSERAL_CONFORMANCE_CONFORMANCE_H_
