#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ellone {

/// For a message about a misspelt word: " (did you mean 'nearest'?)", or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

}  // namespace ellone
