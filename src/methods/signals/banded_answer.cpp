// From an iterate of the banded interior-point method to its lower bound, and to an x with few
// knots and exact zeros.
#include "methods/interior/polishing.hpp"
#include "methods/signals/banded_interior.hpp"

namespace ellone {
namespace {

// Aᵀ y = Wᵀ u holds if each entry is within this many rounding errors of its terms.
constexpr double slope_roundings = 64;
// The stiffness magnifies the rounding errors of a pass, so each pass has no more than this.
constexpr std::array restoring_stiffness = {infinity, 1e26, 1e23, 1e20, 1e17, 1e14, 1e14, 1e11};
// The stiffness that holds a row of W x at 0, far below the rounding of x. Between distant knots of
// a high order that is beyond the precision of the factor, and the second pass of a fit then still
// moves it by more than this share. The second stiffness is all that the factor can always bear.
constexpr std::array rigid_stiffness = {1e60, 1e29};
constexpr double settled_move = 1e-3;
constexpr int most_fits = 3;  // after each, the knots of the wrong sign are dropped
// Knots are sought at these shares of the wanted gap: the first two times as peaks.
constexpr std::array gap_shares = {0.3, 1e-2, 1e-4, 1e-6};
constexpr std::size_t tries_with_peaks = 2;
// p + q falls with mu unless there is a knot, where it falls by less than this power of that.
constexpr double knot_power = 0.5;
// Two humps of W x are apart if it falls by this factor between them.
constexpr double trough_depth = 2;

bool are_second_differences(const BandRows& W, Index n) {
  if (W.width != 3 || W.size() != n - 2) return false;
  for (Index i = 0; i < W.size(); ++i) {
    const double* row = W.row(i);
    if (W.first[i] != i || row[2] != row[0] || row[1] != -2 * row[0]) return false;
  }
  return true;
}

// A line through rounded points bends at each of them, which a large lam makes dear. So its values
// and its slopes become whole multiples of one quantum.
void straighten(const Eigen::ArrayXd& slopes, double rounding, Index n, Eigen::ArrayXd& x) {
  constexpr double headroom = 4;  // for the sums that a second difference takes
  const double size = x.abs().maxCoeff();
  if (!std::isnormal(size)) return;
  const double quantum =
      std::exp2(std::ceil(std::log2(size))) * std::max(rounding / 2, headroom * epsilon<double>);
  x[0] = quantum * std::round(x[0] / quantum);
  for (Index from = 0, to = 1; to < n; ++to) {
    if (to < n - 1 && slopes[to - 1] == 0) continue;
    const double step =
        quantum * std::round((x[to] - x[from]) / (static_cast<double>(to - from) * quantum));
    for (; from < to; ++from) x[from + 1] = x[from] + step;
  }
}

}  // namespace

// y and u move as little as they can in the metric of the barrier until Aᵀ y = Wᵀ u. The bound is
// then <y, b> - |y|^2 / 2, which is taken around the centre.
double BandedInterior::lower_bound(Array& y, Array& u) {
  make_room(y, r_.size());
  make_room(u, u_.size());
  y = r_;
  u = u_;
  Array &terms = slope_.setZero(), &stiffness = dp_ = stiffness_;
  A_.add_term_sizes(y, terms);
  W_.add_term_sizes(u, terms);
  terms += terms.mean() + tiny_square;
  for (int pass = 0;; ++pass) {
    accurate_slope(A_, y, W_, u, dx_);
    if ((dx_.abs() <= slope_roundings * epsilon<double> * terms).all()) break;
    if (pass == std::ssize(restoring_stiffness)) return 0;
    if (pass == 0 || stiffness.maxCoeff() > restoring_stiffness[pass])
      factor_.factorise(A_, W_, stiffness = stiffness.min(restoring_stiffness[pass]), problem_.n);
    factor_.solve(dx_);
    W_.apply(dx_, rows_);
    u = (u + stiffness * rows_).max(-w_).min(w_);
    A_.apply(dx_, fitted_);
    y -= fitted_;
  }
  W_.apply(centre_, rows_);
  const double value = (y * (centred_b_ - y / 2)).sum() + (u * rows_).sum();
  // The rounding errors of the entries point in no particular direction.
  const double rounded = (terms * (centre_.abs() + x_.abs())).matrix().norm() +
                         (y * (problem_.b.abs() + centred_b_.abs())).matrix().norm() +
                         std::sqrt(y.size()) * objective_;
  return value - (dx_ * x_).abs().sum() - 4 * epsilon<double> * rounded;
}

// The slope of the penalty in each row that is a knot, and 0 in the others. Long before the end
// a knot is spread over its neighbours, and their centre of mass is the place for it.
void BandedInterior::find_knots(bool wants_peaks, Array& slopes) const {
  const auto bends = p_ - q_;
  const auto sizes = bends.abs();
  slopes.setZero();
  const double kept = std::pow(complementarity_ / landmarks_[0].complementarity, knot_power);
  double mass = 0, earlier = 0, moment = 0, peak = 0;  // of the hump so far
  for (Index i = 0, count = sizes.size(); i < count; ++i) {
    mass += sizes[i];
    earlier += landmarks_[0].sizes[i];
    moment += sizes[i] * static_cast<double>(i);
    peak = std::max(peak, sizes[i]);
    const bool is_trough = i + 1 == count || !(bends[i] * bends[i + 1] > 0) ||
                           (trough_depth * sizes[i] < peak && sizes[i] <= sizes[i + 1]);
    if (wants_peaks && !is_trough) continue;
    if (mass > kept * earlier) {
      const Index at = std::lround(moment / mass);
      slopes[at] = std::copysign(w_[at], bends[i]);
    }
    mass = earlier = moment = peak = 0;
  }
}

// Minimises |A x - b|^2 / 2 + <slopes, W x> around the centre, with W x = 0 where the slope is 0.
void BandedInterior::fit_knots(const Array& slopes, Array& x) {
  for (const double stiffness : rigid_stiffness) {
    factor_.factorise(A_, W_, dp_ = stiffness * (slopes == 0).cast<double>(), problem_.n);
    x.setZero();
    for (int pass = 0; pass < 2; ++pass) {
      A_.apply(x, fitted_);
      accurate_slope(A_, fitted_ = centred_b_ - fitted_, W_, slopes, dx_);
      factor_.solve(dx_);
      x += dx_;
    }
    const double misfit = std::min(fitted_.matrix().norm(), centred_b_.matrix().norm());
    A_.apply(dx_, fitted_);
    if (fitted_.matrix().norm() <= settled_move * misfit) return;
  }
}

void BandedInterior::make_zeros_exact(const Array& slopes, Array& x) const {
  if (are_second_differences(W_, problem_.n)) return straighten(slopes, x_rounding_, problem_.n, x);
  std::optional<Polisher> polisher;
  Polisher::Row row;
  for (Index i = 0; i < W_.size(); ++i) {
    if (slopes[i] != 0) continue;
    row.clear();
    for (Index c = 0; c < W_.width; ++c) {
      if (W_.row(i)[c] != 0) row.emplace_back(W_.first[i] + c, W_.row(i)[c]);
    }
    if (row.size() > 2 || (row.size() == 2 && row[0].second != -row[1].second)) continue;
    if (!polisher) polisher.emplace(x.matrix(), Eigen::VectorXd::Ones(x.size()));
    polisher->require(row);
  }
  if (polisher) x = polisher->result().array();
}

// With the centre.
auto BandedInterior::polished(bool wants_peaks) -> Array {
  Array &slopes = du_, x = problem_.zeros();
  find_knots(wants_peaks, slopes);
  for (int fit = 1;; ++fit) {
    fit_knots(slopes, x);
    W_.apply(x, rows_);
    const auto is_wrong = slopes * rows_ < 0;
    if (fit == most_fits || !is_wrong.any()) break;
    slopes = is_wrong.select(0, slopes);
  }
  x += centre_;
  make_zeros_exact(slopes, x);
  return x;
}

double BandedInterior::objective_at(const Array& x) {
  A_.apply(x, fitted_);
  W_.apply(x, rows_);
  return (problem_.b - fitted_).square().sum() / 2 + (w_ * rows_.abs()).sum();
}

Result<double> BandedInterior::answer(double lam, double gap) {
  const bool has_run = lam == lam_;
  if (!has_run) start(lam);
  Array x, y, u;
  double bound = 0, least = infinity;
  const auto is_proved_by = [&](Array candidate) {
    const double objective = objective_at(candidate);
    if (objective < least || x.size() == 0)
      std::tie(x, least) = std::pair(std::move(candidate), objective);
    return least - bound <= gap * (least + problem_.unreached / 2);
  };
  bool is_proved = false;
  for (std::size_t k = has_run ? gap_shares.size() - 1 : 0; k < gap_shares.size(); ++k) {
    const bool has_stalled = !has_run && !run_to(gap * gap_shares[k]);
    Array own_y, own_u;
    if (const double found = lower_bound(own_y, own_u); found > bound || y.size() == 0)
      std::tie(bound, y, u) = std::tuple(found, std::move(own_y), std::move(own_u));
    is_proved = is_proved_by(polished(k < tries_with_peaks));
    if (is_proved || has_stalled) break;
  }
  if (!is_proved) is_proved_by(centre_ + x_);

  Result<double> result;
  result.x = problem_.x_unit * x.head(problem_.n);
  result.lower_bound = (bound + problem_.unreached / 2) * problem_.b_unit * problem_.b_unit;
  const Index m = model_.b.size();
  result.dual.setZero(m + (model_.wants_term_duals ? problem_.term_entries : 0));
  std::ranges::copy(model_.b, result.dual.begin());
  for (Index i = 0; i < y.size(); ++i) result.dual[problem_.A_sources[i]] = problem_.b_unit * y[i];
  for (Index i = 0; i < u.size() && model_.wants_term_duals; ++i)
    result.dual[m + problem_.W_sources[i]] = lam_unit() * u[i] / problem_.W_units[i];
  return result;
}

}  // namespace ellone
