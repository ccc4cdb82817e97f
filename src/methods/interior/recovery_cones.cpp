#include "methods/interior/recovery_cones.hpp"

#include <numbers>

namespace ellone {
namespace {

using Kind = Cone::Kind;

// A weight is lowered until a move that matters to the fit costs this many times the objective. Its
// group is then 0 all the same, and a bound for lower weights holds for higher ones.
constexpr double steepest_group = 1e8;

bool is_ball(Fit fit) { return fit.kind != Fit::Kind::lam && fit.kind != Fit::Kind::tau; }

// The lower triangle of [U Xᴴ; X V], with complex entries as real blocks of 2 by 2.
double matrix_cone_size(const Space& space) {
  const auto side = static_cast<double>((space.shape[0] + space.shape[1]) * width(space.field));
  return side * (side + 1) / 2;
}

const StatedTerm* nuclear_term(const StatedPenalty& penalty) {
  const auto found = std::ranges::find_if(penalty.terms(), &StatedTerm::is_direct_nuclear);
  return found == penalty.terms().end() ? nullptr : &*found;
}

}  // namespace

std::pair<double, double> RecoveryCones::size(const Model<double>& model,
                                              const StatedPenalty& penalty) {
  const auto n = static_cast<double>(model.A.domain().real_size());
  double rows = 3 + std::min<double>(n, model.b.size()) + (model.has_bounds() ? 2 * n : 0);
  double columns = n;
  if (const StatedTerm* nuclear = nuclear_term(penalty); model.fit.kind == Fit::Kind::delta)
    rows += 2 * n + (nuclear ? matrix_cone_size(nuclear->W.range()) : 0);
  for (const StatedTerm& term : penalty.terms()) {
    const Space& range = term.W.range();
    const auto entries = static_cast<double>(range.real_size());
    const double more = term.nuclear_shape() ? matrix_cone_size(range) - entries
                        : term.is_square()   ? 2
                        : term.lengths()     ? static_cast<double>(term.groups)
                                             : infinity;  // it has no cone
    rows += more + entries;
    columns += more;
  }
  return {rows, columns};
}

RecoveryCones::RecoveryCones(const WrittenOut& problem, Fit fit, const Eigen::VectorXd& centre,
                             const Evaluation& at_centre, double lower_bound)
    : problem_(problem),
      fit_(fit),
      centre_(centre),
      residual_(accurate_residual(problem.model.b, problem.A, centre)),
      rotated_residual_(problem.qr->rotate(residual_)),
      variables_(centre.size()) {
  const auto [rows, columns] = size(problem.model, problem.penalty);
  G_.setZero(std::lround(rows), std::lround(columns));
  program_.h.setZero(G_.rows());
  costs_.setZero(G_.cols());
  choose_units(at_centre, lower_bound);

  fit.kind == Fit::Kind::delta ? add_dantzig_fit() : add_fit();
  for (std::size_t term = 0; term < problem.W.size(); ++term) add_term(term);
  if (fit.kind == Fit::Kind::tau && fit.value > 0) {
    open(Kind::second_order);
    level_row_ = add_row(fit.value / penalty_unit_);
    G_.row(level_row_) = costs_;
  }
  add_bounds();

  G_.conservativeResize(rows_, variables_);
  program_.h.conservativeResize(rows_);
  program_.c = (fit.kind == Fit::Kind::tau ? 0 : 1) * costs_.head(variables_);
  for (Index j = 0; j < centre.size(); ++j) {
    if (problem.lower[j] == problem.upper[j]) G_.col(j).setZero();
  }
  program_.G = G_.sparseView();
  G_ = {};
  std::erase_if(program_.cones, [](const Cone& cone) { return cone.size == 0; });
}

void RecoveryCones::choose_units(const Evaluation& at_centre, double lower_bound) {
  const VectorMath<double> math(1);
  const double misfit = math.norm(residual_), data = math.norm(problem_.model.b);
  objective_unit_ = std::max(at_centre.objective, lower_bound);
  if (!is_ball(fit_)) {
    if (!(objective_unit_ > 0)) objective_unit_ = data > 0 ? data * data : 1;
    residual_unit_ = std::sqrt(objective_unit_);
    penalty_unit_ = fit_.kind == Fit::Kind::lam ? objective_unit_ / fit_.value
                                                : std::max(fit_.value, at_centre.penalty);
    return;
  }
  const bool has_radius = fit_.kind == Fit::Kind::eps;
  residual_unit_ = std::max(misfit, has_radius ? fit_.value : data);
  // The least that it could cost to close the distance to the ball.
  double lightest = infinity;
  const double move = (misfit - (has_radius ? fit_.value : 0)) / problem_.lengths.maxCoeff();
  for (const StatedTerm& term : problem_.penalty.terms()) {
    for (const double weight : term.weights.values) {
      const double slope = term.factor * weight * (term.is_square() ? move : 1);
      if (slope > 0) lightest = std::min(lightest, slope);
    }
  }
  if (lightest < infinity && (fit_.kind != Fit::Kind::delta || objective_unit_ == 0))
    objective_unit_ = std::max(objective_unit_, lightest * move);
  if (!(objective_unit_ > 0)) objective_unit_ = 1;
  penalty_unit_ = objective_unit_;
}

void RecoveryCones::open(Kind kind) { program_.cones.push_back({kind, rows_, 0}); }

// A row whose slack is the constant plus that variable.
Index RecoveryCones::add_row(double constant, Index variable) {
  program_.h[rows_] = constant;
  if (variable >= 0) G_(rows_, variable) = -1;
  ++program_.cones.back().size;
  return rows_++;
}

void RecoveryCones::add_row(const Linear& source, Index entry, double factor) {
  const Index row = add_row(factor * source.value[entry]);
  G_.row(row).head(centre_.size()) = factor * source.matrix.row(entry);
  if (source.first >= 0) multipliers_.push_back({row, source.first + entry, factor});
}

Index RecoveryCones::add_variable(double cost) {
  costs_[variables_] = cost;
  return variables_++;
}

// [U Xᴴ; X V] is semidefinite for U = V = radius I if X has no larger singular value, and the least
// trace over all U and V is twice the nuclear norm. A complex X stands as [Re X, -Im X; Im X, Re
// X], which has each singular value twice.
void RecoveryCones::add_matrix_cone(const Linear& source, const Space& space, double factor,
                                    std::optional<double> radius) {
  const Index parts = width(space.field), rows = space.shape[0], columns = space.shape[1];
  const Index split = columns * parts, side = split + rows * parts;
  open(Kind::semidefinite);
  for (Index j = 0; j < side; ++j) {
    for (Index i = j; i < side; ++i) {
      if (j < split && i >= split) {
        const Index across = j / columns, down = (i - split) / rows;
        const Index entry = ((i - split) % rows * columns + j % columns) * parts + (across ^ down);
        add_row(source, entry, (across > down ? -1 : 1) * std::numbers::sqrt2 * factor);
      } else if (radius) {
        add_row(i == j ? *radius : 0);
      } else {
        add_row(0, add_variable(i == j ? 0.5 / static_cast<double>(parts) : 0));
      }
    }
  }
}

// Qᵀ r has the length of r. Its entries beyond the rank do not move, and count as one.
void RecoveryCones::add_fit() {
  const Index rank = problem_.R.rows();
  fitted_.matrix.setZero(rank + 1, centre_.size());
  fitted_.matrix.topRows(rank) = problem_.R;
  fitted_.value.resize(rank + 1);
  fitted_.value << rotated_residual_.head(rank),
      VectorMath<double>(1).norm(
          View<const double>(rotated_residual_).part(rank, residual_.size() - rank));
  const bool is_exact = fit_.kind == Fit::Kind::exact;
  open(is_exact ? Kind::equality : is_ball(fit_) ? Kind::second_order : Kind::squares);
  if (fit_.kind == Fit::Kind::eps) add_row(fit_.value / residual_unit_);
  for (Index i = 0; i < rank + (is_exact ? 0 : 1); ++i) add_row(fitted_, i, 1 / residual_unit_);
}

void RecoveryCones::add_dantzig_fit() {
  const Eigen::MatrixXd& A = problem_.A;
  const Index parts = problem_.parts();
  fitted_ = {A.transpose().lazyProduct(A), -accurate_residual({}, A.transpose(), residual_)};
  const auto& norms = problem_.model.column_norms;
  const auto scale = [&](Index j) { return norms.empty() ? 1 : 1 / norms[j / parts]; };
  if (fit_.value == 0) {
    open(Kind::equality);
    for (Index j = 0; j < A.cols(); ++j)
      add_row(fitted_, j, 1 / (residual_unit_ * problem_.lengths[j]));
  } else if (const StatedTerm* nuclear = nuclear_term(problem_.penalty)) {
    const double unit = std::max(fit_.value, fitted_.value.cwiseAbs().maxCoeff());
    add_matrix_cone(fitted_, nuclear->W.range(), 1 / unit, fit_.value / unit);
  } else {
    for (Index first = 0; first < A.cols(); first += parts) {
      const double unit = std::max(
          fit_.value, scale(first) * fitted_.value.segment(first, parts).cwiseAbs().maxCoeff());
      open(Kind::second_order);
      add_row(fit_.value / unit);
      for (Index j = first; j < first + parts; ++j) add_row(fitted_, j, scale(j) / unit);
    }
  }
}

double RecoveryCones::weight_of(const StatedTerm& term, Index group, double row_length) const {
  const double most = steepest_group * problem_.lengths.maxCoeff() / (residual_unit_ * row_length);
  const long double weight = static_cast<long double>(term.factor) * term.weights[group];
  return static_cast<double>(std::min<long double>(weight / penalty_unit_, most));
}

// Under tau, t >= |v|^2 / 2 is the cone t + 1/2 >= |(t - 1/2, v)|.
void RecoveryCones::add_square(const Linear& x, double factor) {
  if (fit_.kind == Fit::Kind::tau) {
    const Index t = add_variable(1);
    open(Kind::second_order);
    add_row(0.5, t);
    add_row(-0.5, t);
  } else {
    open(Kind::squares);
  }
  for (Index j = 0; j < x.value.size(); ++j)
    add_row(x, j, std::sqrt(factor) / std::sqrt(penalty_unit_));
}

void RecoveryCones::add_term(std::size_t term) {
  const StatedTerm& stated = problem_.penalty.terms()[term];
  const Eigen::MatrixXd& W = problem_.W[term];
  const Index first = stated.is_square() ? -1 : fitted_.value.size() + term_entries_;
  term_entries_ += stated.is_square() ? 0 : W.rows();
  if (stated.factor == 0 || (fit_.kind == Fit::Kind::lam && fit_.value == 0)) return;
  const Linear Wx = {-W, -accurate_residual({}, W, centre_), first};
  const bool must_vanish = fit_.kind == Fit::Kind::tau && fit_.value == 0;
  if (stated.is_square() && !must_vanish) return add_square(Wx, stated.factor);
  if (stated.nuclear_shape() && !must_vanish)
    return add_matrix_cone(Wx, stated.W.range(), weight_of(stated, 0, 1), {});

  const auto groups = problem_.rows_by_group(term);
  for (Index group = 0; group < stated.groups; ++group) {
    const double weight = stated.weights[group];
    if (weight == 0 || weight == infinity || groups[group].empty()) continue;
    double length = 0;
    for (const Index i : groups[group]) length = std::max(length, W.row(i).cwiseAbs().maxCoeff());
    open(must_vanish ? Kind::equality : Kind::second_order);
    if (!must_vanish) add_row(0, add_variable(1));
    const double factor = must_vanish ? 1 / length : weight_of(stated, group, length);
    for (const Index i : groups[group]) add_row(Wx, i, factor);
    norms_.push_back({term, groups[group]});
    if (!must_vanish) norms_.back().cone = program_.cones.back();
  }
}

// A slack counts in the distance to its bound, or in the move that the other rows notice.
void RecoveryCones::add_bounds() {
  const Eigen::VectorXd lengths = column_lengths(G_);
  for (Index j = 0; j < centre_.size(); ++j) {
    for (const double side : {-1.0, 1.0}) {
      const double bound = side < 0 ? problem_.lower[j] : problem_.upper[j];
      if (std::isinf(bound) || problem_.lower[j] == problem_.upper[j]) continue;
      const double slack = side * (bound - centre_[j]), unit = std::max(slack, 1 / lengths[j]);
      open(Kind::second_order);
      bounds_.push_back({j, bound, add_row(slack / unit)});
      G_(bounds_.back().row, j) = side / unit;
    }
  }
}

Eigen::VectorXd RecoveryCones::point(const Eigen::VectorXd& variables) const {
  return (centre_ + variables.head(centre_.size()))
      .cwiseMax(problem_.lower)
      .cwiseMin(problem_.upper);
}

Eigen::VectorXd RecoveryCones::dual(const Eigen::VectorXd& z) const {
  Eigen::VectorXd y = Eigen::VectorXd::Zero(fitted_.value.size() + term_entries_);
  for (const auto& [row, entry, factor] : multipliers_)
    y[entry] -= objective_unit_ * factor * z[row];
  if (fit_.kind == Fit::Kind::delta) return y.head(fitted_.value.size());
  const Index rank = problem_.R.rows();
  const double beyond = fitted_.value[rank];
  Eigen::VectorXd rotated = rotated_residual_ * (beyond > 0 ? y[rank] / beyond : 0);
  rotated.head(rank) = y.head(rank);
  const Index more = problem_.model.wants_term_duals ? term_entries_ : 0;
  Eigen::VectorXd stacked(rotated.size() + more);
  stacked << problem_.qr->rotate_back(rotated), y.tail(more);
  return stacked;
}

double RecoveryCones::lam(const Eigen::VectorXd& z) const {
  if (fit_.kind == Fit::Kind::delta) return std::nan("");
  if (is_ball(fit_))
    return fit_.value /
           VectorMath<double>(1).norm(View<const double>(dual(z)).head(residual_.size()));
  if (fit_.kind == Fit::Kind::lam) return fit_.value;
  return level_row_ < 0 ? infinity : z[level_row_] * (objective_unit_ / penalty_unit_);
}

}  // namespace ellone
