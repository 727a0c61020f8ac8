#include "backends/kernels/kernel_table.h"
#include "backends/neon/vector.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "neon",  // name
    "neon",  // required_features
    10,      // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Neon, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Neon, float>,
};
