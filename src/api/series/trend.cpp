// Trend filtering, and its lam. The knots and the order are an unbiased count of the degrees of
// freedom (Tibshirani and Taylor, "Degrees of freedom in lasso problems", Annals of Statistics 40,
// 2012), so |A x - b|^2 / noise^2 + 2 knots estimates the error of a fit, up to a constant.
#include "api/series/sample_grid.hpp"
#include "core/median.hpp"
#include "core/require.hpp"
#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/uneven.hpp"
#include "ellone/paths/many.hpp"
#include "ellone/recover/recover.hpp"
#include "operators/difference_rows.hpp"

namespace ellone {
namespace {

// Twice Stein's price. The count of knots is itself noisy, and so is the estimate of the noise; at
// the price of 2, both lead to spurious knots for no smaller error.
constexpr double knot_price = 4;
// In units of the noise. Below it, the fit is nearly the data.
constexpr double first_trend_lam = 0.25;
// A direct method needs a few. One that takes more has met rounding, which a larger lam makes
// worse.
constexpr Index calls_per_trial = 20;
// A difference within this many roundings of its terms is no knot.
constexpr double knot_roundings = 16;

// The points of a grid that have a value. x lives on these alone, which makes it unique, and a gap
// the same as a time without a sample.
struct Measured {
  explicit Measured(const SampleGrid& grid) {
    for (const Index point : grid.known_points) {
      if (points.empty() || point != points.back()) {
        points.push_back(point);
        positions.push_back(grid.positions[point]);
      }
      rows.push_back(size() - 1);
    }
  }

  Index size() const { return std::ssize(points); }

  std::vector<Index> points;
  std::vector<double> positions;
  std::vector<Index> rows;  // the entry of x for each value
};

class Trend {
 public:
  struct Trial {
    Result<double> result;
    std::vector<Event> knots;
    double score = 0;
    bool is_last_proved = false;
  };

  Trend(const SampleGrid& grid, const Measured& measured, Index order)
      : grid_(grid),
        measured_(measured),
        order_(order),
        centre_(median_of(grid.known_values)),
        b_(grid.known_values),
        rows_(difference_rows(measured.positions, order)),
        A_(select(identity<double>(measured.size()), measured.rows)),
        // First differences do not depend on the times.
        penalty_(order == 1 || (grid.is_even() && measured.size() == grid.size())
                     ? total_variation<double>(measured.size(), {.order = order})
                     : l1(divided_differences<double>(measured.positions, order))) {
    for (double& value : b_) value -= centre_;
  }

  Trial solve(Fit fit, const Options& options) const {
    Trial trial = {recover(A_, b_, penalty_, fit, options)};
    trial.knots = knots_of(trial.result.x);
    return trial;
  }

  // A piece of the fit is about (lam / noise)^(1 / order) samples long or more, so each rung of the
  // ladder doubles that. The residual rises with lam, so the climb ends where it alone scores worse
  // than the best. Two half rungs follow.
  Trial search(double noise, Options options) const {
    const double rung = std::exp2(order_), seconds = options.max_seconds;
    const auto misfit = [&](const Trial& trial) {
      return std::pow(trial.result.residual_norm / noise, 2);
    };
    std::vector<Summary> solves;
    std::optional<Trial> best;
    std::optional<Status> stop;
    const auto may_climb_from = [&](double lam) {
      Trial trial = solve(Lam{lam}, options);
      const Status status = solves.emplace_back(trial.result).status;
      if (options.method == "auto")
        options.max_calls = std::min(options.max_calls, calls_per_trial);
      options.max_seconds = seconds - together(solves).seconds;
      if (status == Status::cancelled || status == Status::time_limit) stop = status;
      if (options.max_seconds <= 0 && !stop) stop = Status::time_limit;
      const bool is_proved = status == Status::optimal, has_knots = !trial.knots.empty();
      const double squares = misfit(trial);
      trial.score = squares + knot_price * static_cast<double>(trial.knots.size());
      if (!best || (is_proved && trial.score < best->score)) best = std::move(trial);
      return is_proved && has_knots && squares < best->score && !stop;
    };
    double lam = first_trend_lam * noise;
    while (may_climb_from(lam)) lam *= rung;
    const double middle = best->result.lam;
    const bool is_last_proved =
        !stop && solves.back().status != Status::optimal && middle * rung == lam;
    for (const double factor : {std::sqrt(rung), 1 / std::sqrt(rung)}) {
      if (!stop && best->result.status == Status::optimal) may_climb_from(factor * middle);
    }
    best->is_last_proved = is_last_proved;
    const Summary all = together(solves);
    Summary& result = best->result;
    result.status = stop.value_or(result.status);
    result.iterations = all.iterations;
    result.calls = all.calls;
    result.seconds = all.seconds;
    result.stages = all.stages;
    return std::move(*best);
  }

  SeriesFit answer(Trial trial, Fit fit) const {
    SeriesFit found = grid_.result(trial.result, fit);
    found.fitted = grid_.at_samples(filled(trial.result.x));
    for (double& value : found.fitted) value += centre_;
    found.may_want_larger_lam = trial.is_last_proved;
    found.events = std::move(trial.knots);
    return found;
  }

 private:
  // At a gap, the polynomial through the `order` values around it: the last level, or the chord.
  std::vector<double> filled(const Vector<double>& x) const {
    const std::vector<double>& nodes = measured_.positions;
    std::vector<double> values(grid_.size());
    for (Index point = 0, next = 0; point < grid_.size(); ++point) {
      if (next < measured_.size() && measured_.points[next] == point) {
        values[point] = x[next++];
        continue;
      }
      const Index first = std::clamp<Index>(next - (order_ + 1) / 2, 0, measured_.size() - order_);
      values[point] = x[first];
      for (Index i = first + 1; i < first + order_; ++i) {
        double term = x[i] - x[first];
        for (Index j = first; j < first + order_; ++j) {
          if (j != i) term *= (grid_.positions[point] - nodes[j]) / (nodes[i] - nodes[j]);
        }
        values[point] += term;
      }
    }
    return values;
  }

  // A step lies at the first sample of its new level, and any other knot in the middle of its row.
  std::vector<Event> knots_of(const Vector<double>& x) const {
    const double rounding = knot_roundings * epsilon<double> * x.cwiseAbs().maxCoeff();
    const double unit = std::pow(grid_.step, static_cast<double>(order_ - 1));
    std::vector<Event> knots;
    for (Index i = 0; i + order_ < measured_.size(); ++i) {
      double sum = 0, moduli = 0;
      for (Index c = 0; c <= order_; ++c) {
        sum += rows_[i * (order_ + 1) + c] * x[i + c];
        moduli += std::abs(rows_[i * (order_ + 1) + c]);
      }
      if (std::abs(sum) > rounding * moduli)
        knots.push_back(grid_.event(measured_.points[i + (order_ + 1) / 2], sum / unit));
    }
    return knots;
  }

  const SampleGrid& grid_;
  const Measured& measured_;
  Index order_;
  double centre_;  // R(x) does not see it, so an offset in the data need cost no digits
  std::vector<double> b_, rows_;
  Operator<double> A_;
  Penalty<double> penalty_;
};

}  // namespace

SeriesFit fit_trend(const TimeSeries& samples, Index order, std::optional<Fit> fit,
                    const Options& options) {
  require(options.bounds.lower.empty() && options.bounds.upper.empty(), "a trend takes no bounds");
  const SampleGrid grid(samples);
  const Measured measured(grid);
  require(measured.size() > order,
          "differences of order {} need values at {} different times, but there are {}", order,
          order + 1, measured.size());
  const Trend trend(grid, measured, order);
  if (fit) return trend.answer(trend.solve(*fit, options), *fit);
  const double noise = noise_on(grid);
  Trend::Trial best = trend.search(working_noise(grid, noise), options);
  const Lam chosen{best.result.lam};
  SeriesFit found = trend.answer(std::move(best), chosen);
  found.noise = noise;
  return found;
}

}  // namespace ellone
