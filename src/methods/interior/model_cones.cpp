#include "methods/interior/model_cones.hpp"

#include <numeric>

#include "methods/interior/polishing.hpp"

namespace ellone {
namespace {

// The data of a symmetric matrix may differ across its diagonal by this many rounding errors.
constexpr double symmetry_roundings = 16;

// How far a slack is from the apex of its cone, or a multiplier from the boundary.
double depth_of(const Cone& cone, const Eigen::VectorXd& v, bool is_dual) {
  const auto own = cone.of(v);
  if (cone.kind == Cone::Kind::nonnegative) return is_dual ? own.minCoeff() : own.maxCoeff();
  return own[0] - (is_dual ? own.tail(cone.size - 1).norm() : 0);
}

}  // namespace

ModelCones::ModelCones(const Model<double>& model, const SparseModel& sparse, Question question,
                       Workspace& workspace)
    : model_(model),
      sparse_(sparse),
      question_(std::move(question)),
      image_(sparse.K * question_.centre),
      statement_(image_, workspace) {}

std::unique_ptr<ModelCones> ModelCones::of(const Model<double>& model, const SparseModel& sparse,
                                           Question question, Workspace& workspace) {
  std::unique_ptr<ModelCones> cones(new ModelCones(model, sparse, std::move(question), workspace));
  if (!cones->state_fit() || !cones->state_penalty()) return nullptr;
  if (cones->question_.goal != Goal::optimum) cones->replace_objective();
  cones->assemble();
  ConeProgram& program = cones->program_;
  const auto is_finite = [&] {
    return program.G.coeffs().allFinite() && program.h.allFinite() && program.c.allFinite() &&
           std::isfinite(program.constant);
  };
  if (program.G.nonZeros() == 0 || !is_finite()) return nullptr;
  cones->units_ = equilibrate(program);
  return is_finite() && std::isnormal(cones->units_.objective) ? std::move(cones) : nullptr;
}

Argument ModelCones::argument(std::size_t block) const {
  return {sparse_.blocks[block].space, sparse_.blocks[block].first};
}

bool ModelCones::state_fit() {
  Argument w = argument(0);
  if (model_.loss) return statement_.add(*model_.loss, w, 1);
  for (const double entry : model_.b) w.shift.push_back(-entry);
  const Fit fit = question_.fit;
  if (fit.kind == Fit::Kind::eps) {
    statement_.keep_length_below(w.entries(0, w.space.size()), {fit.value});
  } else if (fit.kind == Fit::Kind::exact) {
    for (Index i = 0; i < w.size(); ++i) statement_.keep_between(w[i], 0, 0);
  } else {
    statement_.add_squares(w, 1);
  }
  return fit.kind != Fit::Kind::delta;
}

bool ModelCones::state_penalty() {
  const Fit fit = question_.fit;
  const auto& terms = terms_of(model_.penalty);
  bool is_stated = true;
  const auto state = [&] {
    for (std::size_t k = 0; k < terms.size() && is_stated; ++k) {
      const double factor = (fit.kind == Fit::Kind::lam ? fit.value : 1) * terms[k].factor;
      is_stated = (fit.kind != Fit::Kind::tau || terms[k].norm() != nullptr) &&
                  statement_.add(terms[k].f, argument(k + 1), factor);
    }
  };
  fit.kind == Fit::Kind::tau ? void(level_row_ = statement_.at_most({fit.value}, state)) : state();
  if (!model_.has_bounds()) return is_stated;
  const Argument x = argument(terms.size() + 1);
  const Index parts = width(x.space.field);
  for (Index j = 0; j < x.size(); ++j)
    statement_.keep_between(x[j], model_.lower(j / parts), model_.upper(j / parts));
  return is_stated;
}

// For the nearest point, each block's argument K x becomes K x + e, at a cost of |e|^2 / 2.
void ModelCones::replace_objective() {
  std::ranges::fill(statement_.costs, 0);
  statement_.constant_size = question_.least = 0;
  statement_.constant_cost = question_.goal == Goal::any_point ? 1 : 0;
  first_paid_square_ = std::ssize(statement_.constants);
  if (question_.goal == Goal::any_point) return;
  const std::vector<ConeStatement::Term> stated = statement_.terms;
  for (std::size_t k = 0; k < question_.distance_units.size(); ++k) {
    const double unit = question_.distance_units[k];
    if (unit == 0) continue;
    const Argument w = argument(k), e = statement_.new_variables(w.space);
    for (const auto& [row, variable, factor] : stated) {
      if (w.first <= variable && variable < w.first + w.size())
        statement_.terms.push_back({row, e.first + variable - w.first, factor * unit});
    }
    statement_.add_squares(e, 1);
  }
}

// Those whose entries are rounding errors of the others in their column of the cone.
std::vector<bool> ModelCones::needless_symmetry_rows() const {
  std::vector<bool> is_needless(stated_h_.size());
  if (statement_.symmetry_rows.empty()) return is_needless;
  for (const Index row : statement_.symmetry_rows) is_needless[row] = true;
  std::vector<bool> is_in_matrix(stated_h_.size());
  for (const Cone& cone : statement_.cones) {
    if (cone.kind == Cone::Kind::semidefinite)
      std::fill_n(is_in_matrix.begin() + cone.first, cone.size, true);
  }
  Vector largest = Vector::Zero(stated_G_.cols());
  for_entries(stated_G_, [&](Index i, Index j, double value) {
    if (is_in_matrix[i]) largest[j] = std::max(largest[j], std::abs(value));
  });
  for_entries(stated_G_, [&](Index i, Index j, double value) {
    if (std::abs(value) > symmetry_roundings * question_.rounding * largest[j])
      is_needless[i] = false;
  });
  return is_needless;
}

// Leaving out a row keeps a lower bound true.
void ModelCones::assemble() {
  const SparseMatrix& K = sparse_.K;
  const Index rows = std::ssize(statement_.constants), variables = std::ssize(statement_.costs);
  const Index added = variables - K.rows(), columns = K.cols() + added;
  Triplets entries;
  for_entries(K, [&](Index i, Index j, double value) { entries.add(i, j, value); });
  for (Index k = 0; k < added; ++k) entries.add(K.rows() + k, K.cols() + k, 1);
  const SparseMatrix images = entries.matrix(variables, columns);
  entries.clear();
  for (const auto& term : statement_.terms) entries.add(term.row, term.variable, term.factor);
  terms_ = entries.matrix(rows, variables);
  const Eigen::Map<const Vector> costs(statement_.costs.data(), variables);
  stated_G_ = product_of(terms_, images);
  stated_G_.coeffs() *= -1;
  stated_h_ = Eigen::Map<const Vector>(statement_.constants.data(), rows);
  for (const auto& [row, variable, factor] : statement_.terms)
    stated_h_[row] += variable < K.rows() ? factor * image_[variable] : 0;
  stated_c_ = images.transpose() * costs;

  // A matrix of variables becomes symmetric by sharing them.
  std::vector<bool> is_dropped = needless_symmetry_rows(), is_tied(columns);
  std::vector<Index> source(columns);
  std::iota(source.begin(), source.end(), 0);
  const SparseMatrix by_rows = transposed(stated_G_);
  for (const Index row : statement_.symmetry_rows) {
    if (by_rows.col(row).nonZeros() != 2 || stated_h_[row] != 0 || is_dropped[row]) continue;
    const Index start = by_rows.outerIndexPtr()[row];
    const Index i = by_rows.innerIndexPtr()[start], j = by_rows.innerIndexPtr()[start + 1];
    if (by_rows.valuePtr()[start] != -by_rows.valuePtr()[start + 1] || is_tied[i] || is_tied[j])
      continue;
    is_dropped[row] = is_tied[i] = is_tied[j] = true;
    source[j] = i;
    ties_.push_back({row, j});
  }
  entries.clear();
  Index kept = 0;
  for (Index j = 0; j < columns; ++j)
    entries.add(j, source[j] = source[j] == j ? kept++ : source[source[j]], 1);
  basis_ = entries.matrix(columns, kept);

  std::vector<double> h;
  for (const Cone& cone : statement_.cones) {
    const Index first = std::ssize(h);
    for (Index i = cone.first; i < cone.first + cone.size; ++i) {
      const bool is_idle =
          cone.kind == Cone::Kind::squares ? i < first_paid_square_
          : cone.kind == Cone::Kind::equality || cone.kind == Cone::Kind::nonnegative
              ? by_rows.col(i).nonZeros() == 0
              : false;
      rows_.push_back(is_dropped[i] || is_idle ? -1 : std::ssize(h));
      if (rows_.back() >= 0) h.push_back(stated_h_[i]);
    }
    if (std::ssize(h) > first) program_.cones.push_back({cone.kind, first, std::ssize(h) - first});
  }
  entries.clear();
  for_entries(stated_G_, [&](Index i, Index j, double value) {
    if (rows_[i] >= 0) entries.add(rows_[i], source[j], value);
  });
  program_.G = entries.matrix(std::ssize(h), kept);
  program_.G.prune([](Index, Index, double value) { return value != 0; });
  program_.h = Eigen::Map<const Vector>(h.data(), std::ssize(h));
  program_.c = basis_.transpose() * stated_c_;
  program_.constant =
      static_cast<double>(statement_.constant_cost + costs.head(K.rows()).dot(image_));
  program_.least = question_.least;
}

auto ModelCones::move(const Vector& variables) const -> Vector {
  return (basis_ * variables.cwiseProduct(units_.x)).head(question_.centre.size());
}

auto ModelCones::within_bounds(Vector x) const -> Vector {
  model_.clamp(x);
  return x;
}

auto ModelCones::point(const Vector& variables) const -> Vector {
  return within_bounds(question_.centre + move(variables));
}

// At a kink the slack falls with the complementarity, and the multiplier does not (Tapia's
// indicator).
auto ModelCones::polished(const InteriorPoint& method) const -> Vector {
  const InteriorPoint::Iterate &now = method.best(), &earlier = method.earlier();
  const Index n = question_.centre.size();
  const Vector lengths = (basis_ * units_.x).head(n).cwiseInverse();
  Polisher polisher(point(now.x), lengths);
  const SparseMatrix by_rows = transposed(sparse_.K);
  Polisher::Row row;
  for (const ConeStatement::Kink& kink : statement_.kinks) {
    const Cone cone = {kink.cone.kind, rows_[kink.cone.first], kink.cone.size};
    if (cone.first < 0) continue;
    if (cone.is_proper() && (earlier.s.size() == 0 ||
                             !(depth_of(cone, now.s, false) * depth_of(cone, earlier.z, true) <
                               depth_of(cone, earlier.s, false) * depth_of(cone, now.z, true))))
      continue;
    for (const Scalar& w : std::span(statement_.vanishing).subspan(kink.first, kink.count)) {
      if (w.variable >= by_rows.cols()) continue;
      if (!kink.is_of_norm && by_rows.col(w.variable).nonZeros() > 1) continue;
      row.clear();
      for (SparseMatrix::InnerIterator entry(by_rows, w.variable); entry; ++entry)
        row.emplace_back(entry.row(), entry.value());
      polisher.require(row, -w.constant / w.factor);
    }
  }
  return within_bounds(polisher.result());
}

// The bound has the conjugate of each expansion, and is to have that of its function.
double ModelCones::expansion_correction(const Vector& z) const {
  long double sum = 0;
  for (const auto& [first_row, factor, entries, conjugate] : statement_.expansions) {
    for (Index i = 0; i < std::ssize(entries); ++i) {
      const ConeStatement::Taylor& f = entries[i];
      const double move = -z[first_row + i] / std::sqrt(factor);
      const double slope = f.slope + std::sqrt(f.curvature) * move, own = conjugate(i, slope);
      const double size = (std::abs(f.slope) + std::abs(slope)) * std::abs(f.point) +
                          std::abs(f.value) + std::abs(own);
      sum +=
          factor * (slope * f.point - f.value + move * move / 2 - own - 2 * epsilon<double> * size);
    }
  }
  return static_cast<double>(sum);
}

void ModelCones::set_proof(const Vector& scaled_z, double bound, Result<double>& result) const {
  Vector z = Vector::Zero(std::ssize(rows_));
  for (Index i = 0; i < z.size(); ++i)
    z[i] = rows_[i] < 0 ? 0 : units_.z[rows_[i]] * scaled_z[rows_[i]];
  for (const auto& [row, j] : ties_)
    z[row] = -(stated_G_.col(j).dot(z) + stated_c_[j]) / stated_G_.coeff(row, j);
  const Index count = image_.size();
  const Vector slopes = Eigen::Map<const Vector>(statement_.costs.data(), count) -
                        (terms_.transpose() * z).head(count);

  // The last digits of K x, and of the constants that it is added to.
  const Vector sizes = sparse_.K.cwiseAbs() * question_.centre.cwiseAbs();
  const Eigen::Map<const Vector> constants(statement_.constants.data(), z.size());
  const double rounded =
      Eigen::Map<const Vector>(statement_.costs.data(), count).cwiseAbs().dot(sizes) +
      slopes.cwiseAbs().dot(sizes) + z.cwiseAbs().dot(constants.cwiseAbs()) +
      statement_.constant_size;
  bound = bound * units_.objective + expansion_correction(z) - epsilon<double> * rounded;
  result.lower_bound = bound > model_.trivial_bound() ? bound : model_.trivial_bound();

  std::vector<double> dual;
  const auto append = [&](std::size_t block, double sign) {
    const Argument w = argument(block);
    for (Index i = 0; i < w.size(); ++i) dual.push_back(sign * slopes[w.first + i]);
  };
  append(0, -1);
  const double length = VectorMath<double>(1).norm(dual);
  const auto& terms = terms_of(model_.penalty);
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (model_.is_general() ? !terms[k].is_direct() : model_.wants_term_duals && terms[k].norm())
      append(k + 1, model_.is_general() ? -1 : 1);
  }
  result.dual = Eigen::Map<const Vector>(dual.data(), std::ssize(dual));
  const Fit fit = question_.fit;
  result.lam = level_row_ >= 0              ? z[level_row_]
               : fit.kind == Fit::Kind::lam ? fit.value
                                            : fit.value / length;
}

}  // namespace ellone
