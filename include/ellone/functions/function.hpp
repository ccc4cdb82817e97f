// Convex functions: the building blocks of minimize() and conic(). library.hpp has ready ones.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ellone/core/values.hpp"
#include "ellone/core/workspace.hpp"

namespace ellone {

/// What a function can compute, and what is known of it without a call.
struct Abilities {
  bool value = true;
  bool gradient = false;
  bool prox = false;
  /// The value of the conjugate. Proofs come sooner with it.
  bool conjugate = false;
  /// It holds complex numbers, so its argument is complex.
  bool complex = false;
  /// It runs a user's code, so a solve tests its gradient.
  bool opaque = true;
  /// q, if the function is q |x|^2 / 2 plus an affine one.
  std::optional<double> curvature = std::nullopt;
  /// No value is smaller. It stands in for the conjugate of a smooth function.
  double least = -std::numeric_limits<double>::infinity();
};

/// Where a function is evaluated: the space of its argument, and scratch memory.
struct Context {
  const Space& space;
  Workspace& workspace;
};

/// A closed convex function on vectors of any space that check() accepts. Derive from it to add
/// one, and override what its Abilities promise. Inputs and outputs never overlap, and complex
/// vectors are interleaved pairs.
template <class Real>
class ConvexFunction {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  ConvexFunction(std::string name, Abilities abilities)
      : name_(std::move(name)), abilities_(abilities) {}
  virtual ~ConvexFunction() = default;

  const std::string& name() const { return name_; }
  const Abilities& abilities() const { return abilities_; }

  /// Throws InputError if the function is not defined on that space.
  virtual void check(const Space& /*space*/) const {}

  /// f(x); infinite outside the domain.
  virtual double value(In x, Context context) const = 0;
  /// Returns f(x) and, if that is finite, writes its gradient.
  virtual double gradient(In x, Out g, Context context) const;
  /// x = the minimiser of t f(x) + |x - u|^2 / 2, for t > 0.
  virtual void prox(In u, double t, Out x, Context context) const;

  /// f*(g), the supremum of <g, x> - f(x).
  virtual double conjugate(In g, Context context) const;
  /// The prox of f*; by default from Moreau's identity.
  virtual void conjugate_prox(In u, double t, Out g, Context context) const;

  /// If the domain is a ball of positive radius around 0: the norm of x over that radius.
  virtual std::optional<double> gauge(In /*x*/, Context /*context*/) const { return {}; }
  /// The same for the domain of f*. For a norm, this is the dual norm.
  virtual std::optional<double> conjugate_gauge(In /*g*/, Context /*context*/) const { return {}; }

 private:
  std::string name_;
  Abilities abilities_;
};

/// A handle to a ConvexFunction: cheap to copy, and safe to share between threads.
template <class Real>
class Function {
 public:
  explicit Function(std::shared_ptr<const ConvexFunction<Real>> definition);

  const ConvexFunction<Real>& operator*() const { return *definition_; }
  const ConvexFunction<Real>* operator->() const { return definition_.get(); }

  /// These check their arguments. The shape is by default that of a flat vector.
  double value(Data<Real> x, const std::optional<Shape>& shape = {}) const;
  std::vector<Real> gradient(Data<Real> x, const std::optional<Shape>& shape = {}) const;
  std::vector<Real> prox(Data<Real> u, double t, const std::optional<Shape>& shape = {}) const;

 private:
  std::shared_ptr<const ConvexFunction<Real>> definition_;
};

/// The function of a `Definition` built from `args`.
template <class Definition, class... Args>
auto make_function(Args&&... args) {
  const auto definition = std::make_shared<const Definition>(std::forward<Args>(args)...);
  return [&]<class Real>(const ConvexFunction<Real>*) {
    return Function<Real>(definition);
  }(definition.get());
}

/// A function from the parts that you have. What they throw reaches the caller of the solve.
template <class Real>
struct FunctionParts {
  using In = View<const Real>;

  std::function<double(In x)> value = {};
  std::function<void(In x, View<Real> g)> gradient = {};
  std::function<void(In u, double t, View<Real> x)> prox = {};
  std::function<double(In g)> conjugate = {};
  /// A lower bound on the value, such as 0 for a loss.
  double least = -std::numeric_limits<double>::infinity();
  std::string name = "your function";
};

namespace functions {

template <class Real>
Function<Real> custom(FunctionParts<Real> parts);

/// f*. It has a prox if f has.
template <class Real>
Function<Real> conjugate(const Function<Real>& f);

/// x -> f(x - centre); `centre` is one number, or one for each entry.
template <class Real>
Function<Real> shift(const Function<Real>& f, const Values& centre);

/// x -> f(c x), for c other than 0.
template <class Real>
Function<Real> stretch(const Function<Real>& f, double c);

/// The sum of the functions, each on its own part of x, of the shape beside it.
template <class Real>
Function<Real> separable(const std::vector<std::pair<Function<Real>, Shape>>& parts);

}  // namespace functions

/// factor f, for a factor of at least 0. At 0 only the domain of f is left.
template <class Real>
Function<Real> operator*(double factor, const Function<Real>& f);

/// f + g. It has a gradient if both have, and a prox if one has and the other is linear or a
/// multiple of squared_l2.
template <class Real>
Function<Real> operator+(const Function<Real>& f, const Function<Real>& g);

}  // namespace ellone
