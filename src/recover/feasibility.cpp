#include "recover/feasibility.hpp"

#include "recover/least_squares.hpp"

namespace ellone {

// A tight frame reaches every b.
template <class Real>
Feasibility<Real>::Feasibility(const Problem<Real>& problem, Certificate<Real>& certificate,
                               Driver& driver)
    : problem_(problem),
      certificate_(certificate),
      driver_(driver),
      first_call_(problem.budget.calls()),
      settled_(problem.form != Form::ball || (problem.spectrum.tight && !problem.R.has_bounds() &&
                                              !problem.R.has_infinite_weights())) {}

template <class Real>
bool Feasibility<Real>::is_doubtful() const {
  const Index calls = problem_.budget.calls() - first_call_;
  const bool outrun = certificate_.lower_bound() > 1.2 * certificate_.latest_objective();
  return !is_settled() && calls >= (outrun ? 40 : 2000);
}

template <class Real>
bool Feasibility<Real>::is_refuted() {
  if (is_settled()) return refuted_;
  settled_ = true;
  const double eps = problem_.parameter;
  const double limit = eps > 0 ? eps * (1 + problem_.tol) : problem_.tol * problem_.b_norm;
  LeastSquares<Real> closest(problem_, free_unless_held);
  closest.solve(driver_, limit);
  refuted_ = closest.residual_bound() > std::max(limit, 8 * problem_.residual_noise());
  if (refuted_) {
    certificate_.concede(closest.x(), {problem_.penalty(closest.x()), closest.residual()},
                         closest.dual());
  }
  return refuted_;
}

template class Feasibility<float>;
template class Feasibility<double>;

}  // namespace ellone
