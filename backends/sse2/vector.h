// SSE2: 16 registers of 16 bytes, and no fused multiply-add.
#ifndef TESSERAL_BACKENDS_SSE2_VECTOR_H_
#define TESSERAL_BACKENDS_SSE2_VECTOR_H_

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

struct Sse2 : NativeIsa<16> {
  // A broadcast costs a shuffle here, so each serves four columns: 8 sums, 4 columns, the
  // broadcast and a product.
  static constexpr int kProductRows = 2;
  static constexpr int kProductColumns = 4;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_SSE2_VECTOR_H_
