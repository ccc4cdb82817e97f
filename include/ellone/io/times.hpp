// Times as a table holds them: numbers, or dates and times of day in the form of ISO 8601.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

struct Times {
  /// Dates that are all at the same place in their months count in months, which makes them even.
  enum class Unit { number, second, day, month };

  /// NaN for an empty cell, NA and their like.
  std::vector<double> values;
  Unit unit = Unit::number;
  /// What a time of 0 stands for: days since 1970 or, if they count in months, months since year 0.
  Index origin = 0;
  /// The first cell that is no time, or not of the kind of those above it. The values end there.
  std::optional<Index> fault = {};

  /// A date is in UTC if the cells had zones.
  std::string text(double time) const;
};

/// From numbers; from dates such as 2024-03, 2024-03-01, 2024/3/1, 2024-03-01 14:30 and
/// 2024-03-01T14:30:05.5+01:00; or from times of day such as 14:30:05, which count in seconds.
Times read_times(const std::vector<std::string>& cells);

}  // namespace ellone
