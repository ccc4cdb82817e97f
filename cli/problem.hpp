// From the files and flags of `solve` and `path` to a problem.
#pragma once

#include <variant>

#include "commands.hpp"
#include "ellone/functions/penalty.hpp"
#include "pages/page.hpp"
#include "ranks.hpp"

namespace ellone::cli {

inline constexpr const char* intercept_name = "(intercept)";

// How x is shown to the user.
struct Labelling {
  std::vector<std::string> names;  // of its entries, if they have any
  std::vector<double> scales;      // by which --standardize has divided the columns; or empty
  Table style;

  // In the units of the data.
  Array restored(Array x) const;
  // With the names and the intercept, if it is a single column and they are known.
  Array named(Array x, const std::vector<double>& intercept = {}) const;
};

template <class Real>
struct Stated {
  Operator<Real> A;  // on all columns of b, if they are joint
  std::vector<Real> b;
  Field b_field;
  Index columns;  // of b, if they are separate problems; otherwise 0
  Shape x_shape;  // with those columns
  Penalty<Real> penalty;
  Options options;
  Values sample_weight;
  Labelling labelling;
  Facts facts;
  bool is_sharded = false;

  Data<Real> data() const { return {b, b_field}; }
};

// In single precision if the data and the matrix both are. Under mpirun a matrix is sharded if it
// can be, unless there are independent problems to spread: several columns of data, or folds.
using AnyProblem = std::variant<Stated<float>, Stated<double>>;
AnyProblem read_problem(ProblemRequest request, bool is_spread = false);

// The same on every rank, with one message if any fails. It returns visit(problem).
template <class Visit>
int with_problem(const ProblemRequest& request, bool is_spread, const Visit& visit) {
  std::optional<AnyProblem> problem;
  on_every_rank([&] { problem = read_problem(request, is_spread); });
  return std::visit(visit, *problem);
}

// The files that it reads, but for the warm start.
std::vector<std::string> inputs_of(const ProblemRequest& request);

}  // namespace ellone::cli
