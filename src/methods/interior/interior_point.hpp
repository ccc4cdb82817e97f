// A primal-dual interior-point method for a ConeProgram: Mehrotra's predictor and corrector with
// Nesterov-Todd scaling, on the homogeneous embedding
//
//   Gᵀ z + c tau = 0,    G x + s = h tau,    s_q = -z_q,
//   kappa + <c, x> + <h, z> + |z_q|^2 / tau = 0,
//
// of P. J. Goulart and Y. Chen, "Clarabel: An interior-point solver for conic programs with
// quadratic objectives" (arXiv:2405.12762, 2024). The number of its steps hardly depends on the
// conditioning.
#pragma once

#include "driver/solver.hpp"
#include "methods/interior/cone_proofs.hpp"

namespace ellone {

class InteriorPoint final : public Solver {
 public:
  using Vector = Eigen::VectorXd;
  static constexpr double typical_steps = 20;

  // The program is scaled so that its objective and its slacks are of the order of 1 or less.
  InteriorPoint(const ConeProgram& program, NewtonSystem& system, double tol, Workspace& workspace);

  // `finished` well within tol, and `failed` if there seems to be no feasible point or no optimum.
  Outcome step() override;

  struct Iterate {
    Vector x, s, z;
    double objective = infinity;
    double error = infinity;
  };
  // The most accurate so far, and one whose complementarity was at least ten times as large.
  const Iterate& best() const { return best_; }
  const Iterate& earlier() const { return earlier_; }
  bool has_converged() const;

  const ConeProofs& proofs() const { return proofs_; }

 private:
  using Map = ConeScaling::Map;

  // s and z are scaled by W⁻ᵀ and by W.
  struct Direction {
    Vector x, z, s;
    double tau = 0, kappa = 0;
    double longest = 0;  // step within the cones
  };

  Direction direction(double share, const Vector& complementarity, double tau_kappa) const;
  Outcome review();

  NewtonSystem& system_;
  const ConeProgram& program_ = system_.reduced();
  double tol_;
  ConeScaling scaling_;
  ConeProofs proofs_;
  Vector in_squares_, has_slack_;  // 1 on the rows of s_q, and on all but those of equalities

  Vector x_, s_, z_;
  double tau_ = 1, kappa_ = 1;
  Vector dual_residual_, primal_residual_, slack_;  // slack = h - G x / tau
  Vector scaled_residual_, scaled_slack_;           // by W⁻ᵀ
  NewtonSystem::Solution per_tau_;

  Iterate best_, earlier_, landmark_;
  double landmark_complementarity_ = infinity;
  int steps_ = 0, last_news_ = 0;
};

}  // namespace ellone
