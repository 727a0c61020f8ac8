#include "backends/avx2/vector.h"
#include "backends/kernels/kernel_table.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "avx2",      // name
    "avx2 fma",  // required_features
    50,          // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Avx2, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Avx2, float>,
};
