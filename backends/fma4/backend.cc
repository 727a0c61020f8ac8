#include "backends/fma4/vector.h"
#include "backends/kernels/kernel_table.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "fma4",      // name
    "avx fma4",  // required_features
    40,          // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Fma4, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Fma4, float>,
};
