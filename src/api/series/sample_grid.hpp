// The distinct times of a series in their order, and where each sample lies among them.
#pragma once

#include "ellone/recover/series.hpp"

namespace ellone {

struct SampleGrid {
  explicit SampleGrid(const TimeSeries& samples);

  Index size() const { return std::ssize(times); }
  // Whether the positions are 0, 1, 2 and so on.
  bool is_even() const;
  // Makes it that, with further points where no sample lies. Throws if the times do not allow it.
  void make_even();
  // With the facts of the grid, and values at its points as those at the samples.
  SeriesFit result(const Summary& summary, Fit fit) const;
  std::vector<double> at_samples(View<const double> at_points) const;
  // The point may lie beyond the ends of an even grid.
  Event event(Index point, double size) const;

  // Of each point.
  std::vector<double> times;
  std::vector<double> positions;    // in steps from the first
  std::vector<Index> first_sample;  // or -1
  double step = 1;                  // the median of those between the samples
  Index repeats = 0;
  // Of each sample.
  std::vector<Index> points;
  // Of each sample that is no gap, in the order of time.
  std::vector<Index> known_points;
  std::vector<double> known_values;
};

double noise_on(const SampleGrid& grid);
// That, or for exact data a trace of noise, since lam = 0 would leave gaps and knots undecided.
double working_noise(const SampleGrid& grid, double estimate);

}  // namespace ellone
