// No vector instructions: a "vector" is two numbers, the least that holds a complex one.
#ifndef TESSERAL_BACKENDS_SCALAR_VECTOR_H_
#define TESSERAL_BACKENDS_SCALAR_VECTOR_H_

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

template <class Real>
struct TwoScalars {
  TwoScalars operator+(TwoScalars other) const { return {a + other.a, b + other.b}; }
  TwoScalars operator-(TwoScalars other) const { return {a - other.a, b - other.b}; }
  TwoScalars operator*(TwoScalars other) const { return {a * other.a, b * other.b}; }
  TwoScalars operator-() const { return {-a, -b}; }

  Real a;
  Real b;
};

struct Scalar : NativeIsa<16> {
  template <class Real>
  using Vector = TwoScalars<Real>;

  static constexpr int kProductRows = 2;
  static constexpr int kRecurrenceVectors = 2;

  template <int kFirst, int kSecond, class Real>
  static Vector<Real> shuffle(Vector<Real> x, Vector<Real> y) {
    const Real lanes[] = {x.a, x.b, y.a, y.b};
    return {lanes[kFirst], lanes[kSecond]};
  }

  static void store_as_float(float* to, Vector<double> value) {
    to[0] = static_cast<float>(value.a);
    to[1] = static_cast<float>(value.b);
  }
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_SCALAR_VECTOR_H_
