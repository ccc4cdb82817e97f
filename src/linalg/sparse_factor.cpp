#include "linalg/sparse_factor.hpp"

#include <Eigen/SparseCholesky>
#include <numeric>

#include "core/cores.hpp"
#include "core/parallel.hpp"
#include "linalg/factorisations.hpp"
#include "linalg/lapack.hpp"

namespace ellone {
namespace {

using Pattern = SparseFactor::Pattern;

// LAPACK does about this many flops in the time of one of Eigen's. Up to that side, it is done
// before Eigen has looked at the pattern.
constexpr double dense_speed = 8;
constexpr Index small_side = 64;
// Finding an order costs about as much as this many flops for each entry of M.
constexpr double ordering_flops = 100;
constexpr double bytes_per_entry = sizeof(double) + sizeof(int);

// The upper triangle of P M Pᵀ. Each column starts with its diagonal entry.
struct Permuted {
  Permuted(const Pattern& pattern, std::vector<int> order)
      : position(std::move(order)), upper(std::ssize(position), std::ssize(position)) {
    const Index n = upper.cols();
    upper.resizeNonZeros(n + std::ssize(pattern));
    int *starts = upper.outerIndexPtr(), *rows = upper.innerIndexPtr();
    for (const auto& [i, j] : pattern) ++starts[std::max(position[i], position[j]) + 1];
    std::vector<int> next(n);
    for (int j = 0; j < n; ++j) {
      starts[j + 1] += starts[j] + 1;
      rows[starts[j]] = j;
      next[j] = starts[j] + 1;
    }
    places.reserve(pattern.size());
    for (const auto& [i, j] : pattern) {
      const auto [row, column] = std::minmax(position[i], position[j]);
      rows[places.emplace_back(next[column]++)] = row;
    }
    upper.coeffs().setOnes();
  }

  // Row k of L is the union of the paths up the elimination tree from the entries of column k. The
  // count ends once the flops are above the limit.
  void count(double limit) {
    const int n = static_cast<int>(upper.cols());
    std::vector<int> parent(n, -1), visitor(n), lengths(n);
    entries = flops = n;
    for (int k = 0; k < n && flops <= limit; ++k) {
      visitor[k] = k;
      for (SparseMatrix::InnerIterator entry(upper, k); entry; ++entry) {
        for (int i = entry.index(); visitor[i] != k; i = parent[i]) {
          if (parent[i] < 0) parent[i] = k;
          visitor[i] = k;
          flops += 2 * ++lengths[i];
          ++entries;
        }
      }
    }
  }

  std::vector<int> minimum_degree_order() const {
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> chosen;
    Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), chosen);
    std::vector<int> order(position.size());
    for (int k = 0; k < chosen.size(); ++k) order[chosen.indices()[k]] = k;
    return order;
  }

  std::vector<int> position;  // of each row of M
  SparseMatrix upper;
  std::vector<int> places;  // of the entries of the pattern
  double entries = 0, flops = 0;
};

class ByEigen final : public SparseFactor {
 public:
  ByEigen(Permuted matrix, std::vector<signed char> signs)
      : SparseFactor({matrix.flops, matrix.entries}),
        matrix_(std::move(matrix)),
        signs_(std::move(signs)),
        permuted_(matrix_.upper.cols()) {}

  bool factorise(View<const double> diagonal, View<const double> values) override {
    SparseMatrix& upper = matrix_.upper;
    const std::vector<int>& position = matrix_.position;
    for (Index i = 0; i < diagonal.size(); ++i)
      upper.valuePtr()[upper.outerIndexPtr()[position[i]]] = diagonal[i];
    for (Index k = 0; k < values.size(); ++k) upper.valuePtr()[matrix_.places[k]] = values[k];
    if (!std::exchange(is_analysed_, true)) factor_.analyzePattern(upper);
    factor_.factorize(upper);
    if (factor_.info() != Eigen::Success) return false;
    permuted_ = factor_.vectorD();
    for (Index i = 0; i < diagonal.size(); ++i) {
      if (!(signs_[i] * permuted_[position[i]] > 0)) return false;
    }
    return permuted_.allFinite();
  }

  void solve(View<double> v) const override {
    for (Index i = 0; i < v.size(); ++i) permuted_[matrix_.position[i]] = v[i];
    permuted_ = factor_.solve(permuted_);
    for (Index i = 0; i < v.size(); ++i) v[i] = permuted_[matrix_.position[i]];
  }

  SparseMatrix root() const override {
    const Index n = permuted_.size();
    const Eigen::VectorXd scales = factor_.vectorD().cwiseSqrt();
    std::vector<Index> source(n);
    Triplets R;
    for (Index i = 0; i < n; ++i) source[matrix_.position[i]] = i;
    for (Index k = 0; k < n; ++k) R.add(k, source[k], scales[k]);
    for_entries(factor_.matrixL().nestedExpression(),
                [&](Index i, Index k, double value) { R.add(k, source[i], scales[k] * value); });
    return R.matrix(n, n);
  }

 private:
  Permuted matrix_;
  std::vector<signed char> signs_;
  Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> factor_;
  bool is_analysed_ = false;
  mutable Eigen::VectorXd permuted_;
};

// Of sign M.
class ByLapack final : public SparseFactor {
 public:
  ByLapack(Pattern pattern, double sign, Size size)
      : SparseFactor(size), pattern_(std::move(pattern)), sign_(sign) {}

  bool factorise(View<const double> diagonal, View<const double> values) override {
    L_.setZero(diagonal.size(), diagonal.size());
    for (Index i = 0; i < diagonal.size(); ++i) L_(i, i) = sign_ * diagonal[i];
    for (Index k = 0; k < values.size(); ++k) {
      const auto [column, row] = std::minmax(pattern_[k].first, pattern_[k].second);
      L_(row, column) += sign_ * values[k];
    }
    return cholesky_in_place(L_.data(), L_.rows(), L_.rows()) && L_.diagonal().allFinite();
  }

  void solve(View<double> v) const override {
    const int n = static_cast<int>(v.size()), one = 1;
    int info = 0;
    const SerialScope serial;
    dpotrs_("L", &n, &one, L_.data(), &n, v.data(), &n, &info, 1);
    for (double& entry : v) entry *= sign_;
  }

  SparseMatrix root() const override {
    Triplets R;
    for (Index k = 0; k < L_.cols(); ++k) {
      for (Index i = k; i < L_.rows(); ++i) R.add(k, i, L_(i, k));
    }
    return R.matrix(L_.rows(), L_.cols());
  }

 private:
  Pattern pattern_;
  double sign_;
  Eigen::MatrixXd L_;
};

}  // namespace

std::pair<Pattern, std::vector<double>> SparseFactor::lower_triangle(const SparseMatrix& M) {
  Pattern pattern;
  std::vector<double> values;
  for_entries(M, [&](Index i, Index j, double value) {
    if (i <= j) return;
    pattern.emplace_back(i, j);
    values.push_back(value);
  });
  return {std::move(pattern), std::move(values)};
}

std::unique_ptr<SparseFactor> SparseFactor::of(const Pattern& pattern,
                                               std::vector<signed char> signs, double flops) {
  const auto n = static_cast<double>(signs.size());
  const double stored = n + static_cast<double>(pattern.size());
  const bool may_be_dense = std::ranges::count(signs, signs[0]) == n;
  const double dense_flops = may_be_dense ? n * n * n / (3 * dense_speed) : 2 * flops;
  const double limit = std::min(flops, dense_flops), of_ordering = ordering_flops * stored;

  const auto dense = [&]() -> std::unique_ptr<SparseFactor> {
    if (dense_flops > flops || !fits_in_memory(sizeof(double) * n * n)) return nullptr;
    return std::make_unique<ByLapack>(pattern, signs[0], Size{dense_flops, n * n / dense_speed});
  };
  if (may_be_dense && n <= small_side) return dense();

  std::vector<int> natural(signs.size());
  std::iota(natural.begin(), natural.end(), 0);
  Permuted matrix(pattern, std::move(natural));
  matrix.count(std::min(limit, of_ordering));
  if (matrix.flops > of_ordering && limit > of_ordering) {
    matrix = {pattern, matrix.minimum_degree_order()};
    matrix.count(limit);
  }
  if (matrix.flops > limit) return dense();
  if (!fits_in_memory(bytes_per_entry * matrix.entries) ||
      matrix.entries > std::numeric_limits<int>::max())
    return nullptr;
  return std::make_unique<ByEigen>(std::move(matrix), std::move(signs));
}

}  // namespace ellone
