#include "methods/peaks/cluster_problem.hpp"

#include "ellone/core/interruption.hpp"
#include "methods/peaks/cluster_step.hpp"

namespace ellone {
namespace {

// Columns with a smaller cosine than this do not join two clusters. Further passes settle what each
// does to the other.
constexpr double weakest_link = 0.05;

double length_of(View<const double> v) {
  if (v.size() == 1) return std::abs(v[0]);
  return Eigen::Map<const Eigen::VectorXd>(v.data(), v.size()).norm();
}

}  // namespace

void ClusterProblem::admit(Member member, View<const Index> places, View<Column> columns,
                           View<const double> r, View<const double> start) {
  member.first = static_cast<int>(x_.size());
  member.size = static_cast<int>(places.size());
  living_.push_back(static_cast<int>(members_.size()));
  members_.push_back(member);
  for (Index k = 0; k < places.size(); ++k) {
    g_.push_back(columns[k].dot(r));
    store_.add(columns[k]);
    owners_.push_back(living_.back());
    local_.push_back(-1);
    places_.push_back(places[k]);
    x_.push_back(start.empty() ? 0 : start[k]);
  }
}

void ClusterProblem::prune(const std::function<void(Index)>& left) {
  std::erase_if(living_, [&](int k) {
    const Member& member = members_[k];
    if (length_of(of(member, x_)) > 0) return false;
    for (int s = member.first; s < member.first + member.size; ++s) store_.remove(s);
    left(member.group);
    return true;
  });
}

void ClusterProblem::find_residual(View<const double> b, View<double> r) {
  const auto for_slots = [&](const auto& visit) {
    for (const int k : living_) {
      for (int s = members_[k].first; s < members_[k].first + members_[k].size; ++s) visit(s);
    }
  };
  std::ranges::copy(b, r.begin());
  for_slots([&](int s) { x_[s] != 0 ? store_.column(s).add_to(-x_[s], r) : void(); });
  for_slots([&](int s) { g_[s] = store_.column(s).dot(r); });
  squares_ = Eigen::Map<const Eigen::VectorXd>(r.data(), r.size()).squaredNorm();
}

double ClusterProblem::penalty() const {
  double sum = 0;
  for (const int k : living_) {
    const double length = length_of(of(members_[k], x_));
    sum += length * (members_[k].weight + q_ / 2 * length);
  }
  return sum;
}

Index ClusterProblem::support() const {
  return std::ranges::count_if(living_, [&](int k) { return length_of(of(members_[k], x_)) > 0; });
}

std::pair<double, bool> ClusterProblem::violation(const Member& member) const {
  const View<const double> x = of(member, x_), g = of(member, g_);
  const double radius = length_of(x), price = lam_ * member.weight;
  if (radius == 0) {
    const bool is_blocked = (g[0] > 0 ? member.upper : member.lower) == 0;
    const double excess = is_blocked ? 0 : std::max(0.0, length_of(g) - price);
    return {excess, excess > 0};
  }
  const double rate = price / radius + lam_ * q_, pull = g[0] - rate * x[0];
  if (x[0] == (pull > 0 ? member.upper : member.lower)) return {0, false};
  double squares = 0;
  for (Index i = 0; i < x.size(); ++i) squares += std::pow(g[i] - rate * x[i], 2);
  return {std::sqrt(squares), true};
}

void ClusterProblem::move(int slot, double to) {
  const double change = to - std::exchange(x_[slot], to);
  if (change == 0) return;
  squares_ += change * (change * store_.squares(slot) - 2 * g_[slot]);
  g_[slot] -= change * store_.squares(slot);
  for (const auto [other, product] : store_.overlaps(slot)) g_[other] -= change * product;
}

// In the order of x, which along one axis leaves the factor no fill.
std::vector<int> ClusterProblem::cluster_of(int member, std::vector<char>& may_join) const {
  std::vector<int> cluster = {member};
  may_join[member] = 0;
  for (std::size_t k = 0; k < cluster.size(); ++k) {
    const Member& own = members_[cluster[k]];
    for (int s = own.first; s < own.first + own.size; ++s) {
      const double least = weakest_link * weakest_link * store_.squares(s);
      for (const auto [other, product] : store_.overlaps(s)) {
        const int owner = owners_[other];
        if (may_join[owner] == 0 || product * product < least * store_.squares(other)) continue;
        may_join[owner] = 0;
        if (violation(members_[owner]).second) cluster.push_back(owner);
      }
    }
  }
  std::ranges::sort(cluster, {}, [&](int k) { return places_[members_[k].first]; });
  return cluster;
}

bool ClusterProblem::step_on(const std::vector<int>& cluster) {
  ClusterStep::Data data = {.ridge = lam_ * q_};
  std::vector<int> slots;
  for (const int k : cluster) {
    const Member& member = members_[k];
    data.parts.push_back(
        {std::ssize(slots), member.size, lam_ * member.weight, member.lower, member.upper});
    for (int s = member.first; s < member.first + member.size; ++s) {
      local_[s] = static_cast<int>(slots.size());
      slots.push_back(s);
    }
  }
  for (auto* v : {&data.x, &data.g, &data.squares}) v->resize(std::ssize(slots));
  for (int i = 0; i < std::ssize(slots); ++i) {
    data.x[i] = x_[slots[i]];
    data.g[i] = g_[slots[i]];
    data.squares[i] = store_.squares(slots[i]);
    for (const auto [other, product] : store_.overlaps(slots[i])) {
      if (local_[other] <= i) continue;
      data.pattern.emplace_back(i, local_[other]);
      data.values.push_back(product);
    }
  }
  for (const int s : slots) local_[s] = -1;
  ClusterStep step(std::move(data), most_flops_);
  if (!step.has_factor()) return false;
  const std::optional<Eigen::VectorXd> x = step.next_point();
  for (Index i = 0; x && i < x->size(); ++i) move(slots[i], (*x)[i]);
  return true;
}

bool ClusterProblem::solve(double lam, double accuracy) {
  lam_ = lam;
  std::vector<char> may_join;
  bool has_moved = true;
  for (int pass = 0; pass < most_passes && std::exchange(has_moved, false); ++pass) {
    poll_interruption();
    may_join.assign(members_.size(), 1);
    for (const int k : living_) {
      const Member& member = members_[k];
      const double allowed = accuracy * lam * (member.weight > 0 ? member.weight : 1);
      if (may_join[k] == 0 || !(violation(member).first > allowed)) continue;
      if (!step_on(cluster_of(k, may_join))) return !(is_too_dear_ = true);
      has_moved = true;
    }
  }
  return true;
}

}  // namespace ellone
