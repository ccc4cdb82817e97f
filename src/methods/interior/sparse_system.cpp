#include "methods/interior/sparse_system.hpp"

#include <numbers>

#include "core/cores.hpp"

namespace ellone {
namespace {

// What the diagonal gets at first, and the factor by which that grows until all pivots have their
// signs. A share of it is also relative, for the large entries of a Schur complement.
constexpr double least_regularisation = 1e-10, most_regularisation = 1e-3;
constexpr double regularisation_growth = 30, relative_share = 1e-6;
// Refinement ends at this share of the right side, or once two passes gain less than that.
constexpr double refined_share = 1e-9, least_gain = 2;
constexpr int most_refinements = 12;
constexpr double ruined_share = 1e6;  // an error that large shows a pivot that rounding has ruined
constexpr Index longest_dense_cone = 5;  // a longer one has fewer entries with its two rows
// In flops of the sparse factor: what a step takes for each entry of G and each row, and for a
// semidefinite cone over its side cubed. It has about that many solves.
constexpr double flops_per_entry = 60, flops_per_row = 400, flops_per_cube = 10;
constexpr double solves_per_step = 8;
// A term of a Schur complement takes as long as this many flops of a product of matrices.
constexpr double flops_per_term = 40;

// A packed entry of a symmetric matrix.
struct Place {
  int row, column;
  double weight;  // 1 / sqrt(2) on the diagonal
};

std::vector<Place> places_of(Index side) {
  std::vector<Place> places;
  for (int j = 0; j < side; ++j) {
    for (int i = j; i < side; ++i) places.push_back({i, j, i == j ? 1 / std::numbers::sqrt2 : 1});
  }
  return places;
}

// Whether T B_j T is formed as a whole, or else just the entries of it that B has.
bool is_by_products(const SparseMatrix& B, Index j, Index side) {
  const auto terms = static_cast<double>(B.col(j).nonZeros()) * static_cast<double>(B.nonZeros());
  return flops_per_term * terms > 8 * std::pow(side, 3);
}

// add(i, j, <B_i, T B_j T>) for i >= j, by columns.
template <class Add>
void congruences(const SparseMatrix& B, const Eigen::MatrixXd& T, const Add& add) {
  const std::vector<Place> places = places_of(T.rows());
  Eigen::VectorXd whole;
  for (Index j = 0; j < B.cols(); ++j) {
    const bool is_whole = is_by_products(B, j, T.rows());
    if (is_whole) whole = congruent(T, Eigen::VectorXd(B.col(j)));
    const auto entry_of_image = [&](const Place& p) {
      double sum = 0;
      for (SparseMatrix::InnerIterator entry(B, j); entry; ++entry) {
        const Place& q = places[entry.row()];
        sum += entry.value() * q.weight *
               (T(p.row, q.row) * T(p.column, q.column) + T(p.row, q.column) * T(p.column, q.row));
      }
      return p.weight * sum;
    };
    for (Index i = j; i < B.cols(); ++i) {
      double sum = 0;
      for (SparseMatrix::InnerIterator entry(B, i); entry; ++entry)
        sum +=
            entry.value() * (is_whole ? whole[entry.row()] : entry_of_image(places[entry.row()]));
      add(i, j, sum);
    }
  }
}

// Leaves out the empty columns of the entries, and lists the others.
SparseMatrix compacted(Triplets entries, Index rows, std::vector<int>& kept) {
  for (const auto& entry : entries) kept.push_back(entry.col());
  std::ranges::sort(kept);
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  for (auto& entry : entries) {
    const auto column = std::ranges::lower_bound(kept, entry.col()) - kept.begin();
    entry = {entry.row(), static_cast<int>(column), entry.value()};
  }
  return entries.matrix(rows, std::ssize(kept));
}

}  // namespace

std::unique_ptr<SparseSystem> SparseSystem::of(const ConeProgram& program) {
  std::unique_ptr<SparseSystem> system(new SparseSystem(program));
  system->eliminate_semidefinite_cones();
  system->number_nodes();
  return system->find_pattern() ? std::move(system) : nullptr;
}

// `nodes` are left as variables, or as rows.
void SparseSystem::eliminate_semidefinite_cones() {
  const SparseMatrix& G = program_.G;
  std::vector<int> owner(G.rows(), -1);
  std::size_t part = 0;
  for (const Cone& cone : program_.cones) {
    if (cone.kind == Cone::Kind::semidefinite) {
      std::fill_n(&owner[cone.first], cone.size, static_cast<int>(eliminated_.size()));
      eliminated_.push_back({part, cone});
    }
    part += cone.is_proper() ? 1 : 0;
  }
  if (eliminated_.empty()) return;
  std::vector<Triplets> own(eliminated_.size());
  std::vector<int> uses(G.cols());  // by semidefinite cones
  for_entries(G, [&](Index i, Index j, double value) {
    if (owner[i] < 0) return;
    own[owner[i]].add(i - eliminated_[owner[i]].cone.first, j, value);
    ++uses[j];
  });
  for (std::size_t k = 0; k < own.size(); ++k) {
    Eliminated& cone = eliminated_[k];
    const Index size = cone.cone.size;
    cone.B = compacted(own[k], size, cone.nodes);
    if (std::ssize(own[k]) != size) continue;
    std::vector<Index> variables(size, -1);
    Vector multiples(size);
    Triplets others;
    for (const auto& entry : own[k]) {
      if (uses[entry.col()] == 1) variables[entry.row()] = entry.col();
      multiples[entry.row()] = entry.value();
      for (SparseMatrix::InnerIterator other(G, entry.col()); other; ++other) {
        if (owner[other.row()] < 0)
          others.add(entry.row(), other.row(), other.value() / entry.value());
      }
    }
    if (std::ranges::count(variables, -1) > 0) continue;
    std::vector<int> rows;
    const SparseMatrix B = compacted(std::move(others), size, rows);
    if (rows.size() < cone.nodes.size())
      cone = {cone.part, cone.cone, B, std::move(rows), std::move(variables), std::move(multiples)};
  }
}

void SparseSystem::number_nodes() {
  variable_nodes_.resize(program_.G.cols());
  row_nodes_.resize(program_.G.rows());
  for (const Eliminated& cone : eliminated_) {
    std::fill_n(&row_nodes_[cone.cone.first], cone.cone.size, -1);
    for (const Index j : cone.variables) variable_nodes_[j] = -1;
  }
  for (auto* nodes : {&row_nodes_, &variable_nodes_}) {
    for (int& node : *nodes) {
      if (node < 0) continue;
      node = static_cast<int>(signs_.size());
      signs_.push_back(nodes == &row_nodes_ ? -1 : 1);
    }
  }
  first_extra_ = static_cast<int>(signs_.size());
  for (Eliminated& cone : eliminated_) {
    for (int& node : cone.nodes)
      node = (cone.variables.empty() ? variable_nodes_ : row_nodes_)[node];
  }
}

// In the order in which factorise() finds the values.
bool SparseSystem::find_pattern() {
  const SparseMatrix& G = program_.G;
  flops_ = flops_per_entry * static_cast<double>(G.nonZeros()) +
           flops_per_row * static_cast<double>(G.rows());
  double dense_entries = 0;
  for (const Eliminated& cone : eliminated_) {
    const double cube = std::pow(cone.cone.side(), 3);
    const auto entries = static_cast<double>(cone.B.nonZeros());
    dense_entries += std::pow(cone.nodes.size(), 2) / 2;
    flops_ += flops_per_cube * cube;
    for (Index j = 0; j < cone.B.cols(); ++j) {
      flops_ += is_by_products(cone.B, j, cone.cone.side())
                    ? cube / 2 + entries
                    : 2 * entries * static_cast<double>(cone.B.col(j).nonZeros());
    }
  }
  constexpr double most_dense_entries = 2e7, bytes_per_entry = 64;  // with its copies for the order
  if (flops_ > 2 * SparseFactor::most_flops || dense_entries > most_dense_entries ||
      !fits_in_memory(bytes_per_entry * (dense_entries + static_cast<double>(G.nonZeros()))))
    return false;

  SparseFactor::Pattern pattern;
  for_entries(G, [&](Index i, Index j, double value) {
    if (row_nodes_[i] < 0 || variable_nodes_[j] < 0) return;
    pattern.emplace_back(row_nodes_[i], variable_nodes_[j]);
    values_.push_back(value);
  });
  entries_of_G_ = values_.size();
  for (const Cone& cone : program_.cones) {
    if (cone.kind != Cone::Kind::second_order) continue;
    const int first = row_nodes_[cone.first], extra = static_cast<int>(signs_.size());
    const bool is_long = cone.size > longest_dense_cone;
    if (is_long) signs_.insert(signs_.end(), {1, -1});
    for (int i = 0; i < cone.size; ++i) {
      for (int j = 0; j < (is_long ? 2 : i); ++j)
        pattern.emplace_back(first + i, (is_long ? extra : first) + j);
    }
  }
  for (const Eliminated& cone : eliminated_) {
    for (std::size_t j = 0; j < cone.nodes.size(); ++j) {
      for (std::size_t i = j + 1; i < cone.nodes.size(); ++i)
        pattern.emplace_back(cone.nodes[i], cone.nodes[j]);
    }
  }
  if (signs_.empty()) signs_.push_back(1);  // a factor needs a row
  factor_ = SparseFactor::of(pattern, signs_);
  if (factor_) flops_ += factor_->flops() + solves_per_step * factor_->solve_flops();
  return factor_ != nullptr;
}

bool SparseSystem::factorise(const ConeScaling& scaling) {
  scaling_ = &scaling;
  values_.resize(entries_of_G_);
  diagonal_.assign(signs_.size(), 0);
  for (const Cone& cone : program_.cones) {
    if (cone.kind == Cone::Kind::squares)
      std::fill_n(&diagonal_[row_nodes_[cone.first]], cone.size, -1);
  }
  int extra = first_extra_;
  for (const ConeScaling::Part& part : scaling.parts()) {
    const Cone& cone = part.cone;
    if (cone.kind == Cone::Kind::semidefinite) continue;
    const auto w = cone.of(scaling.w());
    double* diagonal = &diagonal_[row_nodes_[cone.first]];
    if (cone.kind == Cone::Kind::nonnegative) {
      for (Index i = 0; i < cone.size; ++i) diagonal[i] = -w[i] * w[i];
      continue;
    }
    // Wᵀ W = eta^2 (2 w wᵀ - diag(1, -I)) = eta^2 (diag(d, I) + u uᵀ - v vᵀ)
    const double scale = part.eta * part.eta;
    if (cone.size <= longest_dense_cone) {
      for (Index i = 0; i < cone.size; ++i) {
        diagonal[i] = -scale * (2 * w[i] * w[i] + (i == 0 ? -1 : 1));
        for (Index j = 0; j < i; ++j) values_.push_back(-2 * scale * w[i] * w[j]);
      }
      continue;
    }
    const double squares = w.squaredNorm(), d = 1 / (2 * squares), head = std::sqrt(squares - d);
    const double u = 2 * w[0] / head, v = std::sqrt(2 * (1 + d)) / head;
    for (Index i = 0; i < cone.size; ++i) {
      diagonal[i] = -scale * (i == 0 ? d : 1);
      values_.push_back(part.eta * (i == 0 ? head : u * w[i]));
      values_.push_back(i == 0 ? 0 : part.eta * v * w[i]);
    }
    diagonal_[extra++] = 1;
    diagonal_[extra++] = -1;
  }
  for (const Eliminated& cone : eliminated_) {
    const bool is_in_rows = !cone.variables.empty();
    congruences(cone.B, scaling.metric(cone.part, !is_in_rows), [&](Index i, Index j, double sum) {
      (i == j ? diagonal_[cone.nodes[i]] : values_.emplace_back()) += is_in_rows ? -sum : sum;
    });
  }

  return factorise_from(std::max(least_regularisation, regularisation_ / regularisation_growth));
}

// The two rows of a long cone nearly cancel, so they stay as they are but for rounding.
bool SparseSystem::factorise_from(double regularisation) const {
  std::vector<double> raised = diagonal_;
  for (; regularisation < most_regularisation; regularisation *= regularisation_growth) {
    for (int k = 0; k < std::ssize(raised); ++k) {
      const double share = k >= first_extra_ && diagonal_[k] != 0 ? 0 : 1;
      raised[k] =
          diagonal_[k] + regularisation * (share * signs_[k] + relative_share * diagonal_[k]);
    }
    regularisation_ = regularisation;
    if (factor_->factorise(raised, values_)) return true;
  }
  return false;
}

// In the multipliers W⁻¹ z, the second equation has Wᵀ b on its right.
auto SparseSystem::solve_once(const Vector& a, const Vector& b) const -> Solution {
  using Map = ConeScaling::Map;
  const auto scaled = [&](const Eliminated& cone, Map map, Vector v) {
    scaling_->apply(map, scaling_->parts()[cone.part], v);
    return v;
  };
  Vector right = Vector::Zero(std::ssize(signs_));
  Solution d = {Vector(a.size()), scaling_->apply_to_vectors(Map::transposed, b)};
  for (Index j = 0; j < a.size(); ++j) {
    if (variable_nodes_[j] >= 0) right[variable_nodes_[j]] = a[j];
  }
  for (Index i = 0; i < b.size(); ++i) {
    if (row_nodes_[i] >= 0) right[row_nodes_[i]] = d.z[i];
  }
  const auto own_slopes = [&](const Eliminated& cone) {
    Vector slopes(cone.cone.size);
    for (Index k = 0; k < slopes.size(); ++k) slopes[k] = a[cone.variables[k]] / cone.multiples[k];
    return slopes;
  };
  for (const Eliminated& cone : eliminated_) {
    const Vector own = cone.cone.of(b);
    const Vector pull =
        cone.B.transpose() *
        (cone.variables.empty()
             ? scaled(cone, Map::inverse, own)
             : scaled(cone, Map::transposed, -own - scaled(cone, Map::plain, own_slopes(cone))));
    for (Index k = 0; k < pull.size(); ++k) right[cone.nodes[k]] += pull[k];
  }

  factor_->solve(right);
  for (Index j = 0; j < a.size(); ++j)
    d.x[j] = variable_nodes_[j] < 0 ? 0 : right[variable_nodes_[j]];
  for (Index i = 0; i < b.size(); ++i) d.z[i] = row_nodes_[i] < 0 ? 0 : right[row_nodes_[i]];
  d.z = scaling_->apply_to_vectors(Map::plain, std::move(d.z));
  for (const Eliminated& cone : eliminated_) {
    Vector found(cone.B.cols());
    for (Index k = 0; k < found.size(); ++k) found[k] = right[cone.nodes[k]];
    const Vector image = cone.B * found;
    if (cone.variables.empty()) {
      cone.cone.of(d.z) = scaled(cone, Map::inverse_transposed, image) - cone.cone.of(b);
      continue;
    }
    cone.cone.of(d.z) = scaled(cone, Map::plain, own_slopes(cone) - image);
    const Vector rows = scaled(cone, Map::transposed, cone.cone.of(b) + cone.cone.of(d.z));
    for (Index k = 0; k < rows.size(); ++k) d.x[cone.variables[k]] = rows[k] / cone.multiples[k];
  }
  return d;
}

// The left sides, as they enter the residuals of the program.
auto SparseSystem::left_sides(const Solution& d) const -> Vector {
  using Map = ConeScaling::Map;
  const SparseMatrix& G = program_.G;
  Vector slacks = d.z, sides(G.cols() + G.rows());
  for (const Cone& cone : program_.cones) {
    if (cone.kind == Cone::Kind::equality) cone.of(slacks).setZero();
  }
  sides << G.transpose() * scaling_->apply(Map::inverse, d.z),
      G * d.x - scaling_->apply(Map::transposed, std::move(slacks));
  return sides;
}

// Refinement by generalised conjugate residuals (Eisenstat, Elman and Schultz, SIAM J. Numer. Anal.
// 20, 1983), which also takes out the few directions in which the factor is far off.
auto SparseSystem::solve(const Vector& a, const Vector& b) const -> Solution {
  using Map = ConeScaling::Map;
  Vector wanted(a.size() + b.size());
  wanted << a, scaling_->apply(Map::transposed, b);
  Solution d = solve_once(a, b);
  Vector rest = wanted - left_sides(d);
  const double size = wanted.norm();
  while (!(rest.norm() <= ruined_share * size) &&
         factorise_from(regularisation_growth * regularisation_))
    rest = wanted - left_sides(d = solve_once(a, b));

  std::vector<std::pair<Solution, Vector>> moves;  // with their orthonormal left sides
  std::array errors = {infinity, infinity};        // of the last two passes
  while (std::ssize(moves) < most_refinements) {
    const double error = rest.norm();
    if (error <= refined_share * size || !(least_gain * error < errors[0])) break;
    errors = {errors[1], error};
    Solution move = solve_once(rest.head(a.size()),
                               scaling_->apply(Map::inverse_transposed, rest.tail(b.size())));
    Vector sides = left_sides(move);
    const auto add = [](Solution& to, double factor, const Solution& other) {
      to.x += factor * other.x;
      to.z += factor * other.z;
    };
    for (const auto& [earlier, own] : moves) {
      const double overlap = own.dot(sides);
      sides -= overlap * own;
      add(move, -overlap, earlier);
    }
    const double length = sides.norm();
    if (!std::isnormal(length)) break;
    for (Vector* v : {&sides, &move.x, &move.z}) *v /= length;
    const double along = sides.dot(rest);
    add(d, along, move);
    rest -= along * sides;
    moves.emplace_back(std::move(move), std::move(sides));
  }
  return d;
}

}  // namespace ellone
