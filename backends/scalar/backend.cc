#include "backends/kernels/kernel_table.h"
#include "backends/scalar/vector.h"

constinit const tesseral_backend tesseral_backend_entry = {
    TESSERAL_BACKEND_ABI_VERSION,
    sizeof(tesseral_backend),
    "scalar",  // name
    "",        // required_features
    0,         // priority
    &tesseral::kernels::kKernelTable<tesseral::kernels::Scalar, double>,
    &tesseral::kernels::kKernelTable<tesseral::kernels::Scalar, float>,
};
