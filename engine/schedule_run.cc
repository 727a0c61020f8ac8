#include "engine/schedule_run.h"

#include <algorithm>
#include <chrono>

#include "engine/threads.h"

namespace tesseral::engine {
namespace {

// The Fourier stage reads one band even if there are no orders.
std::int64_t descriptor_count(const Schedule& schedule) {
  return std::max<std::int64_t>(schedule.route.panels->size(), 2);
}

std::int64_t descriptor_bytes(const Schedule& schedule) {
  return aligned_bytes(descriptor_count(schedule) * std::int64_t{sizeof(tesseral_phases)});
}

struct ScheduleRun {
  void run_pass(std::int64_t first_panel, std::int64_t end_panel) const {
    std::fill_n(panels, descriptor_count(schedule), tesseral_phases{});
    const std::int64_t total_pairs = route.fourier->first_pair(route.fourier->nbatches());
    std::byte* chunk_rows = place(first_panel, end_panel, 0, total_pairs, rows);
    if (direction == kToMaps) resample(first_panel, end_panel);
    std::int64_t first_batch = 0;
    for (const std::int64_t end_batch : schedule.chunk_ends) {
      place(schedule.resampled_panels, route.panels->size(), route.fourier->first_pair(first_batch),
            route.fourier->first_pair(end_batch), chunk_rows);
      if (direction == kToMaps) legendre(write);
      fourier(first_batch, end_batch, first_panel == 0 ? write : Write::add);
      if (direction == kToAlm) legendre(first_batch == 0 ? write : Write::add);
      first_batch = end_batch;
    }
    if (direction == kToAlm) resample(first_panel, end_panel);
  }

  // Gives these panels their rows for these pairs. Returns the first free byte.
  std::byte* place(std::int64_t first_panel, std::int64_t end_panel, std::int64_t first_pair,
                   std::int64_t end_pair, std::byte* free) const {
    for (std::int64_t panel = first_panel; panel < end_panel; ++panel) {
      const std::int64_t count = std::min(schedule.npairs(panel), end_pair) - first_pair;
      panels[panel] =
          count > 0 ? tesseral_phases{free, first_pair, count, count} : tesseral_phases{};
      free += panels[panel].npairs * std::ssize(maps.components) * kRowBytes;
    }
    return free;
  }

  template <class Task>
  void run_stage(double StageTimes::*stage, std::int64_t first, std::int64_t end,
                 const Task& task) const {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = times != nullptr ? Clock::now() : Clock::time_point();
    parallel_for(threads, end - first, [&](std::int64_t i, int thread) {
      task(first + i, scratch + thread * schedule.scratch_bytes);
    });
    if (times != nullptr)
      times->*stage += std::chrono::duration<double>(Clock::now() - start).count();
  }

  // In each stage the costliest tasks come first.
  void resample(std::int64_t first_panel, std::int64_t end_panel) const {
    run_stage(&StageTimes::legendre, first_panel / 2, end_panel / 2,
              [&](std::int64_t band, std::byte* space) {
                route.resampler->run(direction, band, alm, write, panels + 2 * band, space);
              });
  }

  void legendre(Write write_alm) const {
    run_stage(&StageTimes::legendre, schedule.resampled_panels, route.panels->size(),
              [&](std::int64_t panel, std::byte* space) {
                if (!route.panels->in_use(panel)) return;
                route.direct->run(direction, panel, alm, write_alm, panels[panel], space);
              });
  }

  void fourier(std::int64_t first_batch, std::int64_t end_batch, Write write_maps) const {
    run_stage(&StageTimes::fourier, first_batch, end_batch,
              [&](std::int64_t batch, std::byte* space) {
                route.fourier->run(direction, batch, panels, maps, write_maps, space);
              });
  }

  const Schedule& schedule;
  const Route& route;
  Direction direction;
  const Coefficients& alm;
  const Maps& maps;
  Write write;
  int threads;
  StageTimes* times;
  std::byte* scratch;
  tesseral_phases* panels;
  std::byte* rows;
};

}  // namespace

std::int64_t workspace_bytes(const Schedule& schedule, int threads) {
  return threads * schedule.scratch_bytes + descriptor_bytes(schedule) + schedule.phase_bytes;
}

void run_schedule(const Schedule& schedule, Direction direction, const Coefficients& alm,
                  const Maps& maps, Write write, int threads, std::byte* workspace,
                  StageTimes* times) {
  std::byte* descriptors = workspace + threads * schedule.scratch_bytes;
  const ScheduleRun run = {.schedule = schedule,
                           .route = schedule.route,
                           .direction = direction,
                           .alm = alm,
                           .maps = maps,
                           .write = write,
                           .threads = threads,
                           .times = times,
                           .scratch = workspace,
                           .panels = reinterpret_cast<tesseral_phases*>(descriptors),
                           .rows = descriptors + descriptor_bytes(schedule)};
  std::int64_t first_panel = 0;
  for (const std::int64_t end_panel : schedule.pass_ends) {
    run.run_pass(first_panel, end_panel);
    first_panel = end_panel;
  }
}

}  // namespace tesseral::engine
