// What the iterates of the interior-point method prove. Each is first moved, as little as it can be
// in the metric of the barrier, until its equations hold to rounding. So a proof is exact for a G
// that differs by rounding errors.
#pragma once

#include "methods/interior/newton_system.hpp"

namespace ellone {

class ConeProofs {
 public:
  using Vector = Eigen::VectorXd;

  // The system has been factorised with that scaling whenever something is offered.
  ConeProofs(const ConeProgram& whole, const NewtonSystem& system, const ConeScaling& scaling);

  // Both are of the reduced program.
  void offer_dual(Vector z, const Vector& x);
  // The best so far, and its z.
  double lower_bound() const { return bound_; }
  const Vector& dual() const { return dual_; }

  // Returns whether an x near this one, with slacks near s, is a ray.
  bool offer_ray(Vector x, Vector s);
  // Empty, or a direction in which no cone is left and the objective falls without end.
  const Vector& ray() const { return ray_; }

 private:
  bool is_restored(Vector z, const Vector& x);
  Vector terms_of_slopes(const Vector& z) const;

  const ConeProgram& whole_;
  const NewtonSystem& system_;
  const ConeScaling& scaling_;
  // Rounding errors go with each cone as a whole, and with each row that is not negative.
  std::vector<Cone> pieces_;
  SparseMatrix lengths_;  // of each column of G within each piece
  double bound_ = -infinity;
  Vector dual_, ray_;
};

}  // namespace ellone
