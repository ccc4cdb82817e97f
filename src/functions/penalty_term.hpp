#pragma once

#include <algorithm>

#include "ellone/functions/penalty.hpp"

namespace ellone {

template <class Real>
struct PenaltyTerm {
  double factor = 1;
  std::shared_ptr<const Values> weights;
  std::optional<Operator<Real>> transform;
  bool total_variation = false;
  bool isotropic = false;
  std::optional<Shape> shape;  // of the total variation

  bool is_plain() const { return !transform && !total_variation; }

  Penalty<Real> alone() const {
    Penalty<Real> penalty;
    penalty.terms_.push_back(std::make_shared<const PenaltyTerm>(*this));
    return penalty;
  }

  static const auto& of(const Penalty<Real>& penalty) { return penalty.terms_; }
};

// Whether no term has a transform.
template <class Real>
bool is_plain(const Penalty<Real>& penalty) {
  const auto& terms = PenaltyTerm<Real>::of(penalty);
  return std::all_of(terms.begin(), terms.end(), [](const auto& term) { return term->is_plain(); });
}

// The weights of a plain penalty's terms added up: one for every entry, or one for each.
template <class Real>
std::vector<double> total_weights(const Penalty<Real>& penalty, Index entries);

}  // namespace ellone
