// Runs a job on a plan of any kind: the serial and the MPI build differ only in their plans.
#ifndef TESSERAL_BINDINGS_LIBSHARP_JOB_H_
#define TESSERAL_BINDINGS_LIBSHARP_JOB_H_

#include <functional>
#include <span>

#include "bindings/libsharp/problem.h"
#include "tesseral/plan.h"

namespace tesseral::sharp {

// Plan::execute_pointers, of a plan that was made for the job's problem.
template <typename Real>
using Execute =
    std::function<void(Operator, std::span<const Real* const>, std::span<Real* const>, Write)>;

// Calls one of the two, once, unless it throws first.
void transform(const Job& job, const Problem& problem, const Execute<float>& on_floats,
               const Execute<double>& on_doubles);

template <typename AnyPlan>
void transform(const Job& job, const Problem& problem, const AnyPlan& plan) {
  const auto execute = [&](auto... arguments) { plan.execute_pointers(arguments...); };
  transform(job, problem, execute, execute);
}

// Runs `body`, which makes the Problem, finds its plan and calls transform(). If that throws, fills
// the job's output with NaN and sets sharp_last_error().
void run_job(const Job& job, double* time, unsigned long long* opcnt,
             const std::function<void()>& body) noexcept;

}  // namespace tesseral::sharp

#endif  // TESSERAL_BINDINGS_LIBSHARP_JOB_H_
