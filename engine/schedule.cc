#include "engine/schedule.h"

#include <algorithm>
#include <cmath>

namespace tesseral::engine {
namespace {

// The budget covers the scratch space of this many threads.
constexpr std::int64_t kBudgetedThreads = 2;

// Preparing a panel's coefficients, as each chunk does anew, costs as much as this many ring pairs.
constexpr double kPreparationCost = 30;

}  // namespace

Schedule::Schedule(const Route& stages, const ScheduleRequest& request) : route(stages) {
  const std::int64_t npanels = route.panels->size();
  const LegendreStage* coarse = route.resampler ? &route.resampler->legendre() : nullptr;
  for (std::int64_t panel = 0; panel < npanels; ++panel) {
    rows_before_.push_back(rows_before_.back() + npairs(panel));
    direct_tables_before_.push_back(direct_tables_before_.back() +
                                    route.direct->table_bytes(panel));
    coarse_tables_before_.push_back(coarse_tables_before_.back() +
                                    (coarse ? coarse->table_bytes(panel) : 0));
  }
  if (coarse != nullptr) {
    resampler_bytes_ = route.resampler->table_bytes() + coarse->shared_table_bytes();
    resampled_panels =
        route.exact_analysis || request.always_resample ? npanels : choose_resampled(request);
  }
  table_bytes = tables_with(resampled_panels);
  scratch_bytes = scratch_with(resampled_panels, request.ncomponents);
  const std::int64_t room = room_with(resampled_panels, request);
  const std::int64_t resident = cut_passes(room);
  phase_bytes = request.ncomponents * (resident + cut_chunks(room - resident, request));
}

std::int64_t Schedule::npairs(std::int64_t panel) const {
  if (!route.exact_analysis) return route.direct->npairs(panel);
  return route.panels->in_use(panel) ? std::ssize(route.direct->highest_orders()) : 0;
}

std::int64_t Schedule::tables_with(std::int64_t resampled) const {
  std::int64_t bytes = route.fourier->table_bytes();
  if (resampled > 0) bytes += resampler_bytes_ + coarse_tables_before_[resampled];
  if (resampled < route.panels->size()) {
    bytes += route.direct->shared_table_bytes() + direct_tables_before_.back() -
             direct_tables_before_[resampled];
  }
  return bytes;
}

std::int64_t Schedule::scratch_with(std::int64_t resampled, std::int64_t ncomponents) const {
  return std::max({route.fourier->scratch_bytes(), route.direct->scratch_bytes(ncomponents),
                   resampled > 0 ? route.resampler->scratch_bytes(ncomponents) : 0});
}

// For the phases of one component.
std::int64_t Schedule::room_with(std::int64_t resampled, const ScheduleRequest& request) const {
  const std::int64_t left = request.budget - tables_with(resampled) -
                            kBudgetedThreads * scratch_with(resampled, request.ncomponents);
  return std::max(left, request.least_phase_bytes) / request.ncomponents;
}

// Resampling a band saves rings, but its phases take room from the chunks of the other bands.
std::int64_t Schedule::choose_resampled(const ScheduleRequest& request) const {
  const Panels& panels = *route.panels;
  const auto terms = [&](std::int64_t panel) {
    return panels.in_use(panel) ? static_cast<double>(panels.lmax() - panels.order(panel, 0)) : 0;
  };
  // The share of a panel's rings and degrees that is not skipped as negligible.
  constexpr double kStepsPerTerm = 0.8 / 2;
  double direct_terms = 0;
  for (std::int64_t panel = 0; panel < panels.size(); ++panel) direct_terms += terms(panel);

  const auto band_cost = static_cast<double>(route.resampler->cost());
  std::int64_t best = 0;
  double least_cost = INFINITY;
  double saving = 0;
  for (std::int64_t end = 0; end <= panels.size(); end += 2) {
    const std::int64_t left = room_with(end, request) - whole_bytes(0, end);
    const std::int64_t direct = whole_bytes(end, panels.size());
    if (left < 0 || (left == 0 && direct > 0)) break;
    const double nchunks = direct == 0 ? 0 : std::ceil(static_cast<double>(direct) / left);
    const double cost = kPreparationCost * kStepsPerTerm * direct_terms * (nchunks - 1) - saving;
    if (cost < least_cost) {
      least_cost = cost;
      best = end;
    }
    if (end == panels.size()) break;
    if (panels.in_use(end) || panels.in_use(end + 1)) saving -= band_cost;
    for (const std::int64_t panel : {end, end + 1}) {
      const std::int64_t fewer = npairs(panel) - route.resampler->legendre().npairs(panel);
      saving += kStepsPerTerm * terms(panel) * static_cast<double>(fewer);
      direct_terms -= terms(panel);
    }
  }
  return best;
}

// Returns the bytes of the largest pass.
std::int64_t Schedule::cut_passes(std::int64_t room) {
  std::int64_t largest = 0;
  std::int64_t first = 0;
  do {
    std::int64_t end = std::min(first + 2, resampled_panels);
    while (end < resampled_panels && whole_bytes(first, end + 2) <= room) end += 2;
    largest = std::max(largest, whole_bytes(first, end));
    pass_ends.push_back(end);
    first = end;
  } while (first < resampled_panels);
  return largest;
}

// Returns the bytes of the largest chunk.
std::int64_t Schedule::cut_chunks(std::int64_t room, const ScheduleRequest& request) {
  const FourierStage& fourier = *route.fourier;
  const std::int64_t nbatches = fourier.nbatches();
  if (resampled_panels == route.panels->size() || nbatches == 0) {
    chunk_ends = {nbatches};
    return 0;
  }
  const std::int64_t total_pairs = fourier.first_pair(nbatches);
  std::vector<std::int64_t> ending_at(total_pairs + 1);
  for (std::int64_t panel = resampled_panels; panel < route.panels->size(); ++panel) {
    ++ending_at[npairs(panel)];
  }
  std::vector<std::int64_t> bytes_before = {0};
  for (std::int64_t pair = 0, rows = route.panels->size() - resampled_panels; pair < total_pairs;
       ++pair) {
    rows -= ending_at[pair];
    bytes_before.push_back(bytes_before.back() + rows * kRowBytes);
  }

  std::int64_t largest = 0;
  for (std::int64_t first = 0; first < nbatches; first = chunk_ends.back()) {
    const auto bytes_to = [&](std::int64_t end) {
      return bytes_before[fourier.first_pair(end)] - bytes_before[fourier.first_pair(first)];
    };
    // A chunk that ends inside a tile makes two short ones of it.
    std::int64_t end = first + 1;
    std::int64_t whole_tiles = 0;
    for (std::int64_t next = end;
         next <= nbatches && bytes_to(next) <= room &&
         fourier.first_pair(next) - fourier.first_pair(first) <= request.rings_per_chunk;
         ++next) {
      end = next;
      if (end == nbatches || fourier.first_pair(end) % request.rings_per_tile == 0) {
        whole_tiles = end;
      }
    }
    chunk_ends.push_back(4 * (whole_tiles - first) >= 3 * (end - first) ? whole_tiles : end);
    largest = std::max(largest, bytes_to(chunk_ends.back()));
  }
  return largest;
}

}  // namespace tesseral::engine
