// The lam form on a working set of coherent columns. Columns that overlap make a cluster, and each
// cluster that is not at its optimum takes a step of Newton's method on its support and the members
// that would enter it.
#pragma once

#include <functional>

#include "methods/peaks/column_store.hpp"

namespace ellone {

class ClusterProblem {
 public:
  // It adds weight |x| + q |x|^2 / 2 to R. Only one of a single number has bounds other than none,
  // and they hold 0.
  struct Member {
    Index group;
    double weight, lower, upper;
    int first = 0, size = 0;  // of its slots
  };

  // No factor may take more flops than that.
  ClusterProblem(Index rows, double q, double most_flops)
      : store_(rows), q_(q), most_flops_(most_flops) {}

  // `places` are those of its columns in x, and r is the residual.
  void admit(Member member, View<const Index> places, View<Column> columns, View<const double> r,
             View<const double> start = {});
  // Lets go of the members that are 0, and tells `left` their groups.
  void prune(const std::function<void(Index)>& left);
  // r = b - A x, with which it renews its slopes.
  void find_residual(View<const double> b, View<double> r);

  // Until no slope is off by more than that share of lam times its weight, or for so many passes.
  // False if a factor was too dear.
  bool solve(double lam, double accuracy);
  int most_passes = 1;

  double squares() const { return squares_; }
  double penalty() const;
  Index support() const;
  Index entries() const { return store_.entries(); }
  bool is_too_dear() const { return is_too_dear_; }
  // visit(place, value)
  template <class Visit>
  void for_entries(const Visit& visit) const {
    for (const int k : living_) {
      for (int s = members_[k].first; s < members_[k].first + members_[k].size; ++s)
        visit(places_[s], x_[s]);
    }
  }

 private:
  View<const double> of(const Member& member, const std::vector<double>& v) const {
    return {&v[member.first], member.size};
  }
  // How far its slope is from the subgradients of lam R, and whether it is free to move.
  std::pair<double, bool> violation(const Member& member) const;
  std::vector<int> cluster_of(int member, std::vector<char>& may_join) const;
  // False if its factor is too dear.
  bool step_on(const std::vector<int>& cluster);
  void move(int slot, double to);

  ColumnStore store_;
  double q_, most_flops_;
  double lam_ = 0, squares_ = 0;
  bool is_too_dear_ = false;
  std::vector<Member> members_;
  std::vector<int> living_;  // of those
  // For each slot.
  std::vector<int> owners_, local_;  // the second is -1 outside step_on()
  std::vector<Index> places_;
  std::vector<double> x_, g_;  // g = Aᵀ r
};

}  // namespace ellone
