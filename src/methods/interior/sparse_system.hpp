// Steps from a sparse factor of the quasi-definite matrix [0 Gᵀ; G -Wᵀ W], with a regularisation
// that iterative refinement takes out again.
//
// A long second-order cone has a Wᵀ W of a diagonal plus two terms of rank one, which get a row
// each (Domahidi, Chu and Boyd, "ECOS: An SOCP solver for embedded systems", ECC, 2013). A
// semidefinite cone is eliminated, which leaves a Schur complement in the variables that it has or,
// if those are its own entries, in the other rows that have them (Fujisawa, Kojima and Nakata,
// Math. Programming 79, 1997).
#pragma once

#include "linalg/sparse_factor.hpp"
#include "methods/interior/newton_system.hpp"

namespace ellone {

class SparseSystem final : public NewtonSystem {
 public:
  // Null if a step would take too long, or too much memory.
  static std::unique_ptr<SparseSystem> of(const ConeProgram& program);
  // Of a whole step, in the units of SparseFactor.
  double flops() const { return flops_; }

  bool factorise(const ConeScaling& scaling) override;
  Solution solve(const Vector& a, const Vector& b) const override;
  const ConeProgram& reduced() const override { return program_; }

 private:
  // It adds Bᵀ (Wᵀ W)⁻¹ B to the nodes of its variables, or -Bᵀ Wᵀ W B to those of the other rows.
  struct Eliminated {
    std::size_t part;  // of the scaling
    Cone cone;
    SparseMatrix B = {};
    std::vector<int> nodes = {};
    // If each row is a multiple of a variable of its own.
    std::vector<Index> variables = {};
    Vector multiples = {};
  };

  explicit SparseSystem(const ConeProgram& program) : program_(program) {}
  void eliminate_semidefinite_cones();
  void number_nodes();
  bool find_pattern();
  bool factorise_from(double regularisation) const;
  Vector left_sides(const Solution& d) const;
  Solution solve_once(const Vector& a, const Vector& b) const;

  const ConeProgram& program_;
  std::vector<Eliminated> eliminated_;
  std::vector<int> variable_nodes_, row_nodes_;  // -1 for those that are eliminated
  std::vector<signed char> signs_;               // of each node's pivot
  int first_extra_ = 0;                          // node of the long second-order cones
  std::vector<double> diagonal_, values_;        // which start with those of G
  std::size_t entries_of_G_ = 0;
  std::unique_ptr<SparseFactor> factor_;
  const ConeScaling* scaling_ = nullptr;
  double flops_ = 0;
  mutable double regularisation_ = 0;
};

}  // namespace ellone
