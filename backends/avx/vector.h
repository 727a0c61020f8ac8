// AVX: 16 registers of 32 bytes, and no fused multiply-add.
#ifndef TESSERAL_BACKENDS_AVX_VECTOR_H_
#define TESSERAL_BACKENDS_AVX_VECTOR_H_

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

struct Avx : NativeIsa<32> {
  // 12 sums, 2 columns, the broadcast and a product fill the registers.
  static constexpr int kProductRows = 6;
  static constexpr int kProductColumns = 2;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_AVX_VECTOR_H_
