#pragma once

#include "ellone/recover/parameters.hpp"

namespace ellone {

// The value in the parameter's own type. Throws if it has another, or is out of range.
Setting checked(const Parameter& parameter, const Setting& value);

void validate(const Fit& fit);
void validate(const Options& options);

}  // namespace ellone
