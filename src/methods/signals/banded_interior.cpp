// The steps. banded_answer.cpp has the bound and the exact zeros.
#include "methods/signals/banded_interior.hpp"

namespace ellone {
namespace {

constexpr int most_steps = 120;  // it takes 10 to 40
// A step goes this share of the way to the boundary, and one shorter than that is a stall.
constexpr double step_share = 0.9, shortest_step = 1e-4;
constexpr double landmark_fall = 4;  // of the gap, from one to the next
// A search for lam needs |A x - b| and R(x) each to many digits, not only their sum.
constexpr double searching_accuracy = 1e-11, sufficient_accuracy = 1e-7;

}  // namespace

BandedInterior::BandedInterior(const Model<double>& model, BandedProblem problem, double x_rounding)
    : model_(model),
      problem_(std::move(problem)),
      x_rounding_(x_rounding),
      centre_(problem_.zeros()),
      centred_b_(BandedProblem::zeros(A_.size())) {
  for (Array* v : {&x_, &slope_, &dx_}) make_room(*v, centre_.size());
  for (Array* v : {&w_, &u_, &p_, &q_, &over_upper_, &over_lower_, &stiffness_, &du_, &dp_, &dq_,
                   &rows_, &landmarks_[0].sizes, &landmarks_[1].sizes})
    make_room(*v, W_.size());
  centred_b_ = problem_.b;
  fit_knots(du_.setZero(), centre_);
  A_.apply(centre_, r_);
  centred_b_ -= r_;
}

bool BandedInterior::is_determined() {
  constexpr double rounded_pivot = 1e-26;  // the square of some hundred rounding errors
  factor_.factorise(A_, W_, dp_.setOnes(), problem_.n);
  return factor_.least_pivot() > rounded_pivot;
}

// Wᵀ u = Aᵀ r is then triangular.
std::optional<double> BandedInterior::least_lam() const {
  if (std::ranges::adjacent_find(W_.first) != W_.first.end()) return {};
  Array rest = problem_.zeros();
  A_.add_adjoint(1, centred_b_, rest);
  double most = 0;
  for (Index i = 0; i < W_.size(); ++i) {
    const double u = rest[W_.first[i]] / W_.row(i)[0];
    for (Index c = 0; c < W_.width; ++c) rest[W_.first[i] + c] -= u * W_.row(i)[c];
    most = std::max(most, std::abs(u) / problem_.weights[i]);
  }
  // The substitution may grow without bound, and the last columns then show it.
  constexpr double least_digits = 1e-4;
  const double size = most * problem_.weights.maxCoeff();
  if (!(rest.abs().maxCoeff() <= least_digits * size)) return {};
  return most * lam_unit();
}

double BandedInterior::large_lam() {
  const double slope = centred_b_.abs().sum() / problem_.weights.mean();
  return least_lam().value_or(slope * lam_unit());
}

// The gap starts as the objective of the centre, spread evenly.
void BandedInterior::start(double lam) {
  lam_ = lam;
  w_ = lam / lam_unit() * problem_.weights;
  x_.setZero();
  u_.setZero();
  p_ = q_ = (centred_b_.square().sum() + tiny_square) / (4 * static_cast<double>(W_.size())) / w_;
  infeasibility_ = 1;
  steps_ = 0;
  measure();
  for (Landmark& landmark : landmarks_) {
    landmark.sizes = p_ + q_;
    landmark.complementarity = complementarity_;
  }
}

void BandedInterior::measure() {
  A_.apply(x_, r_);
  r_ = centred_b_ - r_;
  objective_ = r_.square().sum() / 2 + (w_ * (p_ - q_).abs()).sum();
  complementarity_ = (p_ * (w_ - u_) + q_ * (w_ + u_)).sum();
  over_upper_ = (w_ - u_).inverse();
  over_lower_ = (w_ + u_).inverse();
  stiffness_ = (p_ * over_upper_ + q_ * over_lower_).inverse();
}

// du = stiffness (W (x + dx) - target)
void BandedInterior::find_direction(const Array& target) {
  du_ = stiffness_ * (p_ - q_ - target);
  rows_ = u_ + du_;
  dx_ = slope_;
  W_.add_adjoint(-1, rows_, dx_);
  factor_.solve(dx_);
  W_.apply(dx_, rows_);
  du_ += stiffness_ * rows_;
}

Outcome BandedInterior::step() {
  factor_.factorise(A_, W_, stiffness_, problem_.n);
  slope_.setZero();
  A_.add_adjoint(1, r_, slope_);
  find_direction(dp_.setZero());
  // Then dp = p (rise - 1) and dq = q (fall - 1).
  const auto rise = du_ * over_upper_;
  const auto fall = -du_ * over_lower_;
  const double affine = 1 / std::max(1.0, (rise.max(fall).max(1 - rise.min(fall))).maxCoeff());
  const double left = (1 - affine) * complementarity_ +
                      affine * affine * (du_ * (q_ * (fall - 1) - p_ * (rise - 1))).sum();
  const double mu = std::pow(left / complementarity_, 3) * complementarity_ /
                    (2 * static_cast<double>(W_.size()));
  // What p and q would become if u stayed.
  dp_ = (mu + p_ * (rise - 1) * du_) * over_upper_;
  dq_ = (mu - q_ * (fall - 1) * du_) * over_lower_;
  find_direction(rows_ = dp_ - dq_);
  dp_ += p_ * (rise - 1);
  dq_ += q_ * (fall - 1);
  const double steepest = rise.max(fall).max(-(dp_ / p_).min(dq_ / q_)).maxCoeff();
  const double length = std::min(1.0, step_share / std::max(steepest, tiny_square));
  if (!(length > shortest_step) || !std::isfinite(mu + dx_.sum())) return Outcome::stalled;

  x_ += length * dx_;
  u_ += length * du_;
  p_ += length * dp_;
  q_ += length * dq_;
  infeasibility_ *= 1 - length;
  measure();
  if (landmark_fall * complementarity_ <= landmarks_[1].complementarity) {
    std::swap(landmarks_[0], landmarks_[1]);
    landmarks_[1].sizes = p_ + q_;
    landmarks_[1].complementarity = complementarity_;
  }
  if (complementarity_ <= accuracy_ * objective_ && infeasibility_ * infeasibility_ <= accuracy_)
    return Outcome::finished;
  return ++steps_ < most_steps && stiffness_.minCoeff() > 0 ? Outcome::running : Outcome::stalled;
}

bool BandedInterior::run_to(double accuracy) {
  if (steps_ > 0 && complementarity_ <= accuracy * objective_) return true;
  accuracy_ = accuracy;
  const Driver::Following following(*driver_, *this);
  return driver_->run_unjudged(*this) == Outcome::finished;
}

bool BandedInterior::solve(double lam) {
  start(lam);
  return run_to(searching_accuracy) || complementarity_ <= sufficient_accuracy * objective_;
}

double BandedInterior::squares() const {
  return (r_.square().sum() + problem_.unreached) * problem_.b_unit * problem_.b_unit;
}

double BandedInterior::penalty() const {
  return (problem_.weights * (p_ - q_).abs()).sum() * problem_.x_unit;
}

Standing BandedInterior::standing() const {
  const double unit = problem_.b_unit * problem_.b_unit, fit = squares();
  const double whole = (objective_ + problem_.unreached / 2) * unit;
  const double penalty = (whole - fit / 2) / lam_;
  const Fit::Kind kind = model_.fit.kind;
  return {.objective = kind == Fit::Kind::lam   ? whole
                       : kind == Fit::Kind::tau ? fit / 2
                                                : penalty,
          .residual_norm = std::sqrt(fit),
          .gap = kind == Fit::Kind::lam ? std::min(1.0, complementarity_ * unit / whole) : 1,
          .penalty = penalty,
          .lam = lam_};
}

std::vector<double> BandedInterior::point() const {
  const Array x = problem_.x_unit * (centre_ + x_);
  return {x.begin(), x.begin() + problem_.n};
}

}  // namespace ellone
