// A working-set method for coherent columns, such as the shifts of a smooth kernel. Neighbours are
// nearly copies of each other, so a round admits only the local peaks of the slope, solves the
// problem on the set by second-order steps, and finds the slopes of all columns in one call.
//
// N. Boyd, G. Schiebinger and B. Recht, "The alternating descent conditional gradient method for
// sparse inverse problems", SIAM J. Optimization 27, 2017.
#pragma once

#include "driver/driver.hpp"
#include "proof/certificate.hpp"

namespace ellone {

struct PeakLimits {
  // The cosine between neighbours from which offered columns count as coherent.
  double least_coherence;
  // For an operator that offers no columns, and gives each for a call. Three calls tell whether
  // they are coherent.
  Index most_calls = 0;
};

// Null unless R adds up over the entries or their groups, and the columns are coherent. x is a
// start, or empty.
template <class Real>
std::unique_ptr<Solver> make_peak_method(const Problem<Real>& problem, Referee<Real>& referee,
                                         View<const Real> x, PeakLimits limits);

}  // namespace ellone
