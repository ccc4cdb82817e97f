// Low-rank matrix completion. It works in double precision, and never forms the whole matrix.
#pragma once

#include <string>
#include <vector>

#include "ellone/recover/fit.hpp"
#include "ellone/recover/options.hpp"
#include "ellone/recover/summary.hpp"

namespace ellone {

/// The known entries of a matrix, in any order, counted from 0.
struct Observations {
  Shape shape = {1, 1};
  std::vector<Index> rows;
  std::vector<Index> columns;
  Values values;
};

/// The entries of a matrix in C order that are not NaN.
Observations observed_entries(Data<double> matrix, const Shape& shape);

/// X = U diag(s) Vh. Matrices are in C order, and complex numbers are interleaved pairs.
struct Completion : Summary {
  std::vector<double> U, s, Vh;
  /// The y that gives lower_bound: one number for each observation, in their order.
  std::vector<double> dual;
  /// What the pattern of observations cannot tell: about rows, columns or blocks left unconnected.
  std::vector<std::string> warnings;

  Index rank() const { return static_cast<Index>(s.size()); }
  /// Entry (rows[k], columns[k]) of X, for each k.
  std::vector<double> predict(View<const Index> rows, View<const Index> columns) const;
  std::vector<double> dense() const;
};

/// The matrix of least nuclear norm that fits the observations, with a proof. It takes any fit but
/// Delta. A call is one pass over the observations, and a callback's x is the fit to them.
Completion complete(const Observations& observed, Fit fit = {}, const Options& options = {});

}  // namespace ellone
