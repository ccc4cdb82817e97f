// The equations of a step of the interior-point method: Fᵀ z = a and F x - z = b for F = W⁻ᵀ G,
// where the rows of an equality have no z in the second.
#pragma once

#include "methods/interior/cone_scaling.hpp"

namespace ellone {

class NewtonSystem {
 public:
  using Vector = Eigen::VectorXd;
  struct Solution {
    Vector x, z;
  };

  virtual ~NewtonSystem() = default;
  // The scaling stays as it is until the next factorisation.
  virtual bool factorise(const ConeScaling& scaling) = 0;
  virtual Solution solve(const Vector& a, const Vector& b) const = 0;

  // The method steps on this program, which may have fewer rows and columns than the whole.
  virtual const ConeProgram& reduced() const = 0;
  virtual Vector restore_x(const Vector& x) const { return x; }
  // With the multipliers of the equalities that cancel the rest of Gᵀ z + c as far as any can.
  virtual Vector restore_z(const Vector& z) const { return z; }
  // The rows of the reduced program in their places, with zeros for the others.
  virtual Vector restore_rows(const Vector& rows) const { return rows; }
};

}  // namespace ellone
