// Sparse deconvolution. Noise alone correlates with no shift of the kernel by more than the
// universal threshold (Donoho and Johnstone, Biometrika 81, 1994), so that lam leaves few spikes
// that are noise.
#include "api/series/sample_grid.hpp"
#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/sensing.hpp"
#include "ellone/recover/recover.hpp"

namespace ellone {

SeriesFit fit_spikes(const TimeSeries& samples, View<const double> kernel,
                     std::optional<Index> origin, std::optional<Fit> fit, const Options& options) {
  const Index taps = kernel.size();
  require_finite(Data<double>(kernel), "kernel");
  require(std::ranges::any_of(kernel, [](double tap) { return tap != 0; }),
          "the kernel is 0 everywhere");
  const Index own_tap = origin.value_or(taps / 2);
  require(0 <= own_tap && own_tap < taps, "the kernel's origin must be from 0 to {}, not {}",
          taps - 1, own_tap);
  require(options.bounds.lower.size() <= 1 && options.bounds.upper.size() <= 1,
          "the bounds on spikes must be single numbers");
  SampleGrid grid(samples);
  grid.make_even();

  // x has a margin as far as the kernel reaches, so nothing that is measured has wrapped around.
  const Index n = grid.size() + taps - 1, first_output = (taps - 1) / 2;
  const Index first_spike = taps - 1 - own_tap;
  const auto blur = convolution<double>(n, kernel, taps);
  std::vector<Index> rows = grid.known_points;
  for (Index& row : rows) row += first_output;

  std::optional<double> noise;
  if (!fit) {
    noise = noise_on(grid);
    const auto count = static_cast<double>(grid.points.size());
    const double samples_per_time = count / (count - static_cast<double>(grid.repeats));
    fit = Lam{working_noise(grid, *noise) * VectorMath<double>(1).norm(kernel) *
              std::sqrt(2 * std::log(std::max<Index>(n, 2)) * samples_per_time)};
  }
  const auto result = recover(select(blur, rows), grid.known_values, l1<double>(), *fit, options);

  SeriesFit found = grid.result(result, *fit);
  found.noise = noise;
  const View<const double> x(result.x);
  std::vector<double> blurred(n);
  blur.apply(x, blurred);
  found.fitted = grid.at_samples(View<const double>(blurred).part(first_output, grid.size()));
  found.spikes = grid.at_samples(x.part(first_spike, grid.size()));
  for (Index j = 0; j < n; ++j) {
    if (x[j] != 0) found.events.push_back(grid.event(j - first_spike, x[j]));
  }
  return found;
}

}  // namespace ellone
