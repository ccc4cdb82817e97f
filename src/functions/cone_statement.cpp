#include "functions/cone_statement.hpp"

#include <numbers>

#include "functions/structure.hpp"

namespace ellone {
namespace {

// A weight this far above those that are paid keeps its group at 0 as well as any larger one.
constexpr double steepest_weight = 1e7;
// A step takes some 30 side^3 flops for a semidefinite cone. That of a matrix norm has a dense
// Newton system in the entries of the matrix too.
constexpr Index largest_side = 1000, largest_bordered_side = 120;

// Entry (i, j) of a matrix as a real one. A complex X stands as [Re X, -Im X; Im X, Re X], which
// has each singular value twice.
Scalar real_entry(const Argument& w, Index rows, Index i, Index j) {
  const Index parts = width(w.space.field), columns = w.space.size() / rows;
  const Index down = i / rows, across = j / columns;
  return (across > down ? -1 : 1) * w[(i % rows * columns + j % columns) * parts + (across ^ down)];
}

}  // namespace

std::vector<Scalar> Argument::entries(Index from, Index count) const {
  std::vector<Scalar> reals;
  const Index parts = width(space.field);
  for (Index j = from * parts; j < (from + count) * parts; ++j) reals.push_back((*this)[j]);
  return reals;
}

Argument Argument::times(double c) const {
  Argument multiple = {space, first, c * scale, shift};
  for (double& entry : multiple.shift) entry *= c;
  return multiple;
}

Argument Argument::part(Index from, const Space& own) const {
  Argument piece = {own, first + from, scale};
  if (!shift.empty()) piece.shift.assign(&shift[from], &shift[from] + own.real_size());
  return piece;
}

bool ConeStatement::add(const Function<double>& f, const Argument& w, double factor) {
  const auto* form = as<HasCones>(f);
  return form != nullptr && form->add_cones(*this, w, factor);
}

double ConeStatement::at_centre(Scalar w) const {
  const bool is_given = 0 <= w.variable && w.variable < centre_.size();
  return w.constant + (is_given ? w.factor * centre_[w.variable] : 0);
}

Scalar ConeStatement::new_variable() {
  costs.push_back(0);
  return {0, std::ssize(costs) - 1, 1};
}

Argument ConeStatement::new_variables(const Space& space) {
  costs.resize(costs.size() + space.real_size());
  return {space, std::ssize(costs) - space.real_size()};
}

void ConeStatement::add_cost(Scalar w) {
  if (limited_ != nullptr) return limited_->push_back(-1 * w);
  constant_cost += w.constant;
  constant_size += std::abs(w.constant);
  if (w.variable >= 0) costs[w.variable] += w.factor;
}

Index ConeStatement::at_most(Scalar t, const std::function<void()>& state) {
  std::vector<Scalar> slack = {t};
  auto* const outer = std::exchange(limited_, &slack);
  state();
  limited_ = outer;
  return add_row(Kind::nonnegative, slack);
}

Index ConeStatement::add_row(Kind kind, Scalars sum) {
  if (cones.empty() || cones.back().kind != kind) open(kind);
  ++cones.back().size;
  const Index row = std::ssize(constants);
  double& constant = constants.emplace_back();
  for (const Scalar& w : sum) {
    constant += w.constant;
    if (w.variable >= 0) terms.push_back({row, w.variable, w.factor});
  }
  return row;
}

// Of the rows from that one to the last.
void ConeStatement::add_kink(Index first_row, Kind kind, Scalars w, bool is_of_norm) {
  kinks.push_back({{kind, first_row, std::ssize(constants) - first_row},
                   std::ssize(vanishing),
                   std::ssize(w),
                   is_of_norm});
  vanishing.insert(vanishing.end(), w.begin(), w.end());
}

void ConeStatement::keep_between(Scalar w, double lower, double upper) {
  const auto add_side = [&](Kind kind, Scalar slack) {
    add_kink(add_row(kind, {slack}), kind, {&slack, 1}, false);
  };
  if (lower == upper) return add_side(Kind::equality, w - lower);
  if (lower > -infinity) add_side(Kind::nonnegative, w - lower);
  if (upper < infinity) add_side(Kind::nonnegative, -1 * (w - upper));
}

void ConeStatement::keep_length_below(Scalars w, Scalar t) {
  if (w.size() == 1) {
    for (const double sign : {-1, 1}) add_row(Kind::nonnegative, {t, sign * w[0]});
    return;
  }
  open(Kind::second_order);
  add_row(Kind::second_order, {t});
  for (const Scalar& entry : w) add_row(Kind::second_order, {entry});
}

void ConeStatement::add_length(Scalars w, double weight) {
  if (weight == 0) return;
  if (weight == infinity) {
    for (const Scalar& entry : w) keep_between(entry, 0, 0);
    return;
  }
  const Index first_row = std::ssize(constants);
  const Scalar t = new_variable();
  keep_length_below(w, t);
  add_kink(first_row, cones.back().kind, w, true);
  add_cost(weight * t);
}

void ConeStatement::add_groups(const Argument& w, const std::vector<std::vector<Index>>& groups,
                               std::vector<double> weights, bool are_maxima, double factor) {
  weights.resize(groups.size(), double{weights.front()});
  long double paid = 0, total = 0;
  double least = infinity;
  std::vector<Scalar> reals;
  const auto gather = [&, parts = width(w.space.field)](const std::vector<Index>& group) {
    reals.clear();
    for (const Index i : group) {
      for (Index j = i * parts; j < (i + 1) * parts; ++j) reals.push_back(w[j]);
    }
  };
  for (std::size_t k = 0; k < groups.size(); ++k) {
    if (weights[k] == 0 || weights[k] == infinity) continue;
    least = std::min(least, weights[k]);
    gather(groups[k]);
    for (const Scalar& entry : reals) {
      const long double size = std::abs(at_centre(entry));
      paid += weights[k] * size;
      total += size;
    }
  }
  const auto ceiling = static_cast<double>(steepest_weight * (total > 0 ? paid / total : least));
  for (std::size_t k = 0; k < groups.size(); ++k) {
    const bool is_held = weights[k] == infinity;
    has_lowered_weights = has_lowered_weights || (!is_held && weights[k] > ceiling);
    const double weight = is_held ? infinity : factor * std::min(weights[k], ceiling);
    if (!are_maxima || weight == 0) {
      gather(groups[k]);
      add_length(reals, weight);
      continue;
    }
    const Scalar t = new_variable();
    for (const Index i : groups[k]) {
      const Index first_row = std::ssize(constants);
      keep_length_below(reals = w.entries(i, 1), t);
      add_kink(first_row, cones.back().kind, reals, true);
    }
    add_cost(weight * t);
  }
}

void ConeStatement::add_squares(const Argument& w, double factor) {
  for (Index j = 0; j < w.size(); ++j) add_row(Kind::squares, {std::sqrt(factor) * w[j]});
}

void ConeStatement::add_smooth(const Argument& w, double factor,
                               const std::function<Taylor(Index, double)>& expand,
                               std::function<double(Index, double)> conjugate) {
  expansions.push_back({std::ssize(constants), factor, {}, std::move(conjugate)});
  for (Index j = 0; j < w.size(); ++j) {
    const Taylor f = expansions.back().entries.emplace_back(expand(j, at_centre(w[j])));
    add_cost({factor * f.value});
    add_cost(factor * f.slope * (w[j] - f.point));
    add_row(Kind::squares, {std::sqrt(factor * f.curvature) * (w[j] - f.point)});
  }
}

bool ConeStatement::keep_semidefinite(const Argument& w, Index side) {
  const Index parts = width(w.space.field), real_side = side * parts;
  if (real_side > largest_side) return false;
  const auto at = [&](Index i, Index j) { return real_entry(w, side, i, j); };
  for (Index j = 0; j < side; ++j) {
    for (Index i = j; i < side; ++i) {
      if (i > j) symmetry_rows.push_back(add_row(Kind::equality, {at(i, j), -1 * at(j, i)}));
      if (parts == 2)
        symmetry_rows.push_back(add_row(Kind::equality, {at(side + i, j), at(side + j, i)}));
    }
  }
  open(Kind::semidefinite);
  for (Index j = 0; j < real_side; ++j) {
    for (Index i = j; i < real_side; ++i) {
      const double share = i == j ? 0.5 : 1 / std::numbers::sqrt2;
      add_row(Kind::semidefinite, {share * at(i, j), share * at(j, i)});
    }
  }
  return true;
}

// [U Xᴴ; X V] is semidefinite for U = V = t I if X has no larger singular value, and the least
// trace over all U and V is twice the nuclear norm. corner(whether on the diagonal) gives an entry
// of those.
bool ConeStatement::add_bordered(const Argument& w, Index rows,
                                 const std::function<Scalar(bool)>& corner) {
  const Index split = w.size() / rows, side = split + rows * width(w.space.field);
  if (side > largest_bordered_side) return false;
  open(Kind::semidefinite);
  for (Index j = 0; j < side; ++j) {
    for (Index i = j; i < side; ++i) {
      add_row(Kind::semidefinite,
              {j < split && i >= split ? std::numbers::sqrt2 * real_entry(w, rows, i - split, j)
                                       : corner(i == j)});
    }
  }
  return true;
}

bool ConeStatement::add_nuclear(const Argument& w, Index rows, double factor) {
  return add_bordered(w, rows, [&](bool is_diagonal) {
    const Scalar entry = new_variable();
    if (is_diagonal) add_cost(factor / static_cast<double>(2 * width(w.space.field)) * entry);
    return entry;
  });
}

bool ConeStatement::keep_spectral_below(const Argument& w, Index rows, Scalar t) {
  return add_bordered(w, rows, [&](bool is_diagonal) { return is_diagonal ? t : Scalar(); });
}

}  // namespace ellone
