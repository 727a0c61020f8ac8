// Between the samples of z = north + i south, with ring pairs in the lanes, and the user's map.
//
// A short piece of each ring passes through a buffer in the L1 cache. That deals with any stride
// and precision, and keeps rings whose distance is a power of two from evicting each other.
#ifndef TESSERAL_BACKENDS_KERNELS_RING_PIXELS_H_
#define TESSERAL_BACKENDS_KERNELS_RING_PIXELS_H_

#include <algorithm>
#include <type_traits>

#include "backends/kernels/complex.h"

namespace tesseral::kernels {

// Handles part `part` of `nparts` equal parts of each ring. An array of samples is as long as the
// longest part, rounded up to a multiple of S::kWidth.
template <class S>
class RingPixels {
 public:
  using Real = typename S::Real;
  using Vector = typename S::Vector;

  RingPixels(const tesseral_ring_job& job, Index component, Index part, Index nparts)
      : job_(job), map_(job.maps[component]) {
    for (Index lane = 0; lane < job.batch.npairs; ++lane) {
      const tesseral_ring_pair& pair = job.pairs[lane];
      const Index length = nparts == 1 ? pair.nphi : pair.nphi / nparts;
      longest_ = std::max(longest_, length);
      for (Index side = 0; side < 2; ++side) {
        const Index stride = pair.stride[side];
        runs_[2 * lane + side] = {pair.offset[side] + part * length * stride, stride,
                                  stride == 0 ? 0 : length,
                                  static_cast<Real>(job.weighted != 0 ? pair.weight[side] : 1)};
      }
    }
    std::fill(runs_ + 2 * job.batch.npairs, runs_ + 2 * kWidth, Run{});
  }

  void write(const Complex<S>* samples) {
    for (Index first = 0; first < longest_; first += kPiece) {
      for (Index j = 0; j < std::min(kPiece, longest_ - first); j += kWidth) {
        for (Index side = 0; side < 2; ++side) {
          const Vector* from = &samples[first + j].re + side;
          Vector square[kWidth];
          TESSERAL_UNROLL
          for (Index i = 0; i < kWidth; ++i) square[i] = from[2 * i];
          S::transpose(square);
          TESSERAL_UNROLL
          for (Index lane = 0; lane < kWidth; ++lane) {
            S::store(pieces_[2 * lane + side] + j, square[lane]);
          }
        }
      }
      job_.map_real_bytes == 8 ? write_pieces<double>(first) : write_pieces<float>(first);
    }
  }

  // Gives half of each pixel, and zeros past the end of a ring.
  void read(Complex<S>* samples) {
    for (Index first = 0; first < longest_; first += kPiece) {
      job_.map_real_bytes == 8 ? read_pieces<double>(first) : read_pieces<float>(first);
      for (Index j = 0; j < std::min(kPiece, longest_ - first); j += kWidth) {
        for (Index side = 0; side < 2; ++side) {
          Vector* to = &samples[first + j].re + side;
          Vector square[kWidth];
          TESSERAL_UNROLL
          for (Index lane = 0; lane < kWidth; ++lane) {
            square[lane] = S::load(pieces_[2 * lane + side] + j);
          }
          S::transpose(square);
          TESSERAL_UNROLL
          for (Index i = 0; i < kWidth; ++i) to[2 * i] = square[i];
        }
      }
    }
  }

 private:
  static constexpr Index kWidth = S::kWidth;
  static constexpr Index kPiece = 64;

  struct Run {
    Index offset;
    Index stride;
    Index length;
    Real weight;
  };

  template <class Stored>
  static TESSERAL_INLINE void prefetch_next_piece(const Stored* piece, Index left) {
    if (left <= kPiece) return;
    TESSERAL_UNROLL
    for (Index j = 0; j < kPiece; j += kCacheLine / sizeof(Stored)) {
      __builtin_prefetch(piece + kPiece + j, 0, 2);
    }
  }

  template <class Stored>
  [[gnu::noinline]] void write_pieces(Index first) {
    for (Index ring = 0; ring < 2 * kWidth; ++ring) {
      const Run run = runs_[ring];
      const Index count = std::min(kPiece, run.length - first);
      if (count <= 0) continue;
      Stored* __restrict to = static_cast<Stored*>(map_) + run.offset + first * run.stride;
      const Real* __restrict from = pieces_[ring];
      if (run.stride == 1 && count == kPiece && job_.add == 0) {
        prefetch_next_piece(to, run.length - first);
        for (Index j = 0; j < kPiece; ++j) to[j] = static_cast<Stored>(run.weight * from[j]);
      } else if (job_.add == 0) {
        for (Index j = 0; j < count; ++j) {
          to[j * run.stride] = static_cast<Stored>(run.weight * from[j]);
        }
      } else {
        for (Index j = 0; j < count; ++j) {
          to[j * run.stride] = static_cast<Stored>(to[j * run.stride] + run.weight * from[j]);
        }
      }
    }
  }

  template <class Stored>
  [[gnu::noinline]] void read_pieces(Index first) {
    for (Index ring = 0; ring < 2 * kWidth; ++ring) {
      const Run run = runs_[ring];
      const Index count = std::clamp<Index>(run.length - first, 0, kPiece);
      Real* __restrict to = pieces_[ring];
      if (count < kPiece) {
        for (Index j = 0; j < kPiece; j += kWidth) S::store(to + j, Vector{});
        if (count == 0) continue;
      }
      const Stored* __restrict from =
          static_cast<const Stored*>(map_) + run.offset + first * run.stride;
      const Real factor = run.weight / 2;
      if (run.stride == 1 && count == kPiece) {
        prefetch_next_piece(from, run.length - first);
        for (Index j = 0; j < kPiece; ++j) to[j] = factor * static_cast<Real>(from[j]);
      } else {
        for (Index j = 0; j < count; ++j) to[j] = factor * static_cast<Real>(from[j * run.stride]);
      }
    }
  }

  alignas(kCacheLine) Real pieces_[2 * kWidth][kPiece];
  Run runs_[2 * kWidth];
  const tesseral_ring_job& job_;
  void* map_;
  Index longest_ = 0;
};

}  // namespace tesseral::kernels

#endif  // TESSERAL_BACKENDS_KERNELS_RING_PIXELS_H_
