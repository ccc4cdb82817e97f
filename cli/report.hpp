#pragma once

#include <optional>

#include "ellone/recover/summary.hpp"

namespace ellone::cli {

// Prints the result on standard output, and returns the exit status. `error` is the relative
// distance to the true signal, where that is known.
int report(const Summary& result, bool json, std::optional<double> error = std::nullopt,
           std::optional<Index> rank = std::nullopt);

}  // namespace ellone::cli
