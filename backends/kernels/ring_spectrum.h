// Between the phases of a batch of ring pairs and the Fourier coefficients of z = north + i south.
//
// With N and S the phases times exp(i m phi0), z has the coefficients N + iS at frequency m and
// conj(N) + i conj(S) at -m. Phases have orders in their lanes, and z has ring pairs.
#ifndef TESSERAL_BACKENDS_KERNELS_RING_SPECTRUM_H_
#define TESSERAL_BACKENDS_KERNELS_RING_SPECTRUM_H_

#include <algorithm>
#include <cmath>
#include <numbers>

#include "backends/kernels/complex.h"

namespace tesseral::kernels {

template <class S>
class RingSpectrum {
 public:
  using Vector = typename S::Vector;

  explicit RingSpectrum(const tesseral_ring_job& job) : job_(job) {
    const auto is_shifted = [](const tesseral_ring_pair& pair) { return pair.phi0 != 0; };
    shifted_ = std::any_of(job.pairs, job.pairs + job.batch.npairs, is_shifted);
    if (!shifted_) return;
    for (Index lane = 0; lane < S::kWidth; ++lane) {
      long double turns = lane < job.batch.npairs
                              ? job.pairs[lane].phi0 / (2 * std::numbers::pi_v<long double>)
                              : 0;
      turns -= std::rint(turns);
      coarse_turns_[lane] = std::rint(static_cast<double>(turns) * 0x1p30) * 0x1p-30;
      fine_turns_[lane] = static_cast<double>(turns - coarse_turns_[lane]);
    }
    for (Index i = 0; i < kOrders; ++i) small_shifts_[i] = shift(i);
  }

  // Calls take(m, coefficient at m, coefficient at -m) for rising m. At m = 0 the two are one.
  template <class Take>
  TESSERAL_INLINE void from_phases(Index component, Take take) {
    for (Index first = 0; first < job_.batch.norders; first += kOrders) {
      for (Index parity = 0; parity < 2; ++parity) load_panel(component, first, parity);
      if (first == 0) at(0, 0).im = at(1, 0).im = Vector{};
      const Index count = std::min(kOrders, job_.batch.norders - first);
      if (shifted_) apply_shifts(first, count, false);
      for (Index i = 0; i < count; ++i) {
        const Complex<S> north = at(0, i);
        const Complex<S> south = at(1, i);
        take(first + i, north.plus_i_times(south),
             Complex<S>{north.re + south.im, south.re - north.im});
      }
    }
  }

  // The adjoint, but for a factor 1/2 that the pixels carry. give(m, at m, at -m) sets its last
  // two.
  template <class Give>
  TESSERAL_INLINE void to_phases(Index component, Give give) {
    for (Index first = 0; first < job_.batch.norders; first += kOrders) {
      const Index count = std::min(kOrders, job_.batch.norders - first);
      for (Index i = 0; i < count; ++i) {
        Complex<S> plus;
        Complex<S> minus;
        give(first + i, plus, minus);
        at(0, i) = {plus.re + minus.re, plus.im - minus.im};
        at(1, i) = {plus.im + minus.im, minus.re - plus.re};
      }
      for (Index i = count; i < kOrders; ++i) at(0, i) = at(1, i) = Complex<S>{};
      if (shifted_) apply_shifts(first, count, true);
      for (Index parity = 0; parity < 2; ++parity) store_panel(component, first, parity);
    }
  }

 private:
  static constexpr Index kOrders = 2 * S::kPanelOrders;  // Those of two panels.
  static constexpr Index kWidth = S::kWidth;

  Complex<S>& at(Index hemisphere, Index i) {
    return block_[i % 2][hemisphere * S::kPanelOrders + i / 2];
  }

  [[nodiscard, gnu::noinline]] Complex<S> shift(Index order) const {
    using D = typename S::Double;
    const auto m = D::broadcast(static_cast<double>(order));
    return unit_of_turns<S>([&](Index lane) {
      const auto exact = m * D::load(coarse_turns_ + lane);
      return (exact - D::nearest(exact)) + m * D::load(fine_turns_ + lane);
    });
  }

  [[gnu::noinline]] void apply_shifts(Index first, Index count, bool backwards) {
    const Complex<S> large_shift = shift(first);
    const Vector sign = S::broadcast(backwards ? -1 : 1);
    for (Index i = 0; i < count; ++i) {
      Complex<S> factor = large_shift * small_shifts_[i];
      factor.im = factor.im * sign;
      at(0, i) = at(0, i) * factor;
      at(1, i) = at(1, i) * factor;
    }
  }

  // The lanes for which a panel has rows.
  struct Rows {
    Index begin;
    Index end;
    Vector* first;
  };

  [[nodiscard]] Rows rows_of(Index component, Index panel) const {
    const tesseral_phases& phases = job_.panels[panel];
    const Index begin = std::max<Index>(phases.first_pair - job_.first_pair, 0);
    const Index end =
        std::min(phases.first_pair + phases.npairs - job_.first_pair, job_.batch.npairs);
    if (end <= begin) return {0, 0, nullptr};
    return {begin, end, phase_row<S>(phases, component, job_.first_pair + begin)};
  }

  // Panels lie far apart, so the hardware cannot tell which one is next.
  TESSERAL_INLINE void prefetch(Index component, Index panel) const {
    constexpr Index kAhead = 2;
    if ((panel + kAhead) / 2 * kOrders >= job_.batch.norders) return;
    const Rows rows = rows_of(component, panel + kAhead);
    const Index bytes = (rows.end - rows.begin) * 4 * TESSERAL_PANEL_BYTES;
    for (Index byte = 0; byte < bytes; byte += 4 * kCacheLine) {
      TESSERAL_UNROLL
      for (Index line = 0; line < 4; ++line) {
        __builtin_prefetch(reinterpret_cast<char*>(rows.first) + byte + line * kCacheLine, 0, 2);
      }
    }
  }

  [[gnu::noinline]] void load_panel(Index component, Index first_order, Index parity) {
    const Index panel = first_order / S::kPanelOrders + parity;
    prefetch(component, panel);
    const Rows rows = rows_of(component, panel);
    const Vector* from = rows.first;
    if (rows.end - rows.begin < kWidth) {
      std::fill_n(partial_, kWidth * S::kRowVectors, Vector{});
      std::copy_n(from, (rows.end - rows.begin) * S::kRowVectors,
                  partial_ + rows.begin * S::kRowVectors);
      from = partial_;
    }
    for (Index v = 0; v < S::kRowVectors; ++v) {
      Vector square[kWidth];
      TESSERAL_UNROLL
      for (Index lane = 0; lane < kWidth; ++lane) square[lane] = from[lane * S::kRowVectors + v];
      S::transpose(square);
      TESSERAL_UNROLL
      for (Index i = 0; i < kWidth / 2; ++i) {
        block_[parity][v * kWidth / 2 + i].re = square[2 * i];
        block_[parity][v * kWidth / 2 + i].im = square[2 * i + 1];
      }
    }
  }

  [[gnu::noinline]] void store_panel(Index component, Index first_order, Index parity) {
    const Index panel = first_order / S::kPanelOrders + parity;
    prefetch(component, panel);
    const Rows rows = rows_of(component, panel);
    const bool whole = rows.end - rows.begin == kWidth;
    Vector* to = whole ? rows.first : partial_;
    for (Index v = 0; v < S::kRowVectors; ++v) {
      Vector square[kWidth];
      TESSERAL_UNROLL
      for (Index i = 0; i < kWidth / 2; ++i) {
        square[2 * i] = block_[parity][v * kWidth / 2 + i].re;
        square[2 * i + 1] = block_[parity][v * kWidth / 2 + i].im;
      }
      S::transpose(square);
      TESSERAL_UNROLL
      for (Index lane = 0; lane < kWidth; ++lane) to[lane * S::kRowVectors + v] = square[lane];
    }
    if (whole) return;
    std::copy_n(partial_ + rows.begin * S::kRowVectors, (rows.end - rows.begin) * S::kRowVectors,
                rows.first);
  }

  Complex<S> block_[2][2 * S::kPanelOrders];  // [parity][hemisphere, lane of the panel]
  Complex<S> small_shifts_[kOrders];
  Vector partial_[kWidth * S::kRowVectors];
  // phi0 / 2 pi. The coarse part stays exact when it is multiplied by an order.
  double coarse_turns_[kWidth];
  double fine_turns_[kWidth];
  const tesseral_ring_job& job_;
  bool shifted_;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_RING_SPECTRUM_H_
