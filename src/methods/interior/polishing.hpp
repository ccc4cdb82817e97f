// An interior point has no exact zeros or ties, and touches no bound. This gives it those that
// complementary slackness shows.
#pragma once

#include <optional>

#include "ellone/core/view.hpp"
#include "linalg/sparse_matrix.hpp"

namespace ellone {

class Polisher {
 public:
  using Row = std::vector<std::pair<Index, double>>;

  // `lengths` tell how much a move of each entry matters.
  Polisher(Eigen::VectorXd x, Eigen::VectorXd lengths);

  void fix(Index entry, double value) { fixed_[entry] = value; }
  // <row, x> = value. A row with one entry fixes it, and a difference of 0 ties two. Any other
  // holds only to rounding.
  void require(const Row& row, double value = 0);
  Eigen::VectorXd result();

 private:
  Index leader_of(Index j);
  void impose_ties();
  void solve_rows();

  Eigen::VectorXd x_, lengths_;
  std::vector<Index> leader_;
  std::vector<std::optional<double>> fixed_;
  Triplets rows_;
  std::vector<double> values_;  // of the rows
};

}  // namespace ellone
