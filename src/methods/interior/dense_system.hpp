// Steps from a dense QR factorisation, not from normal equations, so that the conditioning hardly
// matters. The program first loses its equalities and its dependent columns.
#pragma once

#include <optional>

#include "linalg/pivoted_qr.hpp"
#include "methods/interior/newton_system.hpp"

namespace ellone {

class DenseSystem final : public NewtonSystem {
 public:
  // A step is one QR factorisation, which no limit can interrupt.
  static constexpr double most_flops = 2e9;
  static double flops(double rows, double columns) { return 2 * rows * columns * columns; }

  // The part of the equalities' right side that no x reaches is left out.
  explicit DenseSystem(const ConeProgram& whole);

  bool factorise(const ConeScaling& scaling) override;
  Solution solve(const Vector& a, const Vector& b) const override;

  const ConeProgram& reduced() const override { return reduced_; }
  Vector restore_x(const Vector& x) const override;
  Vector restore_z(const Vector& z) const override;
  Vector restore_rows(const Vector& rows) const override;

 private:
  void eliminate_equalities();
  void keep_independent_columns();

  const ConeProgram& whole_;
  std::vector<Index> equalities_, others_;  // rows
  std::optional<PivotedQr> qr_;             // of the equalities, with their columns over `lengths_`
  Vector lengths_;
  Vector particular_;  // x = particular + basis (the reduced x)
  Eigen::MatrixXd basis_;
  ConeProgram reduced_;
  Eigen::MatrixXd G_;              // that of the reduced program, with columns of length 1
  std::optional<PivotedQr> step_;  // of F
};

}  // namespace ellone
