// Steps, trends and spikes in a series of samples, which may have gaps and uneven times.
#pragma once

#include <optional>
#include <vector>

#include "ellone/recover/fit.hpp"
#include "ellone/recover/options.hpp"
#include "ellone/recover/summary.hpp"

namespace ellone {

struct TimeSeries {
  /// NaN is a gap.
  std::vector<double> values;
  /// One for each value, in any order; they may repeat. Empty stands for 0, 1, 2 and so on.
  std::vector<double> times = {};
};

/// A step, a knot or a spike.
struct Event {
  double time = 0;
  /// The jump of the fit, or of its derivative of order - 1 by time; or the height of the spike.
  double size = 0;
  /// The first sample at that time, if there is one.
  std::optional<Index> sample = {};
};

/// The calls, seconds and stages are those of all solves, and the rest is of the one returned.
struct SeriesFit : Summary {
  /// As it was given, or the lam that was chosen.
  Fit fit;
  /// The estimated deviation of the noise, if lam was chosen from it.
  std::optional<double> noise;
  /// The search for lam was still improving when it came to one that it could not prove.
  bool may_want_larger_lam = false;
  /// At each sample, in their order: the fit, which fills the gaps, and the spike if it has spikes.
  std::vector<double> fitted, spikes;
  /// In the order of time.
  std::vector<Event> events;
  /// The usual time from one sample to the next. R(x) counts time in such steps.
  double step = 1;
  /// How many samples share their time with an earlier one.
  Index repeats = 0;
};

/// The standard deviation of white noise on the samples, from what a polynomial through its
/// neighbours leaves of each. Steps and spikes count little. It is 0 if most of them leave nothing.
double estimate_noise(const TimeSeries& samples);

/// Trend filtering: R(x) is the l1 norm of divided_differences() of that order, so x is piecewise
/// constant for 1 and piecewise linear for 2. Without a fit, lam is that of a search for the least
/// |A x - b|^2 / noise^2 + 4 knots. x has an entry for each time that has a value, and is solved
/// for about the median of those. A gap gets the polynomial through the `order` entries around it.
SeriesFit fit_trend(const TimeSeries& samples, Index order = 2, std::optional<Fit> fit = {},
                    const Options& options = {});

/// Sparse deconvolution: R(x) is the l1 norm of spikes x, which may also lie beyond the ends. A
/// spike adds kernel[origin] at its own time; the default is length / 2, as in convolution(). The
/// times lie on an even grid, whose other points are gaps. Without a fit, lam is the universal
/// threshold, noise |kernel| sqrt(2 log n). Bounds are single numbers.
SeriesFit fit_spikes(const TimeSeries& samples, View<const double> kernel,
                     std::optional<Index> origin = {}, std::optional<Fit> fit = {},
                     const Options& options = {});

}  // namespace ellone
