// Any model whose functions have cones, as an equilibrated program in the move from a point, its
// centre. A smooth loss stands as its expansion to second order there.
#pragma once

#include "ellone/recover/result.hpp"
#include "methods/interior/equilibration.hpp"
#include "methods/interior/interior_point.hpp"
#include "model/sparse_model.hpp"

namespace ellone {

class ModelCones {
 public:
  using Vector = Eigen::VectorXd;
  // The nearest point has the least sum of the squared distances from the blocks' domains.
  enum class Goal { optimum, any_point, nearest_point };
  struct Question {
    Fit fit;  // the model's, or a tighter one
    Vector centre;
    double least = 0;     // the objective that gaps are measured from
    double rounding = 0;  // of the data
    Goal goal = Goal::optimum;
    // The unit of each block's distance, or 0 if it is to have none.
    std::vector<double> distance_units = {};
  };

  // Null if a function has no cones.
  static std::unique_ptr<ModelCones> of(const Model<double>& model, const SparseModel& sparse,
                                        Question question, Workspace& workspace);

  const ConeProgram& program() const { return program_; }
  double objective_unit() const { return units_.objective; }
  bool has_expansions() const { return !statement_.expansions.empty(); }
  // Whether its objective is the model's own.
  bool is_exact() const { return !has_expansions() && !statement_.has_lowered_weights; }

  // From the program's variables to those of the model.
  Vector move(const Vector& variables) const;
  Vector point(const Vector& variables) const;
  Vector polished(const InteriorPoint& method) const;
  // Sets the result's dual, lam and lower bound, from a z that proves that bound for the program.
  void set_proof(const Vector& z, double bound, Result<double>& result) const;

 private:
  struct Tie {
    Index row, variable;
  };

  ModelCones(const Model<double>& model, const SparseModel& sparse, Question question,
             Workspace& workspace);
  Argument argument(std::size_t block) const;
  bool state_fit();
  bool state_penalty();
  void replace_objective();
  void assemble();
  std::vector<bool> needless_symmetry_rows() const;
  Vector within_bounds(Vector x) const;
  double expansion_correction(const Vector& z) const;

  const Model<double>& model_;
  const SparseModel& sparse_;
  Question question_;
  Vector image_;  // K centre
  ConeStatement statement_;
  Index level_row_ = -1;
  Index first_paid_square_ = 0;  // squares in earlier rows are of an objective that was replaced

  SparseMatrix terms_;     // of the slacks, in the variables of the statement
  SparseMatrix stated_G_;  // in x and the added variables
  Vector stated_c_, stated_h_;
  SparseMatrix basis_;       // which those are this times the program's variables
  std::vector<Index> rows_;  // the place in the program of each stated row, or -1
  std::vector<Tie> ties_;    // equalities that the basis meets
  ConeProgram program_;
  ConeUnits units_;
};

}  // namespace ellone
