// Weighted sums over groups of entries, of each group's l2 norm or largest modulus.
#include <array>
#include <map>
#include <numeric>

#include "functions/norm.hpp"

namespace ellone {
namespace {

// Groups by label, or without labels one group of everything.
template <class Real>
class GroupNorm : public Norm<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  GroupNorm(const char* name, const std::vector<Index>& labels, const PerEntry<double>& weights)
      : Norm<Real>(name, has_zero(weights)), members_(labels.size()), weights_(weights) {
    std::iota(members_.begin(), members_.end(), 0);
    std::stable_sort(members_.begin(), members_.end(),
                     [&](Index i, Index j) { return labels[i] < labels[j]; });
    for (Index k = 1; k < std::ssize(members_); ++k) {
      if (labels[members_[k]] != labels[members_[k - 1]]) starts_.push_back(k);
    }
    require(weights.uniform() || weights.values.size() == starts_.size(),
            "weights has {} entries, but there are {} groups", weights.values.size(),
            starts_.size());
  }

  void check(const Space& space) const override {
    require(members_.empty() || std::ssize(members_) == space.size(),
            "groups has {} labels, but x has {} entries", members_.size(), space.size());
  }

  double value(In x, Context context) const override {
    return sum_groups(context, [&](const Group& group) { return group.weight * size(x, group); });
  }

  double polar(In g, Context context) const override {
    const auto ratio = [&](const Group& group) {
      return Largest{group.weight > 0 ? dual_size(g, group) / group.weight : 0};
    };
    return sum_groups(context, ratio).value;
  }

  void zero_unpenalised(Out g, Context context) const override {
    sum_groups(context, [&](const Group& group) {
      if (group.weight == 0)
        group.for_each([&](Index i, Index) { set_modulus<Real>(g, g, i, group.field, 0); });
      return 0;
    });
  }

 protected:
  bool has_labels() const { return !members_.empty(); }
  const std::vector<double>& weights() const { return weights_.values; }
  std::vector<std::vector<Index>> groups(Context context) const {
    std::vector<std::vector<Index>> all(starts_.size());
    for (Index k = 0, group = -1; k < context.space.size(); ++k) {
      if (group + 1 < std::ssize(starts_) && k == starts_[group + 1]) ++group;
      all[group].push_back(has_labels() ? members_[k] : k);
    }
    return all;
  }

  struct Group {
    // visit(an entry, its place when the entries are sorted by group)
    template <class Visit>
    void for_each(const Visit& visit) const {
      for (Index k = first; k < last; ++k) visit(members != nullptr ? members[k] : k, k);
    }

    const Index* members;
    Index first;
    Index last;
    double weight;
    Field field;
  };

  virtual double size(In x, const Group& group) const = 0;
  virtual double dual_size(In g, const Group& group) const = 0;

  template <class Body>
  auto sum_groups(Context context, const Body& body) const {
    const Index groups = std::ssize(starts_);
    return sum_tiles(context.workspace.threads(), groups, [&](Tile tile) {
      decltype(body(Group{})) sum{};
      for (Index k = tile.first; k < tile.first + tile.count; ++k) {
        sum += body(Group{members_.empty() ? nullptr : members_.data(), starts_[k],
                          k + 1 < groups ? starts_[k + 1] : context.space.size(), weights_[k],
                          context.space.field});
      }
      return sum;
    });
  }

 private:
  std::vector<Index> members_;
  std::vector<Index> starts_ = {0};
  PerEntry<double> weights_;
};

template <class Real>
class GroupL2 final : public GroupNorm<Real> {
 public:
  using In = View<const Real>;

  explicit GroupL2(const Lengths& lengths)
      : GroupNorm<Real>("group_l2", *lengths.labels, {lengths.weights->reals}), lengths_(lengths) {}

  const Lengths* lengths() const override { return &lengths_; }

  void project(In u, double radius, View<Real> g, Context context) const override {
    const Index parts = width(context.space.field);
    this->sum_groups(context, [&](const Group& group) {
      const double length = size(u, group);
      const double factor = length > radius * group.weight ? radius * group.weight / length : 1;
      group.for_each([&](Index i, Index) {
        for (Index j = i * parts; j < (i + 1) * parts; ++j) g[j] = static_cast<Real>(factor * u[j]);
      });
      return 0;
    });
  }

 private:
  using typename GroupNorm<Real>::Group;

  double size(In x, const Group& group) const override {
    const Index parts = width(group.field);
    double squares = 0;
    group.for_each([&](Index i, Index) {
      for (Index j = i * parts; j < (i + 1) * parts; ++j) squares += double{x[j]} * x[j];
    });
    return std::sqrt(squares);
  }
  double dual_size(In g, const Group& group) const override { return size(g, group); }

  Lengths lengths_;
};

template <class Real>
class GroupLinf final : public GroupNorm<Real> {
 public:
  using In = View<const Real>;
  using GroupNorm<Real>::GroupNorm;

  std::optional<Function<Real>> dual() const override {
    return this->has_labels() ? std::nullopt : std::optional(functions::l1<Real>());
  }

  bool add_cones(ConeStatement& cones, const Argument& w, double factor) const override {
    cones.add_groups(w, this->groups(cones.context(w)), this->weights(), true, factor);
    return true;
  }

  void project(In u, double radius, View<Real> g, Context context) const override {
    const auto moduli = context.workspace.borrow<double>(context.space.size());
    this->sum_groups(context, [&](const Group& group) {
      group.for_each([&](Index i, Index k) { moduli[k] = modulus_at(u, i, group.field); });
      if (dual_size(u, group) > radius * group.weight) {
        project_on_simplex(moduli.part(group.first, group.last - group.first),
                           radius * group.weight);
      }
      group.for_each([&](Index i, Index k) { set_modulus(g, u, i, group.field, moduli[k]); });
      return 0;
    });
  }

 private:
  using typename GroupNorm<Real>::Group;

  double size(In x, const Group& group) const override {
    double most = 0;
    group.for_each([&](Index i, Index) { most = std::max(most, modulus_at(x, i, group.field)); });
    return most;
  }
  double dual_size(In g, const Group& group) const override {
    double sum = 0;
    group.for_each([&](Index i, Index) { sum += modulus_at(g, i, group.field); });
    return sum;
  }
};

// A tile of groups at a time, in loops that the compiler vectorises.
template <class Real>
class PlanesNorm final : public Norm<Real> {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  explicit PlanesNorm(const Lengths& lengths)
      : Norm<Real>("total variation", lengths.weights->reals[0] == 0),
        lengths_(lengths),
        weight_(lengths.weights->reals[0]) {}

  const Lengths* lengths() const override { return &lengths_; }

  double value(In x, Context context) const override {
    return weight_ * with_lengths(x, context, [&](Tile tile, const Real* lengths) {
             return kernels_.l1_value(lengths, {.count = tile.count});
           });
  }

  double polar(In g, Context context) const override {
    const auto longest = [&](Tile tile, const Real* lengths) {
      return Largest{kernels_.l1_polar(lengths, {.count = tile.count})};
    };
    return weight_ > 0 ? with_lengths(g, context, longest).value / weight_ : 0;
  }

  void project(In u, double radius, Out g, Context context) const override {
    const auto limit = static_cast<Real>(radius * weight_);
    if (limit == 0) return math_of<Real>(context).zero(g);
    const Index parts = width(context.space.field), planes = context.space.shape[0];
    with_lengths(u, context, [&](Tile tile, Real* factors) {
      for (Index i = 0; i < tile.count; ++i) factors[i] = limit / std::max(factors[i], limit);
      for (Index start = tile.first * parts; start < u.size(); start += u.size() / planes) {
        const Real* from = &u[start];
        Real* to = &g[start];
        for (Index j = 0; parts == 1 && j < tile.count; ++j) to[j] = factors[j] * from[j];
        for (Index j = 0; parts == 2 && j < tile.count; ++j) {
          to[2 * j] = factors[j] * from[2 * j];
          to[2 * j + 1] = factors[j] * from[2 * j + 1];
        }
      }
      return 0;
    });
  }

  void zero_unpenalised(Out g, Context context) const override {
    if (weight_ == 0) math_of<Real>(context).zero(g);
  }

 private:
  // The sum of body(a tile of groups, their lengths).
  template <class Body>
  auto with_lengths(In x, Context context, const Body& body) const {
    const Index parts = width(context.space.field), planes = context.space.shape[0];
    return sum_tiles(context.workspace.threads(), x.size() / (planes * parts), [&](Tile tile) {
      alignas(64) std::array<Real, Tile::capacity> lengths{};
      for (Index start = tile.first * parts; start < x.size(); start += x.size() / planes) {
        const Real* v = &x[start];
        for (Index j = 0; parts == 1 && j < tile.count; ++j) lengths[j] += v[j] * v[j];
        for (Index j = 0; parts == 2 && j < tile.count; ++j) {
          lengths[j] += v[2 * j] * v[2 * j] + v[2 * j + 1] * v[2 * j + 1];
        }
      }
      for (Index j = 0; j < tile.count; ++j) lengths[j] = std::sqrt(lengths[j]);
      return body(tile, lengths.data());
    });
  }

  Lengths lengths_;
  double weight_;
  const Kernels<Real>& kernels_ = kernels<Real>();
};

}  // namespace

std::vector<std::vector<Index>> Lengths::groups(const Space& space) const {
  std::map<Index, Index> ranks;
  for (Index i = 0; labels && i < space.size(); ++i) ranks[(*labels)[i]];
  Index count = labels ? 0 : space.size() / (by_planes ? space.shape[0] : 1);
  for (auto& [label, rank] : ranks) rank = count++;
  std::vector<std::vector<Index>> all(count);
  for (Index i = 0; i < space.size(); ++i)
    all[labels ? ranks[(*labels)[i]] : i % count].push_back(i);
  return all;
}

template <class Real>
Function<Real> lengths_norm(const Lengths& lengths) {
  if (lengths.by_planes) return defined<PlanesNorm, Real>(lengths);
  if (!lengths.labels) return l1_norm<Real>(lengths);
  require(!lengths.labels->empty(), "groups is empty");
  return defined<GroupL2, Real>(lengths);
}

ELLONE_INSTANTIATE(lengths_norm);

namespace functions {

template <class Real>
Function<Real> group_l2(const std::vector<Index>& groups, const Values& weights) {
  checked_weights<double>(weights);
  return lengths_norm<Real>({std::make_shared<const Values>(weights),
                             std::make_shared<const std::vector<Index>>(groups)});
}

template <class Real>
Function<Real> group_linf(const std::vector<Index>& groups, const Values& weights) {
  require(!groups.empty(), "groups is empty");
  return defined<GroupLinf, Real>("group_linf", groups, checked_weights<double>(weights));
}

template <class Real>
Function<Real> linf() {
  return defined<GroupLinf, Real>("linf", std::vector<Index>{}, PerEntry<double>{{1}});
}

ELLONE_INSTANTIATE(group_l2);
ELLONE_INSTANTIATE(group_linf);
ELLONE_INSTANTIATE(linf);

}  // namespace functions
}  // namespace ellone
