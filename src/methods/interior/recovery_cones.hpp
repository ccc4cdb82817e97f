// A recovery problem as a cone program in the move from a point, its centre. Each norm in the
// penalty becomes a variable t and a cone, and the units make the objective near 1.
#pragma once

#include "methods/interior/cone_program.hpp"
#include "model/written_out.hpp"

namespace ellone {

class RecoveryCones {
 public:
  // A cone that keeps those rows of a term's W x below a variable. Without a cone they are 0.
  struct NormCone {
    std::size_t term;
    std::vector<Index> rows;
    std::optional<Cone> cone;
  };
  struct BoundRow {
    Index entry;
    double bound;
    Index row;
  };

  // The rows and columns that the program has at most.
  static std::pair<double, double> size(const Model<double>& model, const StatedPenalty& penalty);

  // `fit` is the model's, or a tighter one. `at_centre` and the bound tell the units.
  RecoveryCones(const WrittenOut& problem, Fit fit, const Eigen::VectorXd& centre,
                const Evaluation& at_centre, double lower_bound);

  const ConeProgram& program() const { return program_; }
  double objective_unit() const { return objective_unit_; }
  // The size of a change of the residual that matters, and likewise of the penalty.
  double residual_unit() const { return residual_unit_; }
  double penalty_unit() const { return penalty_unit_; }
  const std::vector<NormCone>& norms() const { return norms_; }
  const std::vector<BoundRow>& bounds() const { return bounds_; }

  // From the program's variables and its dual point to those of a Result.
  Eigen::VectorXd point(const Eigen::VectorXd& variables) const;
  Eigen::VectorXd dual(const Eigen::VectorXd& z) const;  // with the terms', if the model wants them
  double lam(const Eigen::VectorXd& z) const;

 private:
  // The vector `value` - `matrix` (the move).
  struct Linear {
    Eigen::MatrixXd matrix;
    Eigen::VectorXd value;
    Index first = 0;  // among the multipliers, which start with those of the fit; negative for none
  };
  struct Multiplier {
    Index row, entry;
    double factor;
  };

  void choose_units(const Evaluation& at_centre, double lower_bound);
  void add_fit();
  void add_dantzig_fit();
  void add_term(std::size_t term);
  void add_square(const Linear& x, double factor);
  double weight_of(const StatedTerm& term, Index group, double row_length) const;
  void add_bounds();

  void open(Cone::Kind kind);
  Index add_row(double constant, Index variable = -1);
  void add_row(const Linear& source, Index entry, double factor);
  void add_matrix_cone(const Linear& source, const Space& space, double factor,
                       std::optional<double> radius);
  Index add_variable(double cost);

  const WrittenOut& problem_;
  Fit fit_;
  Eigen::VectorXd centre_;
  Eigen::VectorXd residual_, rotated_residual_;  // at the centre, and Qᵀ times that
  double objective_unit_ = 1, residual_unit_ = 1, penalty_unit_ = 1;

  ConeProgram program_;
  Eigen::MatrixXd G_;  // while the rows are added
  Index rows_ = 0, variables_;
  Eigen::VectorXd costs_;  // whose product with the variables bounds R over its unit
  Linear fitted_;
  std::vector<Multiplier> multipliers_;
  std::vector<NormCone> norms_;
  std::vector<BoundRow> bounds_;
  Index level_row_ = -1;
  Index term_entries_ = 0;  // of the W x of the norms so far
};

}  // namespace ellone
