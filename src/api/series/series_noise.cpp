// Noise from pseudo-residuals: differences of neighbouring samples, scaled so that noise alone
// gives each the same deviation (Gasser, Sroka and Jennen-Steinmetz, Biometrika 73, 1986).
#include <numbers>

#include "api/series/sample_grid.hpp"
#include "core/median.hpp"
#include "core/require.hpp"
#include "operators/difference_rows.hpp"

namespace ellone {
namespace {

// A low order is spoilt by slopes, and a high one by more samples around each step or spike. Both
// raise the estimate, so the least counts.
constexpr Index highest_noise_order = 3;
// Residuals beyond this many deviations are signal.
constexpr double noise_cutoff = 3;
constexpr int trimming_passes = 4;
// If fewer residuals than this share are above rounding, they are edges and there is no noise.
constexpr double least_noisy_share = 0.25;

// The mean of the samples at each time that has any, and contrasts among those of one time.
struct Means {
  explicit Means(const SampleGrid& grid) {
    for (Index k = 0; k < std::ssize(grid.known_points); ++k) {
      const double value = grid.known_values[k];
      if (k == 0 || grid.known_points[k] != grid.known_points[k - 1]) {
        positions.push_back(grid.positions[grid.known_points[k]]);
        values.push_back(value);
        counts.push_back(1);
        continue;
      }
      const double count = ++counts.back(), off = value - values.back();
      contrasts.push_back(std::abs(off) * std::sqrt((count - 1) / count));
      values.back() += off / count;
    }
  }

  std::vector<double> positions, values, counts, contrasts;
};

// Their moduli; 0 for one that is rounding.
std::vector<double> pseudo_residuals(const Means& means, Index order) {
  std::vector<double> residuals;
  const std::vector<double> rows = difference_rows(means.positions, order);
  for (Index i = 0; i + order < std::ssize(means.values); ++i) {
    double sum = 0, moduli = 0, variance = 0;
    for (Index c = 0; c <= order; ++c) {
      const double entry = rows[i * (order + 1) + c];
      sum += entry * (means.values[i + c] - means.values[i]);
      moduli += std::abs(entry * means.values[i + c]);
      variance += entry * entry / means.counts[i + c];
    }
    const bool is_rounding = std::abs(sum) <= rounding_margin * epsilon<double> * moduli;
    residuals.push_back(is_rounding ? 0 : std::abs(sum) / std::sqrt(variance));
  }
  return residuals;
}

// The median gives a start. The mean square within the cutoff then wastes fewer of the samples.
double trimmed_deviation(std::vector<double> residuals) {
  const auto all = static_cast<double>(residuals.size());
  std::erase(residuals, 0.0);
  if (static_cast<double>(residuals.size()) < least_noisy_share * all) return 0;
  const double density =
      std::exp(-noise_cutoff * noise_cutoff / 2) / std::sqrt(2 * std::numbers::pi);
  const double trimmed_variance =
      1 - 2 * noise_cutoff * density / std::erf(noise_cutoff / std::numbers::sqrt2);
  double deviation = median_of(residuals) / normal_median_modulus;
  for (int pass = 0; pass < trimming_passes; ++pass) {
    double squares = 0, count = 0;
    for (const double residual : residuals) {
      const double ratio = residual / deviation;
      if (ratio <= noise_cutoff) squares += ratio * ratio, ++count;
    }
    deviation *= std::sqrt(squares / count / trimmed_variance);
  }
  return deviation;
}

}  // namespace

double noise_on(const SampleGrid& grid) {
  const Means means(grid);
  // Rows that were merely copied say nothing of the noise.
  std::vector<double> contrasts = means.contrasts;
  std::erase(contrasts, 0.0);
  std::optional<double> least;
  for (Index order = 1; order <= highest_noise_order && order < std::ssize(means.values); ++order) {
    std::vector<double> residuals = pseudo_residuals(means, order);
    residuals.insert(residuals.end(), contrasts.begin(), contrasts.end());
    least = std::min(least.value_or(HUGE_VAL), trimmed_deviation(std::move(residuals)));
  }
  return least.value_or(contrasts.empty() ? 0 : trimmed_deviation(contrasts));
}

double working_noise(const SampleGrid& grid, double estimate) {
  constexpr double trace_share = 1e-7;  // of the range: too little to see, and far above rounding
  const auto [low, high] = std::ranges::minmax(grid.known_values);
  const double range = high > low ? high - low : high != 0 ? std::abs(high) : 1;
  return estimate > 0 ? estimate : trace_share * range;
}

double estimate_noise(const TimeSeries& samples) { return noise_on(SampleGrid(samples)); }

}  // namespace ellone
