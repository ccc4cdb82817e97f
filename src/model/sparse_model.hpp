// A model whose operators are the rows of one sparse matrix K on real numbers: those of A, those of
// each term's transform, and the identity if there are bounds.
#pragma once

#include "driver/budget.hpp"
#include "linalg/sparse_matrix.hpp"
#include "model/model.hpp"

namespace ellone {

struct SparseModel {
  struct Rows {
    Space space;
    Index first;
  };

  // What is known before any entry is read.
  struct Estimate {
    double entries = 0, factor_flops = 0, flops_of_a_call = 0;
  };
  static Estimate estimate(const Model<double>& model);

  // Nothing if the entries are too many. An operator that does not offer its columns gives each
  // for a call, if it has no more than `most_calls`.
  static std::optional<SparseModel> of(const Model<double>& model, Index most_calls, Budget& budget,
                                       Workspace& workspace);

  SparseMatrix K;
  std::vector<Rows> blocks;
  double flops_of_a_call = 0;  // of all the operators
};

}  // namespace ellone
