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
      direction_(problem.n()),
      product_(problem.n()),
      y_step_(problem.m()),
      u_step_(penalty_.size()),
      g_step_(problem.n()) {
  for (const Term& term : penalty_.terms()) {
    if (term.has_zero_weights) continue;
    if (term.frame_bound > 0) frame_ = &term;
    if (term.is_gradient) gradient_ = &term;
  }
  if (gradient_ != nullptr && frame_ == nullptr) prepare_gradient();
}

template <class Real>
void AnalysisDual<Real>::prepare_gradient() {
  const auto& math = problem_.math;
  poisson_ = inverse_laplacian<Real>(gradient_->W.domain());
  const Index parts = width(problem_.A.domain().field);
  Buffer<Real>& constant = direction_;
  Buffer<Real>& best = product_;
  math.zero(best);
  for (Index part = 0; part < parts; ++part) {
    for (Index i = 0; i < constant.size(); ++i) constant[i] = i % parts == part ? 1 : 0;
    auto& image = constant_images_.emplace_back(problem_.m());
    problem_.apply(constant, image);
    if (math.norm(image) <= 100 * problem_.rounding * math.norm(constant)) math.zero(image);
    problem_.adjoint(image, constant_grams_.emplace_back(problem_.n()));
    const double squares = math.dot(image, image);
    if (squares > 0) math.add(best, math.dot(image, problem_.b) / squares, constant);
  }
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
  for (int round = 0; round < 6; ++round) {
    const double noise = 8 * problem_.rounding *
                         (penalty_.norm() * math.norm(u_) + problem_.spectrum.norm * math.norm(y_));
    if (measure_defect() <= noise) {
      const Polar polar = {.value = penalty_.polar(u_),
                           .unpenalised_product = math.dot(defect_, x)};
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

// e = g - Kᴴ u
template <class Real>
double AnalysisDual<Real>::measure_defect() {
  penalty_.K().adjoint(u_, defect_, problem_.workspace);
  problem_.math.subtract(defect_, g_, defect_);
  return problem_.math.norm(defect_);
}

template <class Real>
void AnalysisDual<Real>::mend_through_frame() {
  const auto step = frame_->of(View<Real>(u_step_));
  frame_->W.apply(defect_, step, problem_.workspace);
  problem_.math.add(frame_->of(View<Real>(u_)), 1 / frame_->frame_bound, step);
}

template <class Real>
double AnalysisDual<Real>::constant_part(In v, Index part) const {
  double sum = 0;
  for (Index i = part; i < v.size(); i += std::ssize(constant_images_)) sum += v[i];
  return sum;
}

// No u gives a constant, so y first takes that part of e away.
template <class Real>
void AnalysisDual<Real>::mend_through_gradient() {
  const auto& math = problem_.math;
  for (Index part = 0; part < std::ssize(constant_images_); ++part) {
    const double squares = math.dot(constant_images_[part], constant_images_[part]);
    if (squares == 0) continue;
    const double amount = -constant_part(defect_, part) / squares;
    math.add(y_, amount, constant_images_[part]);
    math.add(g_, amount, constant_grams_[part]);
    math.add(defect_, amount, constant_grams_[part]);
  }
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
