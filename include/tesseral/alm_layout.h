// Which spherical harmonic coefficients an array holds, and where.
#ifndef TESSERAL_ALM_LAYOUT_H_
#define TESSERAL_ALM_LAYOUT_H_

#include <cstdint>
#include <memory>
#include <span>

#include "tesseral/export.h"

namespace tesseral {

enum class Harmonics : int {
  complex = 0,
  // For m > 0 the two reals of a coefficient are (a_l,m, a_l,-m) of the real harmonics: sqrt(2)
  // times the real and imaginary part of the complex coefficient.
  real = 1,
};

enum class Packing : int {
  // Elements are complex numbers. Imaginary parts at m = 0 are ignored, and written as zero.
  none = 0,
  // Elements are real numbers: one per coefficient at m = 0, two adjacent ones at m > 0.
  packed_m0 = 1,
};

// An immutable description of one set of coefficients, with m <= l <= lmax for each of its orders;
// copies are cheap. Coefficient (l, orders[i]) starts at element offsets[i] + l stride, or at
// offsets[i] + 2 l stride if the layout is packed and the order is not 0.
class TESSERAL_EXPORT AlmLayout {
 public:
  // healpy's layout: order after order, without gaps. A negative mmax means lmax.
  static AlmLayout triangular(std::int64_t lmax, std::int64_t mmax = -1,
                              Harmonics harmonics = Harmonics::complex,
                              Packing packing = Packing::none);
  // An array [mmax + 1][lmax + 1], whose elements with l < m are never touched.
  static AlmLayout rectangular(std::int64_t lmax, std::int64_t mmax = -1,
                               Harmonics harmonics = Harmonics::complex);
  // Any distinct orders, in any sequence. With empty `offsets` they follow each other (the stride
  // must then be positive). No element index may be negative, and no two coefficients may share an
  // element.
  static AlmLayout from_orders(std::int64_t lmax, std::span<const std::int64_t> orders,
                               std::span<const std::int64_t> offsets = {}, std::int64_t stride = 1,
                               Harmonics harmonics = Harmonics::complex,
                               Packing packing = Packing::none);

  [[nodiscard]] std::int64_t lmax() const;
  // The highest order held, or -1 if there is none.
  [[nodiscard]] std::int64_t mmax() const;
  // Elements in one set: the highest index plus one.
  [[nodiscard]] std::int64_t size() const;
  [[nodiscard]] std::span<const std::int64_t> orders() const;
  [[nodiscard]] std::span<const std::int64_t> offsets() const;
  [[nodiscard]] std::int64_t stride() const;
  [[nodiscard]] Harmonics harmonics() const;
  [[nodiscard]] Packing packing() const;
  // The element at which coefficient (l, m) starts. Throws if the layout does not hold it.
  [[nodiscard]] std::int64_t index(std::int64_t l, std::int64_t m) const;

 private:
  struct Impl;
  explicit AlmLayout(std::shared_ptr<const Impl> impl);
  std::shared_ptr<const Impl> impl_;
};

}  // namespace tesseral

#endif  // TESSERAL_ALM_LAYOUT_H_
