#include "backends/avx512/vector.h"
#include "backends/kernels/kernel_table.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "avx512",                              // name
    "avx512f avx512dq avx512vl avx2 fma",  // required_features
    60,                                    // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Avx512, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Avx512, float>,
};
