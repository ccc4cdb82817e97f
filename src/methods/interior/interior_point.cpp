#include "methods/interior/interior_point.hpp"

namespace ellone {
namespace {

constexpr double aimed_share = 0.01, converged_share = 0.1;  // of tol; the rest is for polishing
// Polishing needs the zeros to stand apart from the small entries, so it goes well beyond tol: the
// further if rounding errors of the steps do not compare, and a QR factorisation makes them.
constexpr double loosest_accuracy = 1e-8, loosest_uneven_accuracy = 1e-10;
constexpr int most_steps = 200;
// Once it has converged, so many steps without a better iterate are a stall.
constexpr int most_idle_steps = 3;
// A step goes this share of the way to the boundary, and one shorter than that is a stall.
constexpr double step_share = 0.98, shortest_step = 1e-4;
// tau / kappa tends to 0 if there is no feasible point, or no optimum.
constexpr double infeasible_ratio = 1e-16, doubtful_ratio = 1e-4;
// An objective below this is lost in the rounding of slacks of the order of 1.
constexpr double least_objective = 1e-5;
// A bound takes as long as a step, so none is sought this many times tol from the optimum.
constexpr double farthest_bound = 10;

}  // namespace

// A cone that is far from binding starts with its slack, on the central path.
InteriorPoint::InteriorPoint(const ConeProgram& program, NewtonSystem& system, double tol,
                             Workspace& workspace)
    : system_(system),
      tol_(tol),
      scaling_(program_.cones, program_.h.size(), workspace),
      proofs_(program, system, scaling_),
      in_squares_(Vector::Zero(program_.h.size())),
      has_slack_(Vector::Ones(program_.h.size())),
      x_(Vector::Zero(program_.c.size())),
      s_(scaling_.identity()),
      z_(s_) {
  for (const Cone& cone : program_.cones) {
    if (cone.kind == Cone::Kind::squares) cone.of(in_squares_).setOnes();
    if (cone.kind == Cone::Kind::equality) cone.of(has_slack_).setZero();
    const bool is_by_rows = cone.kind == Cone::Kind::nonnegative;
    for (Index i = 0; i < (is_by_rows ? cone.size : 1) && cone.is_proper(); ++i) {
      const Cone own = is_by_rows ? Cone{cone.kind, cone.first + i, 1} : cone;
      const double depth = own.of(program_.h).dot(own.of(s_)) / own.of(s_).squaredNorm();
      own.of(s_) *= std::max(1.0, depth);
      own.of(z_) /= std::max(1.0, depth);
    }
  }
}

bool InteriorPoint::has_converged() const { return best_.error <= converged_share * tol_; }

Outcome InteriorPoint::step() {
  if (!scaling_.update(s_, z_) || !system_.factorise(scaling_)) return Outcome::stalled;
  slack_ = program_.h - program_.G * (x_ / tau_);
  primal_residual_ = s_ - tau_ * slack_;
  dual_residual_ = program_.G.transpose() * z_ + tau_ * program_.c;
  if (const Outcome outcome = review(); outcome != Outcome::running) return outcome;

  scaled_slack_ = scaling_.apply(Map::inverse_transposed, slack_);
  scaled_residual_ = scaling_.apply(Map::inverse_transposed, primal_residual_);
  per_tau_ = system_.solve(-program_.c, scaled_slack_);
  const Vector& lambda = scaling_.lambda();
  const double mu = (lambda.squaredNorm() + tau_ * kappa_) / (scaling_.degree() + 1);
  const Vector square = scaling_.product(lambda, lambda);
  const Direction affine = direction(1, square, tau_ * kappa_);
  const double sigma = std::pow(1 - std::min(1.0, affine.longest), 3);
  const Vector centred = square - sigma * mu * scaling_.identity();
  Direction d = direction(1 - sigma, centred + scaling_.product(affine.s, affine.z),
                          tau_ * kappa_ + affine.tau * affine.kappa - sigma * mu);
  // Far from the central path the correction of second order misleads, and a step toward it helps.
  constexpr double poor_step = 0.1, recentring = 0.7;
  if (d.longest < poor_step) {
    d = direction(1 - recentring, square - recentring * mu * scaling_.identity(),
                  tau_ * kappa_ - recentring * mu);
  }
  const double length = std::min(1.0, step_share * d.longest);
  if (!(length > shortest_step)) return Outcome::stalled;

  x_ += length * d.x;
  s_ += length * scaling_.apply(Map::transposed, d.s);
  z_ += length * scaling_.apply(Map::inverse, d.z);
  tau_ += length * d.tau;
  kappa_ += length * d.kappa;
  return Outcome::running;
}

// It takes `share` off the residuals, and the given amounts off lambda ∘ lambda and tau kappa. x
// moves along itself with tau, which puts the small slack in the place of h.
auto InteriorPoint::direction(double share, const Vector& complementarity, double tau_kappa) const
    -> Direction {
  const Vector pull = scaling_.divide(complementarity);
  auto [x, z] = system_.solve(-share * dual_residual_, pull - share * scaled_residual_);
  Direction d = {std::move(x), std::move(z)};
  const Vector squares = in_squares_.cwiseProduct(z_) / tau_;
  const double gap_residual = kappa_ + (slack_ + squares).dot(z_);
  double curvature = has_slack_.cwiseProduct(per_tau_.z - squares).squaredNorm();
  if (program_.is_equilibrated) {  // the same, but for what a regularisation adds
    curvature = std::max(curvature, squares.squaredNorm() - program_.c.dot(per_tau_.x) -
                                        (scaled_slack_ + 2 * squares).dot(per_tau_.z));
  }
  d.tau = (share * gap_residual - tau_kappa / tau_ + program_.c.dot(d.x) +
           (scaled_slack_ + 2 * squares).dot(d.z)) /
          (kappa_ / tau_ + curvature);
  d.kappa = -(tau_kappa + kappa_ * d.tau) / tau_;
  d.x += d.tau * (per_tau_.x + x_ / tau_);
  d.z += d.tau * per_tau_.z;
  d.s = -has_slack_.cwiseProduct(pull + d.z);

  if (!d.x.allFinite() || !std::isfinite(d.tau)) return d;
  d.longest = std::min(scaling_.longest_step(d.s), scaling_.longest_step(d.z));
  if (d.tau < 0) d.longest = std::min(d.longest, -tau_ / d.tau);
  if (d.kappa < 0) d.longest = std::min(d.longest, -kappa_ / d.kappa);
  return d;
}

Outcome InteriorPoint::review() {
  const double objective = program_.constant + program_.c.dot(x_) / tau_ +
                           in_squares_.cwiseProduct(slack_).squaredNorm() / 2;
  const bool is_even = program_.is_equilibrated;
  const double size = std::max(std::min(std::abs(objective), std::abs(objective - program_.least)),
                               is_even ? std::pow(least_objective, 3) : least_objective);
  const double complementarity = scaling_.lambda().squaredNorm() / (tau_ * tau_);
  const double infeasibility = primal_residual_.norm() / tau_;
  const double error = std::max(complementarity / size, infeasibility / std::max(1.0, size));
  if (error < best_.error) {
    best_ = {system_.restore_x(x_ / tau_), system_.restore_rows(s_ / tau_),
             system_.restore_rows(z_ / tau_), objective, error};
    last_news_ = steps_;
    if (10 * complementarity <= landmark_complementarity_) {
      earlier_ = std::exchange(landmark_, best_);
      landmark_complementarity_ = complementarity;
    }
  }
  const double accuracy =
      std::min(is_even ? loosest_accuracy : loosest_uneven_accuracy, aimed_share * tol_);
  const auto is_bound_within = [&](double share) {
    return objective - proofs_.lower_bound() <= share * size;
  };
  const bool is_wanted =
      !is_even || error <= accuracy ||
      (complementarity <= farthest_bound * tol_ * size && !is_bound_within(converged_share * tol_));
  if (complementarity < size && is_wanted) proofs_.offer_dual(z_ / tau_, x_ / tau_);
  constexpr double bound_lag = 10;  // restoring feasibility costs the bound a digit
  if (error <= accuracy && is_bound_within(is_even ? converged_share * tol_ : bound_lag * accuracy))
    return Outcome::finished;
  if (is_even && tau_ < doubtful_ratio * kappa_ && proofs_.offer_ray(x_, s_))
    return Outcome::failed;
  if (tau_ < infeasible_ratio * kappa_) return Outcome::failed;
  const bool is_at_rounding = complementarity <= rounding_margin * epsilon<double> * size;
  const bool is_idle = has_converged() && steps_ >= last_news_ + most_idle_steps;
  return is_at_rounding || is_idle || ++steps_ >= most_steps ? Outcome::stalled : Outcome::running;
}

}  // namespace ellone
