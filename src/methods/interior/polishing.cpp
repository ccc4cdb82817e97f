#include "methods/interior/polishing.hpp"

#include <numeric>

#include "core/precision.hpp"
#include "linalg/pivoted_qr.hpp"
#include "linalg/sparse_factor.hpp"

namespace ellone {
namespace {

// Rows are solved by a QR factorisation if that takes no more flops than this, plus so many for
// each of their entries.
constexpr double few_flops = 2e7, flops_per_row_entry = 4e3;
constexpr int refining_passes = 4;

// The move of least length that changes M x by r, from the normal equations.
std::function<Eigen::VectorXd(Eigen::VectorXd)> least_move(const SparseMatrix& M) {
  constexpr double ridge = 64 * epsilon<double>;  // rows may depend on each other
  const SparseMatrix gram = product_of(M, transposed(M));
  const auto [pattern, values] = SparseFactor::lower_triangle(gram);
  const Eigen::VectorXd diagonal = (1 + ridge) * gram.diagonal().array() + ridge;
  const std::shared_ptr factor = SparseFactor::of(pattern, std::vector<signed char>(M.rows(), 1));
  if (!factor || !factor->factorise(diagonal, values)) return {};
  return [factor, &M](Eigen::VectorXd r) {
    factor->solve(r);
    return Eigen::VectorXd(M.transpose() * r);
  };
}

}  // namespace

Polisher::Polisher(Eigen::VectorXd x, Eigen::VectorXd lengths)
    : x_(std::move(x)), lengths_(std::move(lengths)), leader_(x_.size()), fixed_(x_.size()) {
  std::iota(leader_.begin(), leader_.end(), 0);
}

void Polisher::require(const Row& row, double value) {
  if (row.empty()) return;
  if (row.size() == 1) return fix(row[0].first, value == 0 ? 0 : value / row[0].second);
  if (row.size() == 2 && row[0].second == -row[1].second && value == 0) {
    const Index leader = leader_of(row[1].first);
    leader_[leader_of(row[0].first)] = leader;
    return;
  }
  double size = 0;
  for (const auto& [j, entry] : row) size = std::max(size, std::abs(entry));
  for (const auto& [j, entry] : row) rows_.add(std::ssize(values_), j, entry / size);
  values_.push_back(value / size);
}

Eigen::VectorXd Polisher::result() {
  impose_ties();
  if (!values_.empty()) solve_rows();
  return x_;
}

Index Polisher::leader_of(Index j) {
  while (leader_[j] != j) j = leader_[j] = leader_[leader_[j]];
  return j;
}

// Tied entries take the value of one that is fixed, or else of the one with the longest column.
void Polisher::impose_ties() {
  const auto claim = [&](Index j) { return std::pair(fixed_[j].has_value(), lengths_[j]); };
  std::vector<Index> chosen(leader_.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  for (Index j = 0; j < x_.size(); ++j) {
    if (Index& best = chosen[leader_of(j)]; claim(j) > claim(best)) best = j;
  }
  for (Index j = 0; j < x_.size(); ++j) {
    const Index source = chosen[leader_of(j)];
    x_[j] = fixed_[source].value_or(x_[source]);
    if (fixed_[source]) fixed_[j] = fixed_[source];
  }
}

// Each set of tied entries moves as one.
void Polisher::solve_rows() {
  const Index m = std::ssize(values_), n = x_.size();
  Triplets entries;
  for (const auto& entry : rows_) {
    if (!fixed_[entry.col()]) entries.add(entry.row(), leader_of(entry.col()), entry.value());
  }
  const SparseMatrix movable = entries.matrix(m, n);
  std::function<Eigen::VectorXd(Eigen::VectorXd)> move_for;
  if (2 * static_cast<double>(m * n) * static_cast<double>(std::min(m, n)) <=
      few_flops + flops_per_row_entry * static_cast<double>(rows_.size())) {
    move_for = [qr = PivotedQr(movable.toDense())](const Eigen::VectorXd& r) {
      return qr.solve(qr.rotate(r).head(qr.rank()));
    };
  } else {
    move_for = least_move(movable);
  }
  for (int pass = 0; pass < refining_passes && move_for; ++pass) {
    std::vector<long double> sums(values_.begin(), values_.end());
    for (const auto& entry : rows_)
      sums[entry.row()] -= static_cast<long double>(entry.value()) * x_[entry.col()];
    Eigen::VectorXd r(m);
    for (Index i = 0; i < m; ++i) r[i] = static_cast<double>(sums[i]);
    const Eigen::VectorXd move = move_for(r);
    for (Index j = 0; j < n; ++j) x_[j] += move[leader_of(j)];
  }
}

}  // namespace ellone
