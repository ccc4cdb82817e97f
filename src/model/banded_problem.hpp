// min |A x - b|^2 / 2 + lam (the sum of w_i |(W x)_i|), where A and W are banded, in units that
// make their entries and those of b near 1.
#pragma once

#include "linalg/banded.hpp"
#include "model/model.hpp"

namespace ellone {

struct BandedProblem {
  using Array = Eigen::ArrayXd;

  // Nothing if the model is of another kind.
  static std::optional<BandedProblem> of(const Model<double>& model);

  // For x, with the zeros after its end.
  Array zeros() const { return zeros(n + BandRows::widest); }
  static Array zeros(Index size) {
    Array v;
    make_room(v, size);
    v.setZero();
    return v;
  }

  Index n = 0;
  BandRows A, W;  // without the rows that are 0 or have no weight
  Array b, weights;
  // For the user, x is x_unit times this x, and b and the residual b_unit times these. R(x) is
  // x_unit times this one.
  double x_unit = 1, b_unit = 1;
  double unreached = 0;  // the sum of the squares of b where A has no row
  // The rows' places in the output of the model's A, and in those of its terms one after another.
  std::vector<int> A_sources, W_sources;
  Index term_entries = 0;
  Array W_units;  // by which each row was divided, if the model wants the terms' duals
};

}  // namespace ellone
