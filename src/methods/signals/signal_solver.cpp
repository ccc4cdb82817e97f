#include "methods/signals/signal_solver.hpp"

#include <cmath>
#include <utility>

namespace ellone {

// On a long signal lam spans many decades while the residual hardly changes, so this is false
// position in its logarithm, with the damping of Anderson and Björck (BIT 13, 1973).
std::optional<double> search_lam(SignalSolver& solver, Fit fit, double accuracy) {
  constexpr double first_fall = 4, widest_range = 80;  // in that logarithm; each fall is longer
  constexpr double fall_growth = 1.5;
  constexpr double vanishing_share = 1e-9;  // of the objective, at which R(x) counts as 0
  const bool is_ball = fit.kind == Fit::Kind::eps;
  const double limit = is_ball ? fit.value * fit.value : fit.value, large = 2 * solver.large_lam();
  if (!std::isnormal(large)) return {};
  struct Trial {
    double place, excess;  // which rises with lam
  };
  std::optional<Trial> below, above;
  double place = 0, fall = first_fall;
  bool was_above = false;
  for (int solves = 0; solves < most_search_solves && std::abs(place) < widest_range; ++solves) {
    const double lam = large * std::exp(place);
    if (!solver.solve(lam)) return {};
    const double squares = solver.squares(), penalty = solver.penalty();
    const double value = is_ball ? squares : penalty;
    const double worth =
        is_ball ? 2 * lam * penalty : squares / (2 * lam);  // the objective, in that
    if (std::abs(value - limit) <= accuracy * std::min(limit, worth)) return lam;
    const Trial now = {place, (is_ball ? 1 : -1) * (value - limit) / (value + limit)};
    const bool is_above = now.excess > 0;
    if (!above && !is_above && lam * penalty <= vanishing_share * squares) return lam;
    auto &same = is_above ? above : below, &other = is_above ? below : above;
    if (same && other && is_above == was_above) {
      const double damping = 1 - now.excess / same->excess;
      other->excess *= damping > 0 ? damping : 0.5;
    }
    same = now;
    was_above = is_above;
    if (!other) {
      place += (is_above ? -1 : 1) * std::exchange(fall, fall_growth * fall);
      continue;
    }
    const double share = below->excess / (below->excess - above->excess);
    place = below->place + share * (above->place - below->place);
    if (!(below->place < place && place < above->place)) return lam;
  }
  return {};
}

}  // namespace ellone
