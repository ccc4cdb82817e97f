// What the library's functions have in common.
#pragma once

#include <limits>
#include <type_traits>

#include "core/require.hpp"
#include "core/vector_math.hpp"
#include "ellone/functions/library.hpp"
#include "functions/double_form.hpp"

namespace ellone {

inline constexpr Abilities with_prox = {.prox = true, .conjugate = true, .opaque = false};
inline constexpr Abilities with_everything = {
    .gradient = true, .prox = true, .conjugate = true, .opaque = false};

// How far, relatively, rounding may leave a projection outside its set.
template <class Real>
inline constexpr double set_tolerance =
    (std::is_same_v<Real, float> ? 16 : 1024) * std::numeric_limits<Real>::epsilon();

// A step at which a prox only projects on the domain.
template <class Real>
inline constexpr double vanishing_step = std::is_same_v<Real, float> ? 1e-30 : 1e-150;

inline double indicator(bool inside) { return inside ? 0 : infinity; }

// Of x^2 - u x = c, for c >= 0, without cancellation.
inline double positive_root(double u, double c) {
  const double half_span = std::hypot(u / 2, std::sqrt(c));
  return u >= 0 ? u / 2 + half_span : c / (half_span - u / 2);
}

template <class Real>
VectorMath<Real> math_of(Context context) {
  return VectorMath<Real>(context.workspace.threads());
}

template <class Real>
auto scratch_like(View<const Real> x, Context context) {
  return context.workspace.borrow<Real>(x.size());
}

// One real number for every entry, or one for each.
template <class Real>
struct PerEntry {
  std::vector<Real> values;

  bool uniform() const { return values.size() == 1; }
  Real operator[](Index i) const { return values[uniform() ? 0 : i]; }
  const Real* from(Index i) const { return uniform() ? nullptr : &values[i]; }
};

// `values`, if each is real and `accept`ed; `rule` says in words what that asks.
template <class Real>
PerEntry<Real> checked_entries(const Values& values, std::string_view name, std::string_view rule,
                               bool (*accept)(double)) {
  require(values.field == Field::real, "{} must be real", name);
  require(!values.empty(), "{} is empty", name);
  for (Index i = 0; i < values.size(); ++i) {
    require(accept(values.reals[i]), "{}[{}] is {}, but must be {}", name, i, values.reals[i],
            rule);
  }
  return {{values.reals.begin(), values.reals.end()}};
}

template <class Real>
PerEntry<Real> checked_weights(const Values& weights, std::string_view name = "weights") {
  return checked_entries<Real>(weights, name, "finite and not negative",
                               [](double w) { return w >= 0 && w < infinity; });
}

// As 1 and -1.
template <class Real>
PerEntry<Real> checked_labels(const Values& labels) {
  auto signs = checked_entries<Real>(labels, "labels", "1, or -1 or 0",
                                     [](double y) { return y == 1 || y == -1 || y == 0; });
  for (Real& y : signs.values) y = y > 0 ? 1 : -1;
  return signs;
}

inline void require_count(std::string_view function, std::string_view name, Index count,
                          const Space& space) {
  require(count == 1 || count == space.size(), "{} has {} {}, but its argument has {} entries",
          function, count, name, space.size());
}

inline void require_real(std::string_view function, const Space& space) {
  require(!space.is_complex(), "{} takes real numbers, but its argument is complex", function);
}

// A constant vector that meets real or complex ones: a real constant has no imaginary parts.
template <class Real>
class Constant {
 public:
  Constant(const Values& values, std::string_view name)
      : reals_(values.reals.begin(), values.reals.end()), field_(values.field) {
    require(!values.empty(), "{} is empty", name);
    require_finite<Real>({reals_, field_}, name);
  }

  bool is_complex() const { return field_ == Field::complex; }
  Index size() const { return std::ssize(reals_) / width(field_); }

  // out = x + factor c
  void add(View<Real> out, View<const Real> x, double factor, Context context) const {
    if (x.size() == std::ssize(reals_))
      return math_of<Real>(context).combine(out, 1, x, factor, reals_);
    for (Index j = 0; j < x.size(); ++j) out[j] = static_cast<Real>(x[j] + factor * at(j, context));
  }

  double dot(View<const Real> x, Context context) const {
    if (x.size() == std::ssize(reals_)) return math_of<Real>(context).dot(x, reals_);
    double sum = 0;
    for (Index j = 0; j < x.size(); ++j) sum += x[j] * at(j, context);
    return sum;
  }

  double norm(Context context) const {
    const double repeats = size() == 1 ? static_cast<double>(context.space.size()) : 1;
    return math_of<Real>(context).norm(reals_) * std::sqrt(repeats);
  }

  double at(Index j, Context context) const {
    const Index parts = width(context.space.field);
    if (j % parts >= width(field_)) return 0;
    return reals_[(size() == 1 ? 0 : j / parts) * width(field_) + j % parts];
  }

 private:
  std::vector<Real> reals_;
  Field field_;
};

// f* under another name, such as that of the ball whose support function f is.
template <class Real>
Function<Real> named_conjugate(const Function<Real>& f, std::string name);
template <class Real>
Function<Real> renamed(const Function<Real>& f, std::string name);

// f, which has a gradient, with a prox that is found from that.
template <class Real>
Function<Real> with_prox_by_descent(const Function<Real>& f);

// The Moreau envelope: the minimum over p of f(p) + |x - p|^2 / 2.
template <class Real>
Function<Real> envelope(const Function<Real>& f, std::string name);

// value(x) for an x that rounding may have left outside the domain: by `noise` in all, or in each
// entry by a few rounding errors of that entry of `source`.
template <class Real, class Value, class Prox>
double forgiving_value(View<const Real> x, double noise, View<const Real> source, Context context,
                       const Value& value, const Prox& prox) {
  const double plain = value(x);
  if (plain < infinity) return plain;
  const auto nearest = scratch_like(x, context);
  prox(x, nearest);
  bool is_near = !source.empty();
  for (Index j = 0; is_near && j < x.size(); ++j) {
    is_near = std::abs(x[j] - nearest[j]) <=
              4 * std::numeric_limits<Real>::epsilon() * std::abs(source[j]);
  }
  return is_near || math_of<Real>(context).distance(x, nearest) <= noise ? value(nearest) : plain;
}

// Throws, naming the place, unless f has that ability and takes that space.
template <class Real>
void require_fit(const Function<Real>& f, const Space& space, bool Abilities::*ability,
                 std::string_view place);

}  // namespace ellone
