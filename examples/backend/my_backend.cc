// A backend that builds outside the source tree. docs/backends.md has the compiler command.
#include "backends/kernels/kernel_table.h"

namespace {

// Vectors of 16 bytes, which the compiler maps to whatever its -m flags allow. For a new
// instruction set, change the width and the blocking, and replace operations of NativeIsa (see
// backends/kernels/simd.h) with intrinsics where the compiler's own choice is poor.
struct MyIsa : tesseral::kernels::NativeIsa<16> {
  static constexpr int kProductRows = 2;
  static constexpr int kProductColumns = 4;
};

}  // namespace

constinit const tesseral_backend tesseral_backend_entry = {
    .abi_version = TESSERAL_BACKEND_ABI_VERSION,
    .struct_size = sizeof(tesseral_backend),
    .name = {"mine"},
    .required_features = {""},  // Every -m flag that it is compiled with, such as "avx2 fma".
    .priority = 5,
    .float64 = &tesseral::kernels::kKernelTable<MyIsa, double>,
    .float32 = nullptr,  // Optional: kKernelTable<MyIsa, float>.
};
