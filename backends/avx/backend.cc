#include "backends/avx/vector.h"
#include "backends/kernels/kernel_table.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "avx",  // name
    "avx",  // required_features
    30,     // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Avx, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Avx, float>,
};
