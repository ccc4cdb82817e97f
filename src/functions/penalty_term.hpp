#pragma once

#include "ellone/functions/penalty.hpp"

namespace ellone {

template <class Real>
struct PenaltyTerm {
  double factor = 1;
  std::shared_ptr<const Values> weights;

  Penalty<Real> alone() const {
    Penalty<Real> penalty;
    penalty.terms_.push_back(std::make_shared<const PenaltyTerm>(*this));
    return penalty;
  }

  static const auto& of(const Penalty<Real>& penalty) { return penalty.terms_; }
};

// The weights of all terms added up: one for every entry, or one for each.
template <class Real>
std::vector<double> total_weights(const Penalty<Real>& penalty, Index entries);

}  // namespace ellone
