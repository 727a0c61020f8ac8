#include "cli/backend_commands.h"

#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <exception>
#include <vector>

#include "cli/progress.h"
#include "cli/tuning_table.h"
#include "tesseral/autotune.h"
#include "tesseral/backends.h"
#include "tesseral/error.h"

namespace tesseral::cli {
namespace {

constexpr std::size_t kMaxFailuresShown = 20;

void print_backends(const Info& found) {
  std::puts("Looked in:");
  for (const std::string& place : found.search_path) std::printf("  %s\n", place.c_str());
  std::puts(found.backends.empty() ? "Backends: none" : "Backends:");
  std::vector<std::vector<std::string>> rows;
  for (const auto& backend : found.backends) {
    rows.push_back({backend->name,
                    backend->usable ? "priority " + std::to_string(backend->priority) : "refused",
                    backend->path + (backend->usable ? "" : " " + backend->reason)});
  }
  print_table(rows);
}

void print_info(const Info& found) {
  std::printf("Backend: %s (%s)\n", found.backend.empty() ? "none" : found.backend.c_str(),
              found.backend_reason.c_str());
  std::printf("CPU: %s\nFeatures:", found.cpu_model.c_str());
  for (const std::string& feature : found.cpu_features) std::printf(" %s", feature.c_str());
  std::puts("");
  print_backends(found);
  std::printf("Tuning cache: %s\n", found.tuning_cache.empty() ? "none; set TESSERAL_CACHE_DIR"
                                                               : found.tuning_cache.c_str());
  const auto tuning = stored_tuning();
  TuningReport in_force;
  for (const auto& entry : tuning->entries) {
    if (entry->fastest || entry->backend == found.backend) in_force.entries.push_back(entry);
  }
  print_tuning(in_force);
  for (const std::string& warning : tuning->warnings) std::printf("  Note: %s\n", warning.c_str());
}

int check_and_print(const std::string& file) try {
  ProgressBar bar;
  const auto result = check_backend(file, ProgressBar::callback, &bar);
  bar.clear();
  for (std::size_t i = 0; i < result->failures.size() && i < kMaxFailuresShown; ++i) {
    std::printf("  %s\n", result->failures[i].c_str());
  }
  const std::string checks = std::to_string(result->checks) + " checks";
  const std::string verdict =
      result->passed ? "passed all " + checks
                     : "FAILED " + std::to_string(result->failures.size()) + " of " + checks;
  std::printf("%s %s\n", result->backend.c_str(), verdict.c_str());
  return result->passed ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "tesseral: %s\n", error.what());
  return 1;
}

}  // namespace

int run_info(bool json) {
  const auto found = info();
  if (json) {
    std::fputs(found->json.c_str(), stdout);
  } else {
    print_info(*found);
  }
  return found->backend.empty() ? 1 : 0;
}

// The check runs in a child process, so that a backend that crashes gets a verdict too.
int run_check_backend(const std::string& file) {
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    const int code = check_and_print(file);
    std::fflush(nullptr);
    _exit(code);
  }
  int status = 0;
  if (child < 0 || waitpid(child, &status, 0) < 0) {
    throw Error(ErrorCode::io, "cannot start a process for the check");
  }
  if (WIFEXITED(status)) return WEXITSTATUS(status);
  std::printf("%s FAILED: it crashed (%s)\n", file.c_str(), strsignal(WTERMSIG(status)));
  return 1;
}

}  // namespace tesseral::cli
