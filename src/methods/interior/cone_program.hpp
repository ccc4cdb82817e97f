// min constant + <c, x> + |s_q|^2 / 2  such that  s = h - G x, and each other block of s lies in
// its cone.
//
// A z that is free on the equalities and the squares, lies in the other cones, and has Gᵀ z + c = 0
// gives the lower bound constant - <h, z> - |z_q|^2 / 2.
#pragma once

#include "functions/cone_statement.hpp"
#include "linalg/sparse_matrix.hpp"

namespace ellone {

struct ConeProgram {
  SparseMatrix G;
  Eigen::VectorXd h;
  Eigen::VectorXd c;
  std::vector<Cone> cones;
  double constant = 0;
  double least = -infinity;  // a gap is relative to the objective less this, if that is smaller
  // Whether the rows and the columns of G are of one size, so that rounding errors compare.
  bool is_equilibrated = false;
};

}  // namespace ellone
