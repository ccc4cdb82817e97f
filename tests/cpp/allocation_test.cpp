// A step allocates nothing. The linker sends the library's allocations through these wrappers.
#include <atomic>

#include "ellone/operators/algebra.hpp"
#include "ellone/operators/transforms.hpp"
#include "ellone/problems/sensing.hpp"
#include "ellone/recover/recover.hpp"
#include "helpers.hpp"

namespace {
std::atomic<long> allocations = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
void* __real_malloc(std::size_t);
void* __real__Znwm(std::size_t);
int __real_posix_memalign(void**, std::size_t, std::size_t);

void* __wrap_malloc(std::size_t bytes) { return ++allocations, __real_malloc(bytes); }
void* __wrap__Znwm(std::size_t bytes) { return ++allocations, __real__Znwm(bytes); }
int __wrap_posix_memalign(void** memory, std::size_t alignment, std::size_t bytes) {
  return ++allocations, __real_posix_memalign(memory, alignment, bytes);
}
}
// NOLINTEND(bugprone-reserved-identifier)

namespace ellone::tests {
namespace {

// How many of the first 60 iterations allocate. Each stage of a solve does, as it starts.
int allocating_iterations(const Operator<double>& A, const std::vector<double>& b, Fit fit,
                          const char* method = "auto") {
  long seen = allocations;
  int count = 0;
  const auto watch = [&](const Progress& p) {
    count += allocations.exchange(0) != std::exchange(seen, 0) ? 1 : 0;
    return p.iteration == 60;
  };
  const auto r =
      recover(A, b, l1<double>(), fit, {.method = method, .tol = 1e-12, .callback = watch});
  EXPECT_EQ(r.iterations, 60);
  return count;
}

TEST(Allocation, StepsAllocateNothing) {
  const auto problem = problems::standard<double>(4096, 20, 1);
  const auto not_tight =
      problem.A * (adjoint(wavelet<double>({4096}, "db2")) + 0.5 * dct<double>({4096}));
  for (const Fit fit : {Fit(Noise{0.1}), Fit(Lam{0.07}), Fit(Tau{300})}) {
    EXPECT_EQ(allocating_iterations(not_tight, problem.b, fit), 1);
    EXPECT_EQ(allocating_iterations(problem.A, problem.b, fit), 2);
  }
}

TEST(Allocation, ThePapersMethodsAllocateOnlyAsTheyStart) {
  const auto problem = problems::standard<double>(4096, 60, 1);
  for (const char* method : {"nesta", "parnes", "spgl1", "proximity", "tfocs", "csalsa", "dadm"}) {
    EXPECT_EQ(allocating_iterations(problem.A, problem.b, Noise{0.1}, method), 1) << method;
  }
  for (const char* method : {"nesta", "fpc", "fpc_bb", "fista", "gpsr", "sparsa"}) {
    EXPECT_EQ(allocating_iterations(problem.A, problem.b, Lam{0.07}, method), 1) << method;
  }
}

}  // namespace
}  // namespace ellone::tests
