// Boxes and the simplex, and the functions that are made of boxes.
#include "functions/norm.hpp"

namespace ellone {

// Michelot's method: the threshold of the entries above the last one rises to the answer. They are
// measured from the largest, so that a small total is not lost beside large values.
double project_on_simplex(View<double> values, double total) {
  const double largest = *std::max_element(values.begin(), values.end());
  for (double& value : values) value -= largest;
  double threshold = -total;
  for (Index count = 0, before = -1; count != before && total > 0;) {
    before = std::exchange(count, 0);
    double sum = 0;
    for (const double value : values) {
      if (value < threshold) continue;
      sum += value;
      ++count;
    }
    threshold = std::max(threshold, (sum - total) / static_cast<double>(count));
  }
  for (double& value : values) value = std::max(0.0, value - threshold);
  return largest + threshold;
}

namespace {

template <class Real>
class Box final : public ConvexFunction<Real>, public BoxSet, public HasCones {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  Box(std::string name, const Values& lower, const Values& upper)
      : ConvexFunction<Real>(std::move(name), with_prox),
        lower_(checked_entries<Real>(lower.empty() ? -infinity : lower, "lower", "below inf",
                                     [](double bound) { return bound < infinity; })),
        upper_(checked_entries<Real>(upper.empty() ? infinity : upper, "upper", "above -inf",
                                     [](double bound) { return bound > -infinity; })),
        count_(std::max(std::ssize(lower_.values), std::ssize(upper_.values))) {
    require(lower_.uniform() || upper_.uniform() || lower.size() == upper.size(),
            "lower has {} entries, but upper has {}", lower.size(), upper.size());
    for (Index i = 0; i < count_; ++i) {
      require(lower_[i] <= upper_[i], "no number lies between {} and {} (entry {})", lower_[i],
              upper_[i], i);
    }
  }

  // The origin and the whole space are boxes of complex numbers too.
  void check(const Space& space) const override {
    const bool trivial = count_ == 1 && lower_[0] == -upper_[0] && !std::isnormal(upper_[0]);
    if (!trivial) require_real(this->name(), space);
    require_count(this->name(), "entries", count_, space);
  }

  double value(In x, Context /*context*/) const override {
    for (Index i = 0; i < x.size(); ++i) {
      const double nearest = std::clamp(x[i], lower_[i], upper_[i]);
      if (!(std::abs(x[i] - nearest) <= set_tolerance<Real> * std::abs(nearest))) return infinity;
    }
    return 0;
  }

  void prox(In u, double /*t*/, Out x, Context context) const override {
    for_tiles(context.workspace.threads(), u.size(), [&](Tile tile) {
      for (Index i = tile.first; i < tile.first + tile.count; ++i) {
        x[i] = std::clamp(u[i], lower_[i], upper_[i]);
      }
    });
  }

  double conjugate(In g, Context /*context*/) const override {
    double sum = 0;
    for (Index i = 0; i < g.size(); ++i) {
      if (g[i] != 0) sum += double{g[i]} * (g[i] > 0 ? upper_[i] : lower_[i]);
    }
    return sum;
  }

  void conjugate_prox(In u, double t, Out g, Context /*context*/) const override {
    for (Index i = 0; i < u.size(); ++i) {
      g[i] = static_cast<Real>(u[i] - std::clamp<double>(u[i], t * lower_[i], t * upper_[i]));
    }
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double /*factor*/) const override {
    for (Index j = 0; j < w.size(); ++j) cones.keep_between(w[j], lower_[j], upper_[j]);
    return true;
  }

  Bounds bounds() const override {
    return {Data<Real>(lower_.values, Field::real), Data<Real>(upper_.values, Field::real)};
  }

 private:
  PerEntry<Real> lower_;
  PerEntry<Real> upper_;
  Index count_;
};

template <class Real>
class Simplex final : public ConvexFunction<Real>, public HasCones {
 public:
  using In = View<const Real>;

  explicit Simplex(double total) : ConvexFunction<Real>("simplex", with_prox), total_(total) {
    require(total > 0 && total < infinity, "total must be in (0, inf), but is {}", total);
  }

  void check(const Space& space) const override { require_real("simplex", space); }

  double value(In x, Context /*context*/) const override {
    double sum = 0;
    for (const Real entry : x) sum += entry >= 0 ? entry : infinity;
    return indicator(std::abs(sum - total_) <= set_tolerance<Real> * total_);
  }

  void prox(In u, double /*t*/, View<Real> x, Context context) const override {
    const auto values = context.workspace.borrow<double>(u.size());
    std::copy(u.begin(), u.end(), values.begin());
    project_on_simplex(values, total_);
    double sum = 0;
    for (const double value : values) sum += value;
    for (Index i = 0; i < x.size(); ++i) x[i] = static_cast<Real>(values[i] * (total_ / sum));
  }

  double conjugate(In g, Context /*context*/) const override {
    return total_ * *std::max_element(g.begin(), g.end());
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double /*factor*/) const override {
    std::vector<Scalar> excess = w.entries(0, w.size());
    for (const Scalar& entry : excess) cones.keep_between(entry, 0, infinity);
    excess.push_back({-total_});
    cones.add_row(Cone::Kind::equality, excess);
    return true;
  }

 private:
  double total_;
};

}  // namespace

namespace functions {

template <class Real>
Function<Real> zero() {
  return defined<Box, Real>("zero", 0.0, 0.0);
}

template <class Real>
Function<Real> box(const Values& lower, const Values& upper) {
  return defined<Box, Real>("box", lower, upper);
}

template <class Real>
Function<Real> nonnegative() {
  return defined<Box, Real>("nonnegative", 0.0, infinity);
}

// The support function of g <= w.
template <class Real>
Function<Real> nonnegative_l1(const Values& weights) {
  checked_weights<Real>(weights);
  return named_conjugate(defined<Box, Real>("nonnegative_l1", -infinity, weights),
                         "nonnegative_l1");
}

// 1 - y x = -y (x - y), so this is the support function of the interval from 0 to -y, at x - y.
template <class Real>
Function<Real> hinge(const Values& labels) {
  const std::vector<double> signs = checked_labels<double>(labels).values;
  std::vector<double> lower = signs;
  std::vector<double> upper = signs;
  for (double& y : lower) y = std::min(0.0, -y);
  for (double& y : upper) y = std::max(0.0, -y);
  return renamed(shift(conjugate(defined<Box, Real>("hinge", lower, upper)), signs), "hinge");
}

template <class Real>
Function<Real> simplex(double total) {
  return defined<Simplex, Real>(total);
}

ELLONE_INSTANTIATE(zero);
ELLONE_INSTANTIATE(box);
ELLONE_INSTANTIATE(nonnegative);
ELLONE_INSTANTIATE(nonnegative_l1);
ELLONE_INSTANTIATE(hinge);
ELLONE_INSTANTIATE(simplex);

}  // namespace functions
}  // namespace ellone
