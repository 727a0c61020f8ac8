#include "backends/kernels/kernel_table.h"
#include "backends/sse2/vector.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "sse2",  // name
    "sse2",  // required_features
    10,      // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Sse2, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Sse2, float>,
};
