// Finds the lam at which the answer on the working set meets a constraint. On a fixed support of an
// l1 norm, |r|^2 is affine in lam^2 and R(x) in lam. So the secant method in those variables lands
// on the root as soon as two of its points share the support.
#pragma once

#include "model/problem.hpp"

namespace ellone {

class RootFinder {
 public:
  struct Root {
    double lam;
    bool is_found;  // if not, it lies below
    bool is_stuck;
  };

  // The subproblem holds the answer for about `lam`, and is left with that for the result, which
  // is at least `floor`.
  template <class Subproblem>
  Root find(Subproblem& subproblem, Form form, double parameter, double lam, double floor,
            double accuracy) {
    const bool is_ball = form == Form::ball;
    if (parameter == 0) return {floor, false, !subproblem.solve(floor, accuracy)};
    const auto variable = [&](double of) { return is_ball ? of * of : of; };
    // It rises with lam.
    const auto excess = [&] {
      return is_ball ? subproblem.squares() - parameter * parameter
                     : parameter - subproblem.penalty();
    };
    // It is measured against the constraint, and by its worth against the objective.
    const auto allowed = [&](double at) {
      const double penalty = subproblem.penalty();
      return accuracy * (is_ball ? 2 * std::min(parameter * parameter, at * penalty)
                                 : std::min(parameter, subproblem.squares() / (2 * at)));
    };
    // Without a slope. |r| / lam falls with lam, so the first never overshoots.
    const auto guess = [&](double at) {
      if (!is_ball) return at * std::clamp(subproblem.penalty() / parameter, 1 / most_change, 2.0);
      return at * std::min(most_change,
                           parameter / std::sqrt(std::max(subproblem.squares(), tiny_square)));
    };

    double low = 0, high = infinity;
    double last = 0, last_excess = 0;
    // The first point was solved on another working set, so it only suggests the second.
    for (int step = 0; step < most_steps; ++step) {
      const double now = excess();
      if (step > 0) {
        if (std::abs(now) <= allowed(lam)) break;
        if (now > 0 && lam <= floor) return {lam, false, false};
        (now > 0 ? high : low) = lam;
        if (high - low <= narrowest_bracket * accuracy * lam) break;
      }
      if (step > 1) rate_ = (now - last_excess) / (variable(lam) - variable(last));
      const double aim = rate_ > 0 ? variable(lam) - now / rate_ : -1;
      double next = aim > 0 ? (is_ball ? std::sqrt(aim) : aim) : rate_ > 0 ? 0 : guess(lam);
      if (step > 1 && !(rate_ > 0))
        next = lam + (now > 0 ? -flat_growth : flat_growth) * std::abs(lam - last);
      next = std::clamp(next, floor, std::max(floor, most_change * lam));
      if (!(low < next && next < high) ||
          (step > secant_steps && step % 3 == 0 && low > 0 && high < infinity))
        next = high < infinity ? std::sqrt(std::max(low, floor) * high) : 2 * lam;
      last = std::exchange(lam, next);
      last_excess = now;
      if (!subproblem.solve(lam, 0.5 * accuracy)) return {lam, true, true};
    }
    return {lam, true, false};
  }

 private:
  static constexpr double most_change = 10;  // the factor by which lam may move in one step
  static constexpr double flat_growth = 4;   // of the steps, where the excess does not change
  static constexpr double narrowest_bracket = 0.01;  // of the accuracy; the excess is then noise
  // After this many secant steps, every third bisects.
  static constexpr int secant_steps = 8, most_steps = 60;

  double rate_ = 0;  // the last slope of the excess
};

}  // namespace ellone
