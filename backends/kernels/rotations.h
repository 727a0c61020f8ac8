// Sweeps of Givens rotations that rewrite a series in a lower family (Slevinsky 2017).
//
// A sweep runs (v[n], v[n+h]) <- (c v[n] + s v[n+h], c v[n+h] - s v[n]) from the last term n down
// to 0, and makes the series h terms longer. It is orthogonal, so its adjoint is the same
// rotations, reversed. With (a, b) the family that it leads to:
//
//   lower a and b = a by 2:  h = 2,  s^2 = (n+1)(n+2) / d,    c^2 = (2a+2)(2n+2a+5) / d,
//                            d = (n+2a+3)(n+2a+4)
//   lower a by 2:            h = 1,  s^2 = (n+1)(n+b+1) / d,  c^2 = (a+1)(2n+a+b+3) / d,
//                            d = (n+a+2)(n+a+b+2)
//   lower b by 2:            the same with a and b exchanged, and s < 0.
#ifndef TESSERAL_BACKENDS_KERNELS_ROTATIONS_H_
#define TESSERAL_BACKENDS_KERNELS_ROTATIONS_H_

#include <algorithm>
#include <cstdint>

#include "backends/kernels/basis.h"
#include "backends/kernels/problem_table.h"
#include "backends/kernels/slabs.h"

namespace tesseral::kernels {

struct Sweep {
  enum Kind : std::int32_t { kBoth, kA, kB };

  Family to;
  Kind kind;
  std::uint32_t lanes;  // A bit per order of the group.
};

// The sweeps that take each order of a group to the group's basis. Orders that reach the same
// family share the sweeps from there on.
template <class S>
class SweepList {
 public:
  SweepList(const Basis& basis, Index spin, Index first_order, std::uint32_t lanes)
      : merged_(basis.merged), lanes_(lanes), shift_(spin == 0 ? 2 : 1) {
    if (spin == 0) {
      for (Index lane = S::kPanelOrders - 1; lane > 0; --lane) {
        if ((lanes >> lane) == 0) continue;
        merging_[nmerging_++] = {Family::of_order(first_order + 2 * lane - 2, 0), Sweep::kBoth,
                                 lanes >> lane << lane};
      }
    } else {
      merge(spin, first_order);
    }
    size_ = nmerging_ + (merged_.a - basis.family.a) / 2;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index shift() const { return shift_; }

  Sweep operator[](Index index) const {
    if (index < nmerging_) return merging_[index];
    // All lanes are in one family now, and those that are not in use hold zeros.
    return {{merged_.a - 2 * (index - nmerging_ + 1), merged_.b}, Sweep::kA, ~std::uint32_t{0}};
  }

 private:
  // The highest family moves first, and towards the diagonal, where the others pass.
  void merge(Index spin, Index first_order) {
    Family at[S::kPanelOrders];
    for (Index lane = 0; lane < S::kPanelOrders; ++lane) {
      at[lane] =
          (lanes_ >> lane & 1) != 0 ? Family::of_order(first_order + 2 * lane, spin) : merged_;
    }
    const auto lower = [](Family x, Family y) { return x.first_degree() < y.first_degree(); };
    while (true) {
      const Family from = *std::max_element(at, at + S::kPanelOrders, lower);
      if (from == merged_) return;
      Sweep sweep = from.a - merged_.a >= from.b - merged_.b
                        ? Sweep{{from.a - 2, from.b}, Sweep::kA, 0}
                        : Sweep{{from.a, from.b - 2}, Sweep::kB, 0};
      for (Index lane = 0; lane < S::kPanelOrders; ++lane) {
        if (at[lane] != from) continue;
        at[lane] = sweep.to;
        sweep.lanes |= std::uint32_t{1} << lane;
      }
      merging_[nmerging_++] = sweep;
    }
  }

  // The paths visit each family of a P x P square at most once.
  Sweep merging_[S::kPanelOrders * S::kPanelOrders];
  Index nmerging_ = 0;
  Index size_;
  Family merged_;
  std::uint32_t lanes_;
  Index shift_;
};

// Rotations `begin` to `end` of one sweep, kSize at the most.
template <class S>
class RotationBlock {
 public:
  using Real = typename S::Real;
  using Vector = typename S::Vector;
  static constexpr Index kSize = 128;

  // A sweep with h = 2 takes an even number of rotations, so `end` may be one past its last.
  RotationBlock(const ProblemTable<S>& roots, const Sweep& sweep, Index begin, Index end,
                Index lmax)
      : sweep_(sweep), begin_(begin), count_(end - begin) {
    const Index a = sweep.kind == Sweep::kB ? sweep.to.b : sweep.to.a;
    const Index b = sweep.kind == Sweep::kB ? sweep.to.a : sweep.to.b;
    if (sweep.kind == Sweep::kBoth) {
      const Vector constant = S::broadcast(roots.root[2 * a + 2]);
      for (Index i = 0, n = begin; n < end; i += S::kWidth, n += S::kWidth) {
        const Vector inverse = S::load(roots.inverse_pair_root + n + 2 * a + 3);
        S::store(sine_ + i, inverse * S::load(roots.pair_root + n + 1));
        S::store(cosine_ + i, inverse * constant * S::load(roots.odd_root + n + a + 2));
      }
      if (end > sweep.to.nterms(lmax) - 2) {
        cosine_[count_ - 1] = 1;
        sine_[count_ - 1] = 0;
      }
      return;
    }
    const Vector constant = S::broadcast(roots.root[a + 1]);
    const Vector sign = S::broadcast(sweep.kind == Sweep::kB ? -1 : 1);
    for (Index i = 0, n = begin; n < end; i += S::kWidth, n += S::kWidth) {
      const Vector inverse =
          S::load(roots.inverse_root + n + a + 2) * S::load(roots.inverse_root + n + a + b + 2);
      S::store(sine_ + i,
               inverse * sign * S::load(roots.root + n + 1) * S::load(roots.root + n + b + 1));
      S::store(cosine_ + i, inverse * constant * S::load(roots.odd_root + n + (a + b) / 2 + 1));
    }
  }

  template <bool kAdjoint>
  void apply(const Slabs<S>& slabs) const {
    constexpr Index kLanes = S::kWidth / 2;
    constexpr std::uint32_t kAll = (std::uint32_t{1} << kLanes) - 1;
    for (Index column = 0; column < 2 * slabs.per_component; ++column) {
      const std::uint32_t lanes = sweep_.lanes >> (column * kLanes) & kAll;
      if (lanes == kAll) {
        apply_to_column<kAdjoint, false>(slabs, column, S::broadcast(1));
      } else if (lanes != 0) {
        apply_to_column<kAdjoint, true>(slabs, column, S::load(kMasks.of[lanes]));
      }
    }
  }

 private:
  struct Masks {
    constexpr Masks() {
      for (unsigned lanes = 0; lanes < (1U << S::kWidth / 2); ++lanes) {
        for (int i = 0; i < S::kWidth; ++i) of[lanes][i] = static_cast<Real>(lanes >> (i / 2) & 1);
      }
    }
    alignas(kCacheLine) Real of[1U << S::kWidth / 2][S::kWidth] = {};
  };
  static constexpr Masks kMasks{};

  template <bool kAdjoint, bool kMasked>
  void apply_to_column(const Slabs<S>& slabs, Index column, Vector mask) const {
    if (sweep_.kind == Sweep::kBoth) {
      for (Index component = 0; component < slabs.ncomponents; ++component) {
        Vector* terms = slabs.column(component, column) + 2 * begin_;
        rotate<kAdjoint, kMasked, 2>(terms, terms + 2, mask);
      }
    } else {
      for (Index component = 0; component < slabs.ncomponents; component += 2) {
        rotate<kAdjoint, kMasked, 1>(slabs.column(component, column) + 2 * begin_,
                                     slabs.column(component + 1, column) + 2 * begin_, mask);
      }
    }
  }

  // Each rotation waits for the one before, so two chains run side by side: the even and the odd
  // terms if h = 2, and the two helicities if h = 1.
  template <bool kAdjoint, bool kMasked, int kShift>
  TESSERAL_INLINE void rotate(Vector* first, Vector* second, Vector mask) const {
    Vector* const chains[2] = {first, second};
    const Vector idle = S::broadcast(1) - mask;
    const Index count = count_;
    const Index entry = kAdjoint ? 0 : count;
    Vector carried[2] = {first[2 * entry], second[2 * entry]};
    for (Index done = 0; done < count; done += kShift) {
      const Index n = kAdjoint ? done : count - kShift - done;
      Vector c;
      Vector s;
      TESSERAL_UNROLL
      for (int chain = 0; chain < 2; ++chain) {
        if (chain < kShift) {
          c = S::broadcast(cosine_[n + chain]);
          s = S::broadcast(sine_[n + chain]);
          if constexpr (kMasked) {
            c = c * mask + idle;
            s = s * mask;
          }
        }
        Vector& low = chains[chain][2 * n];
        Vector& high = chains[chain][2 * (n + kShift)];
        const Vector fresh = kAdjoint ? high : low;
        (kAdjoint ? low : high) = c * carried[chain] - s * fresh;
        carried[chain] = S::Isa::multiply_add(s, carried[chain], c * fresh);
      }
    }
    first[2 * (count - entry)] = carried[0];
    second[2 * (count - entry)] = carried[1];
  }

  alignas(kCacheLine) Real cosine_[kSize];
  alignas(kCacheLine) Real sine_[kSize];
  Sweep sweep_;
  Index begin_;
  Index count_;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_ROTATIONS_H_
