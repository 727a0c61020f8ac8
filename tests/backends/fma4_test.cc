// The shipped fma4.so passes the conformance suite, with its FMA4 instructions executed.
#include <gtest/gtest.h>

#include "conformance/conformance.h"
#include "engine/backend_file.h"
#include "engine/backend_loader.h"
#include "engine/file.h"
#include "engine/text.h"
#include "tests/backends/fma4_translator.h"

namespace tesseral::test {
namespace {

TEST(Fma4, ShippedBackendConforms) {
  const bool native = engine::unmet_needs(engine::this_cpu(), {"fma4"}).empty();
  if (!native) {
    ASSERT_EQ(engine::unmet_needs(engine::this_cpu(), {"fma"}), "");
    start_translating_fma4();
  }
  const engine::Cpu bulldozer{"Bulldozer", {"sse2", "sse4a", "avx", "fma4"}};
  const std::string path = engine::absolute_path("lib/tesseral/backends/fma4.so");
  const auto& backend = engine::load_backend(engine::inspect_backend(path, bulldozer));

  const Conformance result = conformance::run_suite(*backend.entry);
  EXPECT_TRUE(result.passed) << engine::join(result.failures, "\n");
  EXPECT_TRUE(native || translated_fma4_instructions() > 500) << translated_fma4_instructions();
}

}  // namespace
}  // namespace tesseral::test
