// Prints what `tesseral info --json` would, and runs the conformance suite on the chosen backend.
#include <cstdio>

#include "tesseral/backends.h"

int main() {
  const auto found = tesseral::info();
  std::fputs(found->json.c_str(), stdout);
  if (found->backend.empty()) return 1;
  const auto result = tesseral::check_backend(found->backends[0]->path);
  for (const std::string& failure : result->failures) std::fprintf(stderr, "%s\n", failure.c_str());
  return result->passed ? 0 : 1;
}
