// Turns a group's coefficients into factors of the recurrence values p_k, and back.
//
// Spin 0:    F = (-1)^m / sqrt(2 pi) sum_n a_n phi_n^(m,m)(x).
// Spin s:    F_Q = P(x) + M(-x) and F_U = -i (P(x) - M(-x)), where P and M are series in the family
//            (m + s, |m - s|) with the terms, times 1 / sqrt(8 pi),
//            -(-1)^m (E + iB)_n   and   -(-1)^(max(m - s, 0) + n) (E - iB)_n.
//
// Sweeps take these to the group's basis. If that is even in x, P and M then combine to one series
// for F_Q and one for F_U. All of this runs as a wavefront over blocks of terms that fit in the L1
// cache: each sweep trails the one before by its shift.
#ifndef TESSERAL_BACKENDS_KERNELS_SERIES_H_
#define TESSERAL_BACKENDS_KERNELS_SERIES_H_

#include <algorithm>
#include <cstdint>
#include <numbers>

#include "backends/kernels/coefficients.h"
#include "backends/kernels/group_table.h"
#include "backends/kernels/rotations.h"

namespace tesseral::kernels {

template <class S>
class Series {
 public:
  using Real = typename S::Real;
  using Vector = typename S::Vector;

  // Only the steps from `first_step` on matter.
  Series(const tesseral_legendre_job& job, const ProblemTable<S>& shared, const GroupTable& table,
         Index first_lane, const Slabs<S>& slabs, Index first_step)
      : job_(job),
        shared_(shared),
        table_(table),
        slabs_(slabs),
        first_lane_(first_lane),
        first_order_(first_order_of_panel<S>(job.panel) + 2 * first_lane),
        spin_(job.problem->spin),
        sweeps_(table.basis, spin_, first_order_, lanes_in_use()),
        first_step_(first_step),
        end_(table.basis.nsteps * table.basis.terms_per_step()),
        begin_(first_step >= table.basis.nsteps
                   ? end_
                   : std::max<Index>(0, first_step * table.basis.terms_per_step() -
                                            sweeps_.size() * sweeps_.shift())) {}

  void from_coefficients() const {
    for (Index block = divide_up(end_ - begin_, kBlock) - 1; block >= 0; --block) {
      const Index low = begin_ + block * kBlock;
      const Index high = std::min(low + kBlock, end_);
      for_each_order([&](const OrderCopy<S>& order, Real* lane) { order.read(low, high, lane); });
      if (spin_ > 0) mix_helicities<false>(low, high, true);
      for (Index sweep = 0; sweep < sweeps_.size(); ++sweep) rotate<false>(sweep, low, high);
    }
    if (spin_ > 0 && !table_.basis.wigner) mix_helicities<true>(2 * first_step_, end_, false);
    for_each_slab([&](Vector* slab) { terms_to_steps(slab); });
  }

  // The adjoint. The slabs hold sums that began as clear() left them.
  void to_coefficients() const {
    for_each_slab([&](Vector* slab) { steps_to_terms(slab); });
    if (spin_ > 0 && !table_.basis.wigner) mix_helicities<false>(2 * first_step_, end_, false);
    for_each_order([&](const OrderCopy<S>& order, Real*) { order.write_zeros(begin_); });
    for (Index low = begin_; low < end_; low += kBlock) {
      const Index high = std::min(low + kBlock, end_);
      for (Index sweep = sweeps_.size() - 1; sweep >= 0; --sweep) rotate<true>(sweep, low, high);
      if (spin_ > 0) mix_helicities<true>(low, high, true);
      for_each_order([&](const OrderCopy<S>& order, Real* lane) { order.write(low, high, lane); });
    }
  }

  // The product may also add to one step past the last.
  void clear() const {
    const Index end = end_ + table_.basis.terms_per_step();
    for_each_slab([&](Vector* slab) { std::fill(slab + 2 * begin_, slab + 2 * end, Vector{}); });
  }

 private:
  static constexpr Index kBlock = 64;

  [[nodiscard]] std::uint32_t lanes_in_use() const {
    std::uint32_t lanes = 0;
    for (Index lane = 0; lane < job_.problem->orders_per_group; ++lane) {
      if (job_.orders[first_lane_ + lane].parts != 0) lanes |= std::uint32_t{1} << lane;
    }
    return lanes;
  }

  template <class Visit>
  void for_each_order(Visit visit) const {
    constexpr double kNorm = std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    const double factor = (first_order_ % 2 == 0 ? kNorm : -kNorm) * (spin_ == 0 ? 1 : -0.5);
    for (Index component = 0; component < slabs_.ncomponents; ++component) {
      for (Index lane = 0; lane < job_.problem->orders_per_group; ++lane) {
        visit(OrderCopy<S>(job_, component, first_lane_ + lane, first_order_ + 2 * lane, factor),
              slabs_.first_term(component, lane));
      }
    }
  }

  template <class Visit>
  void for_each_slab(Visit visit) const {
    for (Index slab = 0; slab < slabs_.ncomponents * slabs_.per_component; ++slab) {
      visit(slabs_.slab(0, slab));
    }
  }

  // The part of a sweep that the block of terms from `low` to `high` lets run.
  template <bool kAdjoint>
  void rotate(Index index, Index low, Index high) const {
    constexpr Index kSize = RotationBlock<S>::kSize;
    const Sweep sweep = sweeps_[index];
    const Index lmax = job_.problem->lmax;
    const Index lag = index * sweeps_.shift();
    const Index begin = low == begin_ ? low : low + lag;
    const Index end =
        std::min(high + lag, round_up(sweep.to.nterms(lmax) - sweeps_.shift(), sweeps_.shift()));
    const Index nblocks = end > begin ? divide_up(end - begin, kSize) : 0;
    for (Index i = 0; i < nblocks; ++i) {
      const Index from = begin + (kAdjoint ? i : nblocks - 1 - i) * kSize;
      RotationBlock<S>(shared_, sweep, from, std::min(from + kSize, end), lmax)
          .template apply<kAdjoint>(slabs_);
    }
  }

  // (E, B) <- (E + iB, sign (E - iB)) with sign = (-1)^n, or its adjoint. `with_order_signs` adds
  // the sign by which M differs from P.
  template <bool kAdjoint>
  void mix_helicities(Index begin, Index end, bool with_order_signs) const {
    for (Index column = 0; column < 2 * slabs_.per_component; ++column) {
      Real signs[S::kWidth];
      for (Index i = 0; i < S::kWidth; ++i) {
        const Index order = first_order_ + 2 * (column * S::kWidth / 2 + i / 2);
        signs[i] = (begin + (with_order_signs ? std::min(order, spin_) : 0)) % 2 == 0 ? 1 : -1;
      }
      for (Index component = 0; component < slabs_.ncomponents; component += 2) {
        Vector* first = slabs_.column(component, column);
        Vector* second = slabs_.column(component + 1, column);
        Vector sign = S::load(signs);
        for (Index n = begin; n < end; ++n, sign = -sign) {
          const Vector x = first[2 * n];
          const Vector y = kAdjoint ? sign * second[2 * n] : S::times_i(second[2 * n]);
          first[2 * n] = x + y;
          second[2 * n] = kAdjoint ? S::times_i(y - x) : sign * (x - y);
        }
      }
    }
  }

  static Vector factor(const double* table, Index step) {
    return S::broadcast(static_cast<Real>(table[step]));
  }

  void scale_steps(Vector* slab) const {
    const double* scale = table_.recurrence.scale;
    for (Index k = first_step_, end = table_.basis.nsteps; k < end; ++k) {
      for (int v = 0; v < 2; ++v) slab[2 * k + v] = slab[2 * k + v] * factor(scale, k);
    }
  }

  // With two degrees per step, the series becomes sum_k (even_k + x odd_k) p_k.
  void terms_to_steps(Vector* slab) const {
    if (table_.basis.wigner) return scale_steps(slab);
    const Recurrence steps = table_.recurrence;
    Vector next[2] = {};
    for (Index k = table_.basis.nsteps - 1, first = first_step_; k >= first; --k) {
      const Vector own = factor(steps.own_even, k);
      const Vector link = factor(steps.next_even, k);
      const Vector scale = factor(steps.scale, k);
      for (int v = 0; v < 2; ++v) {
        const Vector even = slab[4 * k + v];
        slab[4 * k + v] = own * even + link * next[v];
        slab[4 * k + 2 + v] = scale * slab[4 * k + 2 + v];
        next[v] = even;
      }
    }
  }

  void steps_to_terms(Vector* slab) const {
    if (table_.basis.wigner) return scale_steps(slab);
    const Recurrence steps = table_.recurrence;
    Vector from_previous[2] = {};
    for (Index k = first_step_, end = table_.basis.nsteps; k < end; ++k) {
      const Vector own = factor(steps.own_even, k);
      const Vector link = factor(steps.next_even, k);
      const Vector scale = factor(steps.scale, k);
      for (int v = 0; v < 2; ++v) {
        const Vector even = slab[4 * k + v];
        slab[4 * k + v] = own * even + from_previous[v];
        slab[4 * k + 2 + v] = scale * slab[4 * k + 2 + v];
        from_previous[v] = link * even;
      }
    }
  }

  const tesseral_legendre_job& job_;
  const ProblemTable<S>& shared_;
  const GroupTable& table_;
  Slabs<S> slabs_;
  Index first_lane_;
  Index first_order_;
  Index spin_;
  SweepList<S> sweeps_;
  Index first_step_;
  Index end_;    // In terms.
  Index begin_;  // The lowest term that reaches a step that matters.
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_SERIES_H_
