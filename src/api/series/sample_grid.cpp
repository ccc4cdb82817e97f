#include "api/series/sample_grid.hpp"

#include <numeric>

#include "core/median.hpp"
#include "core/require.hpp"

namespace ellone {
namespace {

// Times that are written with few digits, or that jitter, miss their grid by up to this many steps.
constexpr double grid_slack = 0.1;
// An even grid with more points than this for each sample is more likely a mistake in the times.
constexpr double most_points_per_sample = 100;

}  // namespace

SampleGrid::SampleGrid(const TimeSeries& samples) : points(samples.values.size()) {
  const Index count = std::ssize(samples.values);
  require(samples.times.empty() || std::ssize(samples.times) == count,
          "there are {} times for {} values", samples.times.size(), count);
  require_finite(Data<double>(samples.times), "times");
  const auto time_of = [&](Index i) {
    return samples.times.empty() ? static_cast<double>(i) : samples.times[i];
  };
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, time_of);
  // Times that differ by rounding alone, as 0.1 + 0.2 and 0.3 do, are one.
  const auto is_later = [](double a, double b) {
    return a - b > 2 * epsilon<double> * std::abs(a);
  };
  for (const Index i : order) {
    require(!std::isinf(samples.values[i]), "values[{}] is infinite", i);
    if (times.empty() || is_later(time_of(i), times.back())) {
      times.push_back(time_of(i));
      first_sample.push_back(i);
    }
    points[i] = size() - 1;
    if (std::isnan(samples.values[i])) continue;
    known_points.push_back(points[i]);
    known_values.push_back(samples.values[i]);
  }
  require(!known_values.empty(), "the signal has no value that is not a gap");
  repeats = count - size();

  std::vector<double> steps(size() - 1);
  for (Index i = 0; i + 1 < size(); ++i) steps[i] = times[i + 1] - times[i];
  if (!steps.empty()) step = median_of(steps);
  const double rounding =
      rounding_margin * epsilon<double> * std::max(-times.front(), times.back());
  const bool is_regular = std::ranges::all_of(steps, [&](double own) {
    return std::abs(own - step) <= std::min(rounding, grid_slack * step);
  });
  for (Index i = 0; i < size(); ++i)
    positions.push_back(is_regular ? static_cast<double>(i) : (times[i] - times[0]) / step);
  require(std::isfinite(positions.back()), "the times are too far apart");
}

bool SampleGrid::is_even() const {
  for (Index i = 0; i < size(); ++i) {
    if (positions[i] != static_cast<double>(i)) return false;
  }
  return true;
}

void SampleGrid::make_even() {
  if (is_even()) return;
  // The grid's step is the mean of those that are nearer to the shortest than to twice that.
  double shortest = step, sum = 0, count = 0;
  for (Index i = 1; i < size(); ++i) shortest = std::min(shortest, times[i] - times[i - 1]);
  for (Index i = 1; i < size(); ++i) {
    if (const double own = times[i] - times[i - 1]; own < 1.5 * shortest) sum += own, ++count;
  }
  const double unit = sum / count;
  std::vector<double> places(size());
  for (Index i = 1; i < size(); ++i)
    places[i] = places[i - 1] + std::round((times[i] - times[i - 1]) / unit);
  step = (times.back() - times[0]) / places.back();
  require(places.back() <= most_points_per_sample * static_cast<double>(size()),
          "deconvolution needs times on an even grid, but two of them are {:.6g} apart and most "
          "are much further",
          shortest);
  for (Index i = 0; i < size(); ++i) {
    require(std::abs((times[i] - times[0]) / step - places[i]) <= grid_slack,
            "deconvolution needs times on an even grid, but that of sample {} (from 1) lies "
            "between the points of one with steps of {:.6g}",
            first_sample[i] + 1, step);
  }

  const auto length = static_cast<Index>(places.back()) + 1;
  positions.resize(length);
  std::iota(positions.begin(), positions.end(), 0.0);
  std::vector<double> all_times(length);
  std::vector<Index> all_samples(length, -1);
  for (Index j = 0; j < length; ++j) all_times[j] = times[0] + step * positions[j];
  const auto moved = [&](Index point) { return static_cast<Index>(places[point]); };
  for (Index i = 0; i < size(); ++i) {
    all_times[moved(i)] = times[i];
    all_samples[moved(i)] = first_sample[i];
  }
  for (Index& point : points) point = moved(point);
  for (Index& point : known_points) point = moved(point);
  times = std::move(all_times);
  first_sample = std::move(all_samples);
}

SeriesFit SampleGrid::result(const Summary& summary, Fit fit) const {
  SeriesFit found;
  static_cast<Summary&>(found) = summary;
  found.fit = fit;
  found.step = step;
  found.repeats = repeats;
  return found;
}

std::vector<double> SampleGrid::at_samples(View<const double> at_points) const {
  std::vector<double> values;
  for (const Index point : points) values.push_back(at_points[point]);
  return values;
}

Event SampleGrid::event(Index point, double size) const {
  const Index nearest = std::clamp<Index>(point, 0, this->size() - 1);
  Event found = {times[nearest] + step * static_cast<double>(point - nearest), size};
  if (point == nearest && first_sample[point] >= 0) found.sample = first_sample[point];
  return found;
}

}  // namespace ellone
