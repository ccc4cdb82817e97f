#include "recover/side_problems.hpp"

#include "ellone/operators/basic.hpp"
#include "recover/methods.hpp"
#include "solvers/block_primal_dual.hpp"
#include "solvers/metered.hpp"
#include "solvers/model_certificate.hpp"
#include "solvers/recovery_model.hpp"

namespace ellone {
namespace {

template <class Real>
void solve_side(const Problem<Real>& side, Certificate<Real>& certificate, Driver& driver) {
  const Options options;
  try {
    solve_by<Real>("auto",
                   {side,
                    certificate,
                    certificate.best_point(),
                    side.b,
                    {},
                    false,
                    {},
                    MethodOptions(options)},
                   certificate, driver);
  } catch (const Stop& stop) {
    if (stop.status != Status::precision_limit) throw;
  }
}

// The x of R(x) = 0 that fits best, and its residual: 0, or under total variation a constant, or
// else the answer for a tau of 0. That one's dual is the residual, mended to have no part in the
// null space.
template <class Real>
void fit_without_penalty(const Problem<Real>& problem, Driver& driver, View<Real> x, View<Real> r) {
  const auto& penalty = *problem.analysis;
  require(penalty.has_definite_norm() || penalty.q() == 0,
          "lam_ratio needs a penalty that vanishes at some lam, which a square does not; give lam");
  const bool is_known = penalty.has_definite_norm() || penalty.is_variation();
  problem.math.zero(x);
  if (penalty.is_variation()) ConstantFit<Real>(problem).best(x);
  problem.R.prox(x, 0, x);
  require(is_known ? problem.penalty(x) == 0 : !problem.R.has_bounds(),
          "lam_ratio cannot tell where this penalty vanishes within the bounds; give lam");
  if (is_known) return void(problem.residual(x, r));

  Problem<Real> side = problem;
  side.form = Form::level;
  side.parameter = 0;
  side.tol = std::max(problem.tol * problem.tol, 100 * problem.rounding);
  Certificate<Real> certificate(side, {}, problem.b_norm);
  solve_side(side, certificate, driver);
  problem.math.copy(x, certificate.best_point());
  problem.math.copy(r, certificate.best_dual());
}

// The directions in which x can move, as bounds.
template <class Real>
WeightedL1<Real> directions_at(const Problem<Real>& problem, View<const Real> x) {
  if (!problem.R.has_bounds()) return problem.R;
  PerEntry<Real> lower;
  PerEntry<Real> upper;
  constexpr Real free = std::numeric_limits<Real>::infinity();
  for (Index i = 0; i < x.size(); ++i) {
    lower.values.push_back(x[i] == problem.R.lower(i) ? 0 : -free);
    upper.values.push_back(x[i] == problem.R.upper(i) ? 0 : free);
  }
  return {problem.R.space(), {{1}}, lower, upper, problem.math.threads()};
}

}  // namespace

// With g the gradient of the fit there, it is the largest <g, d> / R(d): one over the least R(d)
// with <g, d> = 1, which is a recovery from one measurement.
template <class Real>
double vanishing_lam(const Problem<Real>& problem, Driver& driver) {
  const auto& math = problem.math;
  Buffer<Real> x(problem.n());
  Buffer<Real> r(problem.m());
  Buffer<Real> g(problem.n());
  fit_without_penalty<Real>(problem, driver, x, r);
  problem.adjoint(r, g);
  const AnalysisPenalty<Real> norms = problem.analysis->without_square();
  if (norms.direct() && norms.terms().size() == 1 && !problem.R.has_bounds()) return norms.polar(g);

  const WeightedL1<Real> directions = directions_at<Real>(problem, x);
  Buffer<Real> d(problem.n());
  directions.prox(g, 0, d);
  if (math.norm(d) <= 10 * problem.rounding * problem.spectrum.norm * problem.b_norm) return 0;
  const double length = math.norm(g);
  math.scale(g, 1 / length, g);
  const auto along_g = from_functions<Real>(
      problem.A.domain(), {},
      [&](View<const Real> in, View<Real> out) { out[0] = static_cast<Real>(math.dot(g, in)); },
      [&](View<const Real> in, View<Real> out) { math.scale(out, in[0], g); });
  const std::vector<Real> one = {1};
  Spectrum spectrum = {.settled = true, .tight = true};
  const Problem<Real> side = {make_operator<Metered<Real>>(along_g, 1, problem.budget, true),
                              one,
                              directions,
                              Form::ball,
                              0,
                              problem.tol,
                              1,
                              problem.rounding,
                              spectrum,
                              math,
                              problem.workspace,
                              problem.budget,
                              &norms};
  Certificate<Real> certificate(side, {}, 1);
  solve_side(side, certificate, driver);
  return length / certificate.lower_bound();
}

template <class Real>
double least_penalty(const Problem<Real>& problem, Driver& driver, View<Real> x) {
  const auto& penalty = *problem.analysis;
  Model<Real> model = {bounds_function(problem), problem.A.domain(), problem.workspace};
  for (const auto& term : penalty.terms()) {
    Function<Real> h(term.norm);
    if (&term == penalty.direct() && penalty.q() > 0)
      h = h + penalty.q() * functions::squared_l2<Real>();
    model.add({term.W, h, term.W_norm});
  }
  ModelCertificate<Real> certificate(model, problem.tol, x);
  certificate.settle_for(problem.parameter);
  BlockPrimalDual<Real> solver(model, certificate, x, {}, model.steepness(x));
  driver.run(solver, certificate);
  problem.math.copy(x, certificate.best_point());
  return certificate.lower_bound();
}

template double vanishing_lam(const Problem<float>&, Driver&);
template double vanishing_lam(const Problem<double>&, Driver&);
template double least_penalty(const Problem<float>&, Driver&, View<float>);
template double least_penalty(const Problem<double>&, Driver&, View<double>);

}  // namespace ellone
