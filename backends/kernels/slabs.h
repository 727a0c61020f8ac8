// The working copy of a group's coefficients.
#ifndef TESSERAL_BACKENDS_KERNELS_SLABS_H_
#define TESSERAL_BACKENDS_KERNELS_SLABS_H_

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

// A slab holds S::kWidth orders of one component as complex[term][order]: two vectors per term.
template <class S>
struct Slabs {
  using Vector = typename S::Vector;

  [[nodiscard]] Vector* slab(Index component, Index part) const {
    return vectors + (component * per_component + part) * pitch;
  }

  // Column c is vector c % 2 of slab c / 2, and holds S::kWidth / 2 orders.
  [[nodiscard]] Vector* column(Index component, Index column) const {
    return slab(component, column / 2) + column % 2;
  }

  [[nodiscard]] typename S::Real* first_term(Index component, Index lane) const {
    return reinterpret_cast<typename S::Real*>(slab(component, lane / S::kWidth)) +
           2 * (lane % S::kWidth);
  }

  Vector* vectors;
  Index pitch;
  Index per_component;
  Index ncomponents;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_SLABS_H_
