#include "solvers/analysis_dual.hpp"

#include <numbers>
#include <utility>

#include "ellone/operators/algebra.hpp"
#include "ellone/operators/basic.hpp"
#include "ellone/operators/transforms.hpp"

namespace ellone {
namespace {

// The DCT diagonalises Dᴴ D, with eigenvalues that sum 4 sin^2(pi k / 2n) over the axes.
template <class Real>
Operator<Real> inverse_laplacian(const Space& space) {
  std::vector<Real> inverses(space.size());
  for (Index i = 1; i < space.size(); ++i) {
    double eigenvalue = 0;
    Index rest = i;
    for (Index a = space.shape.rank() - 1; a >= 0; rest /= space.shape[a--]) {
      const auto share =
          static_cast<double>(rest % space.shape[a]) / static_cast<double>(space.shape[a]);
      eigenvalue += std::pow(2 * std::sin(std::numbers::pi * share / 2), 2);
    }
    inverses[i] = static_cast<Real>(1 / eigenvalue);
  }
  const auto C = dct<Real>(space.shape);
  const auto inverse = adjoint(C) * diagonal<Real>(inverses, space.shape) * C;
  return space.is_complex() ? on_complex(inverse) : inverse;
}

// Scales down the entries of the sign that outweighs the other.
template <class Real>
void cancel_sum(View<Real> values) {
  double up = 0;
  double down = 0;
  for (const Real value : values) (value > 0 ? up : down) += std::abs(value);
  for (Real& value : values) {
    if (value != 0) value *= static_cast<Real>(std::min(up, down) / (value > 0 ? up : down));
  }
}

template <class Term>
double strength(const Term& term) {
  return term.weight * term.W_norm;
}

}  // namespace

template <class Real>
AnalysisDual<Real>::AnalysisDual(const Problem<Real>& problem, Referee<Real>& referee)
    : problem_(problem),
      referee_(referee),
      penalty_(*problem.analysis),
      y_(problem.m()),
      g_(problem.n()),
      u_(penalty_.size()),
      defect_(problem.n()),
      outward_(problem.R.has_bounds() ? problem.n() : 0),
      direction_(problem.n()),
      product_(problem.n()),
      y_step_(problem.m()),
      u_step_(penalty_.size()),
      g_step_(problem.n()) {
  for (const Term& term : penalty_.terms()) {
    if (term.norm->has_zero_weights()) continue;
    const Term*& kind = term.is_gradient ? gradient_ : frame_;
    const bool can_mend = term.is_gradient || term.frame_bound > 0;
    if (can_mend && (!kind || strength(term) > strength(*kind))) kind = &term;
  }
  // A weak term would be pushed far out of its ball.
  if (frame_ && gradient_)
    (strength(*frame_) < 0.01 * strength(*gradient_) ? frame_ : gradient_) = nullptr;
  if (gradient_ != nullptr) prepare_gradient();
}

template <class Real>
void AnalysisDual<Real>::prepare_gradient() {
  const auto& math = problem_.math;
  poisson_ = inverse_laplacian<Real>(gradient_->W.domain());
  Buffer<Real>& constant = direction_;
  Buffer<Real>& best = product_;
  constants_.emplace(problem_).best(best);
  problem_.R.prox(best, 0, best);
  referee_.offer_point(
      best, {.penalty = problem_.penalty(best), .residual = problem_.residual(best, y_)});
  math.zero(u_step_);
  math.copy(constant, best);
  offer(1, y_, 1, u_step_, constant);
}

template <class Real>
void AnalysisDual<Real>::offer(double y_factor, In y, double u_factor, In u, In x) {
  const auto& math = problem_.math;
  math.scale(y_, y_factor, y);
  math.scale(u_, u_factor, u);
  problem_.adjoint(y_, g_);
  mend_and_offer(x);
}

template <class Real>
void AnalysisDual<Real>::offer_at(In y, In g, In u, bool has_direct, In x, double lam) {
  const auto& math = problem_.math;
  math.copy(y_, y);
  math.copy(u_, u);
  g.empty() ? problem_.adjoint(y_, g_) : math.copy(g_, g);
  if (penalty_.direct()) choose_direct(has_direct, x, lam);
  if (penalty_.q() > 0 && offer_with_square(x, lam)) return;
  mend_and_offer(x);
}

// The direct term takes what it can of g. Under bounds it must be a subgradient at x, or it would
// take their share too.
template <class Real>
void AnalysisDual<Real>::choose_direct(bool is_given, In x, double lam) {
  const auto& math = problem_.math;
  const Term& term = *penalty_.direct();
  const auto part = term.of(View<Real>(u_));
  math.zero(outward_);
  if (is_given) {  // with the gradient of the square
    math.add(part, -lam * penalty_.q(), x);
    return term.norm->project(part, lam, part, penalty_.context(term));
  }
  math.zero(part);
  measure_defect();
  if (&term == frame_ && penalty_.q() == 0 && !problem_.R.has_bounds())
    return math.copy(part, defect_);
  for (Index i = 0; i < outward_.size(); ++i) {
    if (x[i] != 0) defect_[i] = std::copysign(std::numeric_limits<Real>::max(), x[i]);
  }
  term.norm->project(defect_, lam, part, penalty_.context(term));
}

// The square and the bounds take all of e, at the cost of their conjugate. Returns whether the
// square is so large a part of R that no proof could do without it.
template <class Real>
bool AnalysisDual<Real>::offer_with_square(In x, double lam) {
  const auto& math = problem_.math;
  const double q = penalty_.q();
  Polar polar = {.value = penalty_.polar(u_)};
  const double size = measure_defect();
  if (problem_.R.has_bounds() && lam > 0) {
    Buffer<Real>& peak = direction_;  // of <e, x> - lam q |x|^2 / 2
    math.scale(peak, 1 / (lam * q), defect_);
    problem_.R.prox(peak, 0, peak);
    math.add(defect_, -lam * q, peak);
    polar.linear = math.dot(defect_, peak);
    polar.quadratic = lam * lam * q * math.dot(peak, peak) / 2;
  } else {
    polar.quadratic = size * size / (2 * q);
  }
  referee_.offer_dual(1, y_, g_, polar);
  return q * math.dot(x, x) / 2 >= problem_.tol * penalty_.value(x) / 2;
}

// Where x is at a bound, that takes the part of e that points out of the box. Returns its price.
template <class Real>
double AnalysisDual<Real>::leave_to_bounds(In x) {
  if (outward_.size() == 0) return 0;
  problem_.math.zero(outward_);
  measure_defect();
  for (Index i = 0; i < x.size(); ++i) {
    if (x[i] == (defect_[i] > 0 ? problem_.R.upper(i) : problem_.R.lower(i)))
      outward_[i] = defect_[i];
  }
  if (constants_ && constants_->is_blind()) cancel_sum<Real>(outward_);
  return problem_.math.dot(outward_, x);
}

template <class Real>
void AnalysisDual<Real>::mend_and_offer(In x) {
  const auto& math = problem_.math;
  const double price = leave_to_bounds(x);
  for (int round = 0; round < 6; ++round) {
    const double noise = 8 * problem_.rounding *
                         (penalty_.norm() * math.norm(u_) + problem_.spectrum.norm * math.norm(y_));
    if (measure_defect() <= noise) {
      const Polar polar = {.value = penalty_.polar(u_),
                           .unpenalised_product = math.dot(defect_, x),
                           .linear = price};
      return referee_.offer_dual(1, y_, g_, polar);
    }
    if (frame_ != nullptr) {
      mend_through_frame();
    } else if (poisson_ && round < 4) {
      mend_through_gradient();
    } else {
      mend_jointly(noise / 4);
    }
  }
}

// e = g - Kᴴ u, less what the bounds take
template <class Real>
double AnalysisDual<Real>::measure_defect() {
  penalty_.K().adjoint(u_, defect_, problem_.workspace);
  problem_.math.subtract(defect_, g_, defect_);
  if (outward_.size() > 0) problem_.math.subtract(defect_, defect_, outward_);
  return problem_.math.norm(defect_);
}

template <class Real>
void AnalysisDual<Real>::mend_through_frame() {
  const auto step = frame_->of(View<Real>(u_step_));
  frame_->W.apply(defect_, step, problem_.workspace);
  problem_.math.add(frame_->of(View<Real>(u_)), 1 / frame_->frame_bound, step);
}

// No u gives a constant, so y first takes that part of e away.
template <class Real>
void AnalysisDual<Real>::mend_through_gradient() {
  const auto& math = problem_.math;
  constants_->cancel_constant(y_, g_, defect_);
  const auto step = gradient_->of(View<Real>(u_step_));
  poisson_->apply(defect_, g_step_, problem_.workspace);
  gradient_->W.apply(g_step_, step, problem_.workspace);
  math.add(gradient_->of(View<Real>(u_)), 1, step);
}

// The least change: u += K d and y -= s A d, where (Kᴴ K + s Aᴴ A) d = e and s evens out the norms.
template <class Real>
void AnalysisDual<Real>::mend_jointly(double goal) {
  const auto& math = problem_.math;
  const double s = std::pow(penalty_.norm() / problem_.spectrum.norm, 2);
  const Index last_call = 2 * problem_.budget.calls() + 200;
  math.copy(direction_, defect_);
  double squares = math.dot(defect_, defect_);
  while (std::sqrt(squares) > goal && problem_.budget.calls() < last_call) {
    penalty_.K().apply(direction_, u_step_, problem_.workspace);
    penalty_.zero_unpenalised(u_step_);
    penalty_.K().adjoint(u_step_, product_, problem_.workspace);
    problem_.apply(direction_, y_step_);
    problem_.adjoint(y_step_, g_step_);
    math.add(product_, s, g_step_);
    const double bend = math.dot(direction_, product_);
    if (!(bend > 0)) break;
    const double length = squares / bend;
    math.add(u_, length, u_step_);
    math.add(y_, -length * s, y_step_);
    math.add(defect_, -length, product_);
    const double previous = std::exchange(squares, math.dot(defect_, defect_));
    math.combine(direction_, 1, defect_, squares / previous, direction_);
  }
  problem_.adjoint(y_, g_);
}

template class AnalysisDual<float>;
template class AnalysisDual<double>;

}  // namespace ellone
