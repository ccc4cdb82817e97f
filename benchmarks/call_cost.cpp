// What one call costs on the standard problem, beside FFTW's real FFT of the same length.
#include <benchmark/benchmark.h>
#include <fftw3.h>

#include "ellone/problems/sensing.hpp"
#include "ellone/recover/recover.hpp"

namespace {

constexpr int n = 262144;

void partial_dct(benchmark::State& state) {
  auto problem = ellone::problems::standard<double>(n, 60, 1);
  ellone::Workspace workspace(static_cast<int>(state.range(0)));
  std::vector<double> back(n);
  while (state.KeepRunningBatch(2)) {
    problem.A.apply(problem.x, problem.b, workspace);
    problem.A.adjoint(problem.b, back, workspace);
  }
}

void solve_per_call(benchmark::State& state) {
  const auto problem = ellone::problems::standard<double>(n, 60, 1);
  const auto solve = [&] {
    return recover(problem.A, problem.b, ellone::l1<double>(), ellone::Noise{problem.noise},
                   {.threads = state.range(0)});
  };
  const auto calls = solve().calls;
  while (state.KeepRunningBatch(calls)) benchmark::DoNotOptimize(solve());
}

void fftw_real_fft(benchmark::State& state, unsigned planning) {
  double* in = fftw_alloc_real(n);
  fftw_complex* out = fftw_alloc_complex(n / 2 + 1);
  fftw_plan plan = fftw_plan_dft_r2c_1d(n, in, out, planning);
  std::fill_n(in, n, 1.0);
  while (state.KeepRunning()) fftw_execute(plan);
  fftw_destroy_plan(plan);
  fftw_free(in);
  fftw_free(out);
}

void repeated(benchmark::internal::Benchmark* benchmark) {
  benchmark->UseRealTime()->Unit(benchmark::kMillisecond)->Repetitions(7)->ReportAggregatesOnly();
}

// FFTW comes last: ellone's estimated plans must not inherit what it measures.
BENCHMARK(partial_dct)->ArgName("threads")->Arg(1)->Arg(2)->Apply(repeated);
BENCHMARK(solve_per_call)->ArgName("threads")->Arg(1)->Arg(2)->Apply(repeated);
BENCHMARK_CAPTURE(fftw_real_fft, estimated, FFTW_ESTIMATE)->Apply(repeated);
BENCHMARK_CAPTURE(fftw_real_fft, measured, FFTW_MEASURE)->Apply(repeated);

}  // namespace
