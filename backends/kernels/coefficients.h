// Copies one order between the user's array and a lane of a slab.
#ifndef TESSERAL_BACKENDS_KERNELS_COEFFICIENTS_H_
#define TESSERAL_BACKENDS_KERNELS_COEFFICIENTS_H_

#include <algorithm>
#include <cstring>

#include "backends/kernels/simd.h"

namespace tesseral::kernels {

template <class S>
class OrderCopy {
 public:
  using Real = typename S::Real;

  // `factor` applies on top of the job's own.
  OrderCopy(const tesseral_legendre_job& job, Index component, Index lane, Index order,
            double factor)
      : job_(job),
        array_(job.alm[component]),
        place_(job.orders[lane]),
        order_(order),
        first_degree_(std::max(order, job.problem->spin)),
        nterms_(array_ == nullptr || place_.parts == 0 ? 0 : job.problem->lmax - first_degree_ + 1),
        factor_(factor) {}

  // `lane` points at term 0. Terms that the order does not have become zero.
  void read(Index begin, Index end, Real* lane) const {
    const Index held = std::clamp(nterms_, begin, end);
    if (held > begin) {
      job_.alm_real_bytes == 8 ? read_as<double>(begin, held, lane)
                               : read_as<float>(begin, held, lane);
    }
    for (Index n = held; n < end; ++n) store_pair(lane + n * kPitch, Pair<Real>{});
  }

  void write(Index begin, Index end, const Real* lane) const {
    end = std::min(end, nterms_);
    if (end <= begin) return;
    job_.alm_real_bytes == 8 ? write_as<double>(begin, end, lane)
                             : write_as<float>(begin, end, lane);
  }

  // Writes the terms before `end`, and the degrees below the spin, as zero.
  void write_zeros(Index end) const {
    if (job_.add != 0 || nterms_ <= 0) return;
    job_.alm_real_bytes == 8 ? write_zeros_as<double>(end) : write_zeros_as<float>(end);
  }

 private:
  static constexpr Index kPitch = 2 * S::kWidth;

  template <class T>
  using Pair = NativeVector<T, 2 * sizeof(T)>;

  template <class To, class From>
  static Pair<To> load_pair(const From* from) {
    Pair<From> pair;
    std::memcpy(&pair, from, sizeof pair);
    return __builtin_convertvector(pair, Pair<To>);
  }

  template <class To, class AnyPair>
  static void store_pair(To* to, AnyPair pair) {
    const auto converted = __builtin_convertvector(pair, Pair<To>);
    std::memcpy(to, &converted, sizeof converted);
  }

  template <class Stored>
  [[nodiscard]] Stored* address(Index term) const {
    return static_cast<Stored*>(array_) + (place_.offset + (first_degree_ + term) * place_.stride);
  }

  [[nodiscard]] bool is_complex() const { return place_.parts == 2 && order_ > 0; }

  [[nodiscard]] double degree_factor(Index term) const {
    return job_.degree_factors == nullptr ? 1 : job_.degree_factors[first_degree_ + term];
  }

  template <class Stored>
  void read_as(Index begin, Index end, Real* lane) const {
    const double scale = factor_ * place_.read_scale;
    const Index stride = place_.stride;
    const Stored* from = address<Stored>(begin);
    if (is_complex() && job_.degree_factors == nullptr) {
#pragma GCC unroll 4
      for (Index n = begin; n < end; ++n) {
        store_pair(lane + n * kPitch,
                   load_pair<Real>(from + (n - begin) * stride) * static_cast<Real>(scale));
      }
      return;
    }
    for (Index n = begin; n < end; ++n) {
      const Stored* parts = from + (n - begin) * stride;
      const Pair<double> value = {parts[0], is_complex() ? parts[1] : 0};
      store_pair(lane + n * kPitch, value * (scale * degree_factor(n)));
    }
  }

  template <class Stored>
  void write_as(Index begin, Index end, const Real* lane) const {
    const double scale = factor_ * place_.write_scale;
    const Index stride = place_.stride;
    Stored* to = address<Stored>(begin);
    if (is_complex() && job_.degree_factors == nullptr) {
      const bool add = job_.add != 0;
#pragma GCC unroll 4
      for (Index n = begin; n < end; ++n) {
        Stored* parts = to + (n - begin) * stride;
        const Pair<Real> value = load_pair<Real>(lane + n * kPitch) * static_cast<Real>(scale);
        store_pair(parts, add ? value + load_pair<Real>(parts) : value);
      }
      return;
    }
    for (Index n = begin; n < end; ++n) {
      Stored* parts = to + (n - begin) * stride;
      const Pair<double> value = load_pair<double>(lane + n * kPitch) * (scale * degree_factor(n));
      for (int part = 0; part < place_.parts; ++part) {
        const double result = part == 0 || order_ > 0 ? value[part] : 0;
        parts[part] = static_cast<Stored>(job_.add != 0 ? parts[part] + result : result);
      }
    }
  }

  template <class Stored>
  void write_zeros_as(Index end) const {
    for (Index n = order_ - first_degree_; n < std::min(end, nterms_); ++n) {
      Stored* parts = address<Stored>(n);
      parts[0] = parts[place_.parts - 1] = 0;
    }
  }

  const tesseral_legendre_job& job_;
  void* array_;
  const tesseral_order& place_;
  Index order_;
  Index first_degree_;
  Index nterms_;
  double factor_;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_COEFFICIENTS_H_
