#include "proof/best_answer.hpp"

namespace ellone {

BestAnswer::BestAnswer(const Model<double>& model, bool is_single, double tol, Budget& budget,
                       Workspace& workspace)
    : model_(model), is_single_(is_single), tol_(tol), budget_(budget), workspace_(workspace) {
  renew_judge();
  // The scaling of least squares may need the first call, for the residual at its origin.
  budget.reserve_calls(
      std::min(judge_->cost(), budget.calls_left() - (model.is_general() ? 0 : 1)));
  best_.lam = std::nan("");
  best_.gap = infinity;
  best_.lower_bound = model.trivial_bound();
}

void BestAnswer::renew_judge() {
  const double rounding = is_single_ ? std::numeric_limits<float>::epsilon() : 0;
  judge_.emplace(model_, tol_, rounding, budget_, workspace_);
  is_judged_ = false;
}

void BestAnswer::round(Vector<double>& x) const {
  using Limits = std::numeric_limits<float>;
  const double largest = x.cwiseAbs().maxCoeff();
  for (Index i = 0; i < x.size(); ++i) x[i] = model_.in_single(x[i], i);
  require(largest == 0 || (Limits::min() <= largest && largest <= Limits::max()) || !is_empty() ||
              model_.is_general(),
          "x would be of the order of {:.0e}, which this precision cannot hold; rescale A or b",
          largest);
}

Evaluation BestAnswer::evaluate(View<const double> x) {
  return budget_.with_reserve([&] { return judge_->evaluate(x); });
}

void BestAnswer::offer_bound(Result<double>& attempt) {
  if (std::exchange(is_doubted_, false)) forget_bound();
  const bool is_better = attempt.lower_bound > best_.lower_bound && attempt.lower_bound < infinity;
  if (!is_better && best_.dual.size() > 0 && best_.lower_bound > -infinity) return;
  if (is_better) best_.lower_bound = attempt.lower_bound;
  best_.dual = std::move(attempt.dual);
  best_.lam = attempt.lam;
}

void BestAnswer::forget_bound() {
  best_.lower_bound = model_.trivial_bound();
  best_.dual.setZero();
}

// A point that breaks the constraint comes last. One within its tolerance may lie below the bound.
std::pair<double, double> BestAnswer::rank(const Evaluation& point) const {
  if (ellone::judge(point, best_.lower_bound, tol_).is_optimal) return {-1, 0};
  if (!std::isfinite(point.objective) || std::isnan(point.violation)) return {infinity, infinity};
  return {point.violation > tol_ ? point.violation : 0,
          best_.lower_bound > -infinity ? std::abs(point.objective - best_.lower_bound)
                                        : point.objective};
}

Evaluation BestAnswer::offer_point(Result<double>& attempt) {
  if (is_single_) round(attempt.x);
  const bool is_first = is_empty();
  if (is_first) {
    best_.x = std::move(attempt.x);
    best_.objective = attempt.objective;
    best_.residual_norm = attempt.residual_norm;
    best_.gap = attempt.gap > tol_ ? attempt.gap : infinity;
  }
  if (attempt.status == Status::cancelled || model_.fit.kind == Fit::Kind::lam_ratio) return {};
  const Evaluation point = evaluate(is_first ? best_.x : attempt.x);
  // A bound above a point that meets its constraints rests on a fault, or on rounding.
  if ((point.is_feasible() && signed_gap(point, best_.lower_bound) < -tol_) ||
      (point_.is_feasible() && is_contradicted()))
    forget_bound();
  if (point.is_least_a_bound && point.objective - point.least <= point.resolution &&
      best_.lower_bound < point.least) {
    forget_bound();
    best_.lower_bound = std::min(point.least, point.objective);
  }
  if (is_judged_ && rank(point_) < rank(point)) return point;
  if (!is_first) best_.x = attempt.x;
  point_ = point;
  is_judged_ = true;
  return point;
}

void BestAnswer::concede(Result<double>& attempt) {
  is_judged_ = false;
  offer_point(attempt);
  best_.dual = std::move(attempt.dual);
  best_.lower_bound = infinity;
}

void BestAnswer::concede_unbounded(Vector<double> ray) {
  forget_bound();
  best_.ray = std::move(ray);
}

bool BestAnswer::is_optimal() const {
  return is_judged_ && ellone::judge(point_, best_.lower_bound, tol_).is_optimal;
}

bool BestAnswer::is_contradicted() const {
  return is_judged_ && signed_gap(point_, best_.lower_bound) < -tol_;
}

WarmStart BestAnswer::warm_start(const std::vector<double>& scales) const {
  if (!std::isfinite(point_.objective) || !best_.dual.allFinite()) return {};
  WarmStart start = {best_.x,
                     best_.lower_bound > 0 || model_.is_general() ? Values(best_.dual) : Values()};
  if (model_.wants_term_duals && !start.dual.empty()) start.dual.reals.resize(model_.b.size());
  for (std::size_t j = 0; j < scales.size(); ++j) start.x.reals[j] /= scales[j];
  return start;
}

Result<double> BestAnswer::conclude(Status status) {
  const Operator<double>& A = model_.A;
  best_.x_space = A.domain();
  best_.dual_space = model_.fit.kind == Fit::Kind::delta ? A.domain() : A.range();
  if (is_empty()) {
    const std::vector<double> origin = model_.origin();
    best_.x = Eigen::Map<const Vector<double>>(origin.data(), std::ssize(origin));
    if (is_single_) round(best_.x);
    best_.residual_norm = best_.x.isZero(0) ? VectorMath<double>(1).norm(model_.b) : std::nan("");
    best_.objective =
        model_.is_general() ? std::nan("") : best_.residual_norm * best_.residual_norm / 2;
  }
  if (best_.dual.size() == 0) best_.dual.setZero(best_.dual_space.real_size());
  if (model_.fit.kind == Fit::Kind::lam) best_.lam = model_.fit.value;
  best_.status = status == Status::optimal && !is_judged_ ? Status::call_limit : status;
  if (is_judged_) pronounce(point_, tol_, best_);
  return std::move(best_);
}

}  // namespace ellone
