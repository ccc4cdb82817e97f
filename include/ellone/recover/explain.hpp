// A result in plain words.
#pragma once

#include <optional>
#include <string>

#include "ellone/functions/penalty.hpp"
#include "ellone/recover/fit.hpp"
#include "ellone/recover/result.hpp"

namespace ellone {

/// A sentence on what was proved about x, or on why nothing was.
std::string what_is_proved(const Summary& result, Fit fit);

/// A warning if an l1 norm's x has more entries above the noise than half the measurements. Another
/// x, as sparse, may then fit as well.
template <class Real>
std::optional<std::string> support_warning(const Result<Real>& result, Data<Real> b,
                                           const Penalty<Real>& penalty);

}  // namespace ellone
