// AVX with AMD's four-operand FMA (the Bulldozer family): 16 registers of 32 bytes.
#ifndef TESSERAL_BACKENDS_FMA4_VECTOR_H_
#define TESSERAL_BACKENDS_FMA4_VECTOR_H_

#include <x86intrin.h>

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

struct Fma4 : NativeIsa<32> {
  // 12 sums, 2 columns and the broadcast.
  static constexpr int kProductRows = 6;
  static constexpr int kProductColumns = 2;

  static Vector<double> multiply_add(Vector<double> a, Vector<double> b, Vector<double> c) {
    return _mm256_macc_pd(a, b, c);
  }
  static Vector<float> multiply_add(Vector<float> a, Vector<float> b, Vector<float> c) {
    return _mm256_macc_ps(a, b, c);
  }
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_FMA4_VECTOR_H_
