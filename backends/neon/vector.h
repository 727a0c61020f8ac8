// Arm's Advanced SIMD: 32 registers of 16 bytes.
#ifndef TESSERAL_BACKENDS_NEON_VECTOR_H_
#define TESSERAL_BACKENDS_NEON_VECTOR_H_

#include <arm_neon.h>

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

struct Neon : NativeIsa<16> {
  // 24 sums, 4 columns and the broadcast.
  static constexpr int kProductRows = 6;
  static constexpr int kProductColumns = 4;
  static constexpr int kRecurrenceVectors = 6;

  static Vector<double> multiply_add(Vector<double> a, Vector<double> b, Vector<double> c) {
    return vfmaq_f64(c, a, b);
  }
  static Vector<float> multiply_add(Vector<float> a, Vector<float> b, Vector<float> c) {
    return vfmaq_f32(c, a, b);
  }
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_NEON_VECTOR_H_
