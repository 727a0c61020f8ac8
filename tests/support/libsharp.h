// Debian's libsharp, as an independent reference.
#ifndef TESSERAL_TESTS_SUPPORT_LIBSHARP_H_
#define TESSERAL_TESTS_SUPPORT_LIBSHARP_H_

#include <span>
#include <vector>

#include "tests/support/fields.h"

namespace tesseral::test {

// Like direct_sum(), on one thread, for synthesis, analysis, their adjoints and the gradient. The
// layout must hold every order up to its mmax.
std::vector<double> libsharp_transform(const Problem& problem, Operator op,
                                       std::span<const double> in);

}  // namespace tesseral::test

#endif  // TESSERAL_TESTS_SUPPORT_LIBSHARP_H_
