// What can be recognised in a function, so that a method with kernels of its own may serve it. A
// function that shows none of this is served through its value, gradient, prox and conjugate.
#pragma once

#include "ellone/recover/options.hpp"
#include "functions/cone_statement.hpp"

namespace ellone {

// f as a Norm, or as one of the classes below; null if it is none.
template <class Class, class Real>
const Class* as(const Function<Real>& f) {
  return dynamic_cast<const Class*>(&definition_of(f));
}

// |x|^2 / 2
struct HalfSquare {};

// The indicator of a box.
struct BoxSet {
  virtual ~BoxSet() = default;
  virtual Bounds bounds() const = 0;
};

// factor f(x - the sum of the centres), or with a radius the set on which f is at most that.
template <class Real>
struct Summand {
  Function<Real> f;
  double factor = 1;
  std::vector<const Constant<Real>*> centres = {};  // they live in the function that has this part
  std::optional<double> radius = {};

  // Empty if it is 0.
  std::vector<Real> centre(Context context) const {
    std::vector<Real> sum(centres.empty() ? 0 : context.space.real_size());
    for (const Constant<Real>* each : centres) each->add(sum, sum, 1, context);
    return math_of<Real>(context).norm(sum) > 0 ? sum : std::vector<Real>();
  }
};

// A function that was made from others.
template <class Real>
struct Compound {
  virtual ~Compound() = default;
  // None if it is no sum of such parts.
  virtual std::vector<Summand<Real>> summands() const { return {}; }
};

template <class Real>
std::vector<Summand<Real>> summands_of(const Function<Real>& f) {
  const auto* compound = as<Compound<Real>>(f);
  auto parts = compound ? compound->summands() : std::vector<Summand<Real>>();
  if (parts.empty()) parts.push_back({f});
  return parts;
}

// The centre around which f was shifted; empty if it is 0.
template <class Real>
std::vector<Real> offset_of(const Function<Real>& f, Context context) {
  return summands_of(f).front().centre(context);
}

}  // namespace ellone
