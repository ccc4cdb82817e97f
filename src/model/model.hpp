// The one statement of a problem, which every entry point makes and the judge evaluates:
//
//   min loss(A x) + lam R(x),   R(x) = the sum over terms of factor f(W x),   x within bounds
//
// or another form of it, as `fit` says. Without a loss of its own the fit is on |A x - b|.
#pragma once

#include "ellone/recover/fit.hpp"
#include "functions/penalty_term.hpp"

namespace ellone {

template <class Real>
struct Model {
  Operator<Real> A;    // with its final fields
  View<const Real> b;  // in the field of A's range; empty if the loss came without data
  Penalty<Real> penalty;
  const Bounds* bounds;
  Fit fit;
  std::optional<Function<Real>> loss = {};
  double rounding = epsilon<double>;      // the relative error of a product
  std::vector<double> column_norms = {};  // the D of delta, if it has one
  std::string block_name = {};            // for messages, with {} for the number of a block
  // Whether a dual y of least squares is to go on with the u of each norm, where those are known:
  // Aᴴ y is the sum of the Wᴴ u, and of what the square and the bounds take.
  bool wants_term_duals = false;
  // Whether a smooth loss that is not finite at the start is an error, as `minimize` has it.
  bool needs_start = false;
  std::vector<std::shared_ptr<const void>> kept = {};

  // It lives as long as any copy of the model, so b or the bounds may point to it.
  template <class T>
  const T& keep(T value) {
    const auto owner = std::make_shared<const T>(std::move(value));
    kept.push_back(owner);
    return *owner;
  }

  // Whether it has a loss of its own, or a term that is neither a norm nor the square of x. Only
  // the other models have units, restatements and bounds in closed form.
  bool is_general() const { return loss || find_term(penalty, &PenaltyTerm<Real>::is_general); }
  // The lower bound that holds before any is found.
  double trivial_bound() const { return is_general() ? -infinity : 0; }
  bool is_opaque() const {
    return A.structure().opaque || (loss && (*loss)->abilities().opaque) ||
           find_term(penalty, &PenaltyTerm<Real>::is_opaque);
  }
  // Whether it stands for a user's code in single precision.
  bool is_cast() const { return rounding > epsilon<double>; }
  Data<Real> data() const { return {b, A.range().field}; }

  double lower(Index i) const { return side(bounds->lower, i, -infinity); }
  double upper(Index i) const { return side(bounds->upper, i, infinity); }
  bool has_bounds() const { return !bounds->lower.empty() || !bounds->upper.empty(); }
  // Moves x to the nearest point of the bounds, and finds that for 0.
  void clamp(View<double> x) const;
  std::vector<double> origin() const;
  // The nearest number of single precision to entry i of x, within its bounds if they hold one.
  float in_single(double entry, Index i) const;

 private:
  static double side(const Values& values, Index i, double none) {
    return values.empty() ? none : values.reals[values.size() == 1 ? 0 : i];
  }
};

// A has its final fields, and b has been checked against it. The model points to b and the bounds.
template <class Real>
Model<Real> model_of(const Operator<Real>& A, Data<Real> b, const Penalty<Real>& penalty, Fit fit,
                     const Bounds& bounds);

// The same problem, with no datum rounded.
Model<double> in_double(const Model<float>& model, Workspace& workspace);
inline Model<double> in_double(const Model<double>& model, Workspace& /*workspace*/) {
  return model;
}

}  // namespace ellone
