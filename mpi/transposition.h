// The Legendre stage of some bands on some ring pairs, with the exchange of their phases between
// the bands' workers and the rings' holders.
//
// It goes in rounds of a few bands per rank, so that a worker needs two small buffers only, and
// computes one round while another travels. A holder's messages are the very rows that its Fourier
// stage works on: real[panel][component][its pairs], round after round and worker after worker.
#ifndef TESSERAL_MPI_TRANSPOSITION_H_
#define TESSERAL_MPI_TRANSPOSITION_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/legendre_stage.h"
#include "engine/resampler.h"
#include "mpi/distribution.h"
#include "mpi/exchange.h"

namespace tesseral::mpi {

// Panels from the start of a band to the end of one, and pairs of the whole grid.
struct Window {
  std::int64_t first_panel;
  std::int64_t end_panel;
  std::int64_t first_pair;
  std::int64_t end_pair;
};

// What a rank brings to one run.
struct TranspositionCall {
  engine::Direction direction;
  const engine::Coefficients& alm;  // In the work layout.
  Write write;                      // Applies to the coefficients.
  const engine::LegendreStage& direct;
  const engine::Resampler* resampler;  // If not null, it runs instead.
  int threads;
  std::int64_t scratch_bytes;  // That the stage needs per thread.
  Exchange& exchange;
  std::byte* workspace;
  std::byte* held_rows;
};

class Transposition {
 public:
  // `npairs` gives each panel's pairs, counted from the equator. All ranks pass the same numbers;
  // `ncomponents` and `threads` size the rounds. Keeps a reference to `distribution`.
  Transposition(const Distribution& distribution, std::span<const std::int64_t> npairs,
                const Window& window, std::int64_t ncomponents, int threads);

  [[nodiscard]] const Window& window() const { return window_; }
  [[nodiscard]] std::int64_t held_bytes(std::int64_t ncomponents) const;
  [[nodiscard]] std::int64_t workspace_bytes(std::int64_t ncomponents, int threads,
                                             std::int64_t scratch_bytes) const;

  // Sets the entries of the window's panels to their rows for this rank's pairs from `first` to
  // `end`, which lie in the window and are numbered anew from 0.
  void describe(std::byte* held_rows, std::int64_t ncomponents, std::int64_t first,
                std::int64_t end, tesseral_phases* panels) const;

  // Collective. Allocates nothing.
  void run(const TranspositionCall& call) const;

 private:
  // Places and counts are in pairs. Each stands for one row per component.
  struct Block {
    std::int64_t place = 0;
    std::int64_t npairs = 0;
  };
  struct OwnPanel {
    std::int64_t panel;
    std::int64_t npairs;        // In the window.
    std::vector<Block> blocks;  // Per holder, in the round's buffer.
  };
  struct Round {
    std::vector<OwnPanel> panels;
    std::vector<std::int64_t> buffer_starts;
    std::int64_t held_place;
    std::vector<std::int64_t> held_starts;  // From `held_place` on.
  };

  [[nodiscard]] std::int64_t count_held(int holder, std::int64_t end_pair) const;
  void add_round(std::span<const std::int64_t> npairs,
                 std::span<const std::span<const std::int64_t>> bands);
  [[nodiscard]] std::int64_t buffer_bytes(std::int64_t ncomponents) const;
  [[nodiscard]] std::int64_t thread_bytes(std::int64_t ncomponents,
                                          std::int64_t scratch_bytes) const;
  [[nodiscard]] std::byte* buffer(const TranspositionCall& call, std::int64_t round) const;
  void start(const TranspositionCall& call, std::int64_t round) const;
  void compute(const TranspositionCall& call, std::int64_t round) const;
  void copy_rows(const TranspositionCall& call, const OwnPanel& own, std::byte* rows,
                 std::byte* buffer) const;

  const Distribution& distribution_;
  Window window_;
  std::vector<std::int64_t> first_held_;  // Per holder: the first of its pairs in the window.
  std::vector<Round> rounds_;
  std::vector<Block> held_;  // Per panel of the window.
  std::int64_t held_pairs_ = 0;
  std::int64_t buffer_pairs_ = 0;
};

}  // namespace tesseral::mpi

#endif  // TESSERAL_MPI_TRANSPOSITION_H_
