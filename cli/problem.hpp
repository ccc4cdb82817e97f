// From the files and flags of `solve` and `path` to a problem.
#pragma once

#include <variant>

#include "commands.hpp"
#include "ellone/functions/penalty.hpp"
#include "pages/page.hpp"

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

  Data<Real> data() const { return {b, b_field}; }
};

// In single precision if the data and the matrix both are.
std::variant<Stated<float>, Stated<double>> read_problem(const ProblemRequest& request);

// The files that it reads, but for the warm start.
std::vector<std::string> inputs_of(const ProblemRequest& request);

}  // namespace ellone::cli
