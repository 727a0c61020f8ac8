// Resampling in theta: the engine's sparse matrices and FFTs, with orders in the lanes.
#ifndef TESSERAL_BACKENDS_KERNELS_RESAMPLE_H_
#define TESSERAL_BACKENDS_KERNELS_RESAMPLE_H_

#include <algorithm>

#include "backends/kernels/fft.h"

namespace tesseral::kernels {

// Two neighbouring vectors of the rows of two panels, as one array of complex numbers.
template <class S>
class PanelElements {
 public:
  PanelElements(const tesseral_phases* panels, Index component, Index column) {
    for (Index i = 0; i < 2; ++i) {
      first_[i] = 2 * panels[i].first_pair;
      count_[i] = 2 * panels[i].npairs;
      if (count_[i] == 0) continue;
      data_[i] =
          reinterpret_cast<Complex<S>*>(phase_row<S>(panels[i], component, panels[i].first_pair)) +
          column;
    }
  }

  // An element that the panels lack reads as zero, provided that none has been written.
  TESSERAL_INLINE Complex<S>& operator[](Index element) {
    const Index i = element & 1;
    const Index half_row = (element >> 1) - first_[i];
    return half_row >= 0 && half_row < count_[i] ? data_[i][half_row * kColumns] : absent_;
  }

  static constexpr Index kColumns = S::kHemisphereVectors / 2;

 private:
  Complex<S> absent_{};
  Complex<S>* data_[2] = {};
  Index first_[2];
  Index count_[2];
};

// An array whose elements lie in their natural order, or in `slots`.
template <class S>
struct ScratchElements {
  TESSERAL_INLINE Complex<S>& operator[](Index element) const {
    return data[slots == nullptr ? element : slots[element]];
  }

  Complex<S>* data;
  const std::int32_t* slots;
};

template <class S, class In, class Out>
[[gnu::noinline]] void multiply_sparse(const tesseral_resample_step step, In in, Out out) {
  for (Index row = 0; row < step.length; ++row) {
    Index entry = step.row_start[row];
    const Index end = step.row_start[row + 1];
    Complex<S> sum = {};
    if (step.weight_im != nullptr) {
      for (; entry < end; ++entry) {
        sum = sum + in[step.column[entry]] * Complex<S>{constant<S>(step.weight_re[entry]),
                                                        constant<S>(step.weight_im[entry])};
      }
    }
    for (; entry < end; ++entry) {
      sum = sum + in[step.column[entry]] * constant<S>(step.weight_re[entry]);
    }
    out[row] = sum;
  }
}

template <class S>
void resample_column(const tesseral_resample_job& job, Index component, Index column) {
  Index longest = 0;
  for (Index i = 0; i + 1 < job.nsteps; ++i) longest = std::max(longest, job.steps[i].length);
  ScratchElements<S> in = {};
  for (Index i = 0; i + 1 < job.nsteps; ++i) {
    const tesseral_resample_step& step = job.steps[i];
    const std::int32_t* slots = step.fft_sign == 0 ? nullptr : Fft<S>(step.fft_table).slots();
    Complex<S>* data = static_cast<Complex<S>*>(job.scratch) + i % 2 * longest;
    const ScratchElements<S> out = {data, step.fft_sign > 0 ? slots : nullptr};
    if (i == 0) {
      multiply_sparse<S>(step, PanelElements<S>(job.in, component, column), out);
    } else {
      multiply_sparse<S>(step, in, out);
    }
    if (step.fft_sign > 0) Fft<S>(step.fft_table).to_samples(data);
    if (step.fft_sign < 0) Fft<S>(step.fft_table).to_frequencies(data);
    in = {data, step.fft_sign < 0 ? slots : nullptr};
  }
  multiply_sparse<S>(job.steps[job.nsteps - 1], in, PanelElements<S>(job.out, component, column));
}

template <class S>
void resample(const tesseral_resample_job* job) {
  for (Index component = 0; component < job->ncomponents; ++component) {
    for (Index column = 0; column < PanelElements<S>::kColumns; ++column) {
      resample_column<S>(*job, component, column);
    }
  }
}

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_RESAMPLE_H_
