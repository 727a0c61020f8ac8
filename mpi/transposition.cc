#include "mpi/transposition.h"

#include <algorithm>
#include <cstring>

#include "engine/threads.h"
#include "mpi/dealing.h"

namespace tesseral::mpi {
namespace {

using engine::kRowBytes;

// What a thread computes in one round, or one band if that is more. Smaller rounds stay in the
// cache, and larger ones make fewer messages.
constexpr std::int64_t kRoundBytesPerThread = std::int64_t{2} << 20;

}  // namespace

Transposition::Transposition(const Distribution& distribution, std::span<const std::int64_t> npairs,
                             const Window& window, std::int64_t ncomponents, int threads)
    : distribution_(distribution), window_(window), held_(window.end_panel - window.first_panel) {
  const int nranks = distribution.nranks();
  for (int holder = 0; holder < nranks; ++holder) {
    first_held_.push_back(distribution.held_before(holder, window.first_pair));
  }
  std::vector<std::vector<std::int64_t>> bands(nranks);
  std::size_t most_bands = 0;
  for (std::int64_t band = window.first_panel / 2; band < window.end_panel / 2; ++band) {
    const std::int64_t worker = distribution.band_workers[band];
    // The window at the equator writes all coefficients, also those that no ring contributes to.
    const bool idle = window.first_pair > 0 &&
                      std::max(npairs[2 * band], npairs[2 * band + 1]) <= window.first_pair;
    if (worker == kNoRank || idle) continue;
    bands[worker].push_back(band);
    most_bands = std::max(most_bands, bands[worker].size());
  }

  const std::int64_t band_bytes =
      2 * ncomponents * std::max<std::int64_t>(window.end_pair - window.first_pair, 1) * kRowBytes;
  const std::size_t per_round =
      threads * std::max<std::int64_t>(kRoundBytesPerThread / band_bytes, 1);
  for (std::size_t first = 0; first < most_bands; first += per_round) {
    std::vector<std::span<const std::int64_t>> chosen;
    for (const std::span<const std::int64_t> all : bands) {
      const auto rest = all.subspan(std::min(first, all.size()));
      chosen.push_back(rest.first(std::min(per_round, rest.size())));
    }
    add_round(npairs, chosen);
  }
}

std::int64_t Transposition::count_held(int holder, std::int64_t end_pair) const {
  const std::int64_t end = distribution_.held_before(holder, std::min(end_pair, window_.end_pair));
  return std::max<std::int64_t>(end - first_held_[holder], 0);
}

// `bands` are those of each worker.
void Transposition::add_round(std::span<const std::int64_t> npairs,
                              std::span<const std::span<const std::int64_t>> bands) {
  const int rank = distribution_.rank;
  Round round = {{}, {0}, held_pairs_, {0}};
  for (int worker = 0; worker < distribution_.nranks(); ++worker) {
    for (const std::int64_t band : bands[worker]) {
      for (const std::int64_t panel : {2 * band, 2 * band + 1}) {
        const std::int64_t count = count_held(rank, npairs[panel]);
        held_[panel - window_.first_panel] = {held_pairs_, count};
        held_pairs_ += count;
        if (worker != rank) continue;
        const std::int64_t end = std::clamp(npairs[panel], window_.first_pair, window_.end_pair);
        round.panels.push_back({panel, end - window_.first_pair, {}});
      }
    }
    round.held_starts.push_back(held_pairs_ - round.held_place);
  }
  std::int64_t place = 0;
  for (int holder = 0; holder < distribution_.nranks(); ++holder) {
    for (OwnPanel& own : round.panels) {
      own.blocks.push_back({place, count_held(holder, npairs[own.panel])});
      if (holder != rank) place += own.blocks.back().npairs;
    }
    round.buffer_starts.push_back(place);
  }
  if (std::max(place, round.held_starts.back()) > Exchange::kMostUnits) {
    throw Error(ErrorCode::limit_exceeded,
                "one round of the exchange would bring this rank more than 512 GiB; spread the "
                "rings over more ranks, or lower memory_budget");
  }
  buffer_pairs_ = std::max(buffer_pairs_, place);
  rounds_.push_back(std::move(round));
}

std::int64_t Transposition::held_bytes(std::int64_t ncomponents) const {
  return held_pairs_ * ncomponents * kRowBytes;
}

// MPI wants distinct addresses even for empty buffers.
std::int64_t Transposition::buffer_bytes(std::int64_t ncomponents) const {
  return (buffer_pairs_ * ncomponents + 1) * kRowBytes;
}

// Scratch space, then the rows of one band.
std::int64_t Transposition::thread_bytes(std::int64_t ncomponents,
                                         std::int64_t scratch_bytes) const {
  return scratch_bytes + 2 * ncomponents * (window_.end_pair - window_.first_pair) * kRowBytes;
}

std::int64_t Transposition::workspace_bytes(std::int64_t ncomponents, int threads,
                                            std::int64_t scratch_bytes) const {
  return Exchange::kRoundsInFlight * buffer_bytes(ncomponents) +
         threads * thread_bytes(ncomponents, scratch_bytes);
}

std::byte* Transposition::buffer(const TranspositionCall& call, std::int64_t round) const {
  return call.workspace +
         round % Exchange::kRoundsInFlight * buffer_bytes(std::ssize(call.alm.components));
}

void Transposition::describe(std::byte* held_rows, std::int64_t ncomponents, std::int64_t first,
                             std::int64_t end, tesseral_phases* panels) const {
  const std::int64_t skipped = first - first_held_[distribution_.rank];
  for (std::int64_t panel = window_.first_panel; panel < window_.end_panel; ++panel) {
    const Block& block = held_[panel - window_.first_panel];
    const std::int64_t count = std::min(block.npairs - skipped, end - first);
    panels[panel] = {};
    if (count <= 0) continue;
    panels[panel] = {held_rows + (block.place * ncomponents + skipped) * kRowBytes, 0, count,
                     block.npairs};
  }
}

void Transposition::run(const TranspositionCall& call) const {
  const std::int64_t nrounds = std::ssize(rounds_);
  if (call.direction == engine::kToMaps) {
    for (std::int64_t round = 0; round < nrounds; ++round) {
      call.exchange.wait(round);  // For the earlier round that had the same buffer.
      compute(call, round);
      start(call, round);
    }
    call.exchange.wait_for_all();
  } else if (nrounds > 0) {
    start(call, 0);
    for (std::int64_t round = 0; round < nrounds; ++round) {
      if (round + 1 < nrounds) start(call, round + 1);
      call.exchange.wait(round);
      compute(call, round);
    }
  }
}

void Transposition::start(const TranspositionCall& call, std::int64_t round) const {
  const std::int64_t pair_bytes = std::ssize(call.alm.components) * kRowBytes;
  const Round& plan = rounds_[round];
  const Messages worker = {buffer(call, round), plan.buffer_starts};
  const Messages holder = {call.held_rows + plan.held_place * pair_bytes, plan.held_starts};
  const bool to_maps = call.direction == engine::kToMaps;
  call.exchange.start(round, to_maps ? worker : holder, to_maps ? holder : worker, pair_bytes);
}

void Transposition::compute(const TranspositionCall& call, std::int64_t round) const {
  const std::int64_t ncomponents = std::ssize(call.alm.components);
  const std::int64_t panel_bytes = thread_bytes(ncomponents, 0) / 2;
  std::byte* spaces = call.workspace + Exchange::kRoundsInFlight * buffer_bytes(ncomponents);
  const std::vector<OwnPanel>& panels = rounds_[round].panels;
  const std::int64_t per_task = call.resampler != nullptr ? 2 : 1;
  engine::parallel_for(
      call.threads, std::ssize(panels) / per_task, [&](std::int64_t task, int thread) {
        const OwnPanel* own = &panels[task * per_task];
        std::byte* scratch = spaces + thread * thread_bytes(ncomponents, call.scratch_bytes);
        tesseral_phases phases[2] = {};
        for (std::int64_t i = 0; i < per_task; ++i) {
          if (own[i].npairs == 0) continue;
          phases[i] = {scratch + call.scratch_bytes + i * panel_bytes, window_.first_pair,
                       own[i].npairs, own[i].npairs};
        }
        const auto copy = [&] {
          for (std::int64_t i = 0; i < per_task; ++i) {
            copy_rows(call, own[i], static_cast<std::byte*>(phases[i].rows), buffer(call, round));
          }
        };

        if (call.direction == engine::kToAlm) copy();
        if (call.resampler != nullptr) {
          call.resampler->run(call.direction, own->panel / 2, call.alm, call.write, phases,
                              scratch);
        } else if (distribution_.panels.in_use(own->panel)) {
          call.direct.run(call.direction, own->panel, call.alm, call.write, phases[0], scratch);
        }
        if (call.direction == engine::kToMaps) copy();
        // Thread 0 is the caller's.
        if (thread == 0) call.exchange.progress();
      });
}

// Between a panel's rows on all pairs of the window and its blocks for each holder.
void Transposition::copy_rows(const TranspositionCall& call, const OwnPanel& own, std::byte* rows,
                              std::byte* buffer) const {
  constexpr std::int64_t kHalf = kRowBytes / 2;
  const std::int64_t ncomponents = std::ssize(call.alm.components);
  for (int holder = 0; holder < distribution_.nranks(); ++holder) {
    const bool local = holder == distribution_.rank;
    const Block& block = local ? held_[own.panel - window_.first_panel] : own.blocks[holder];
    const HeldPair* held = distribution_.held_pairs[holder].data() + first_held_[holder];
    std::byte* posted = (local ? call.held_rows : buffer) + block.place * ncomponents * kRowBytes;
    for (std::int64_t component = 0; component < ncomponents; ++component) {
      for (std::int64_t i = 0; i < block.npairs; ++i, posted += kRowBytes) {
        std::byte* row =
            rows + (component * own.npairs + held[i].pair - window_.first_pair) * kRowBytes;
        if (call.direction == engine::kToMaps) {
          std::memcpy(posted, row, kRowBytes);
          continue;
        }
        if (held[i].supplies[0]) std::memcpy(row, posted, kHalf);
        if (held[i].supplies[1]) std::memcpy(row + kHalf, posted + kHalf, kHalf);
      }
    }
  }
}

}  // namespace tesseral::mpi
