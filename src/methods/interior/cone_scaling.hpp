// The Nesterov-Todd scaling of a pair s, z inside a product of cones: the W with W z = W⁻ᵀ s, a
// point that is called lambda. The squares and the equalities have W = I. The formulas are those of
// L. Vandenberghe, "The CVXOPT linear and quadratic cone program solvers" (2010).
#pragma once

#include "ellone/core/workspace.hpp"
#include "methods/interior/cone_program.hpp"

namespace ellone {

class ConeScaling {
 public:
  using Vector = Eigen::VectorXd;
  enum class Map { plain, transposed, inverse, inverse_transposed };

  // Where entries are not negative W = diag(w). For a second-order cone W = eta H(w), with a
  // hyperbolic rotation H. For a semidefinite one W Z = Rᵀ Z R, and lambda is diagonal.
  struct Part {
    Cone cone;
    double eta = 1;
    Eigen::MatrixXd R, R_inverse;
    Vector eigenvalues;
  };

  ConeScaling(const std::vector<Cone>& cones, Index rows, Workspace& workspace);

  // The unit of the Jordan product, and its squared length: the degree of the barrier.
  const Vector& identity() const { return identity_; }
  double degree() const { return identity_.squaredNorm(); }

  // False unless both are inside the cones.
  bool update(const Vector& s, const Vector& z);
  const Vector& lambda() const { return lambda_; }

  const std::vector<Part>& parts() const { return parts_; }
  const Vector& w() const { return w_; }
  // Of a semidefinite part: the T for which Wᵀ W, or its inverse, takes V to T V T.
  Eigen::MatrixXd metric(std::size_t part, bool is_inverse) const;

  // W v, Wᵀ v, W⁻¹ v or W⁻ᵀ v; the same but for the semidefinite cones; and that of one cone.
  Vector apply(Map map, Vector v) const;
  Vector apply_to_vectors(Map map, Vector v) const;
  void apply(Map map, const Part& part, Eigen::Ref<Vector> own) const;

  // The Jordan product, and the u with lambda ∘ u = v. Both are 0 on the squares.
  Vector product(const Vector& u, const Vector& v) const;
  Vector divide(const Vector& v) const;

  // The largest t for which lambda + t d stays in the cones.
  double longest_step(const Vector& d) const;

  // Adds to each cone the multiple of its identity that it lacks.
  void move_into_cones(Vector& v) const;

 private:
  bool update_second_order(Part& part, const Vector& s, const Vector& z);
  bool update_semidefinite(Part& part, const Vector& s, const Vector& z);

  std::vector<Part> parts_;
  Vector identity_, w_, lambda_;
  Workspace& workspace_;
};

// Tᵀ V T, for a packed V.
Eigen::VectorXd congruent(const Eigen::MatrixXd& T, const Eigen::VectorXd& V);

}  // namespace ellone
