// The point of a solve in progress. docs/files.md gives the format.
#pragma once

#include <optional>
#include <string>

#include "ellone/core/values.hpp"

namespace ellone {

/// Replaces the file at once, or not at all.
void write_checkpoint(const std::string& path, const Space& space, View<const double> x);

/// Nothing if there is no such file. Throws unless it is a checkpoint of an x of that shape.
std::optional<Values> read_checkpoint(const std::string& path, const Shape& shape);

}  // namespace ellone
