#pragma once

#include <stdexcept>

namespace ellone {

/// Bad input. The message names the argument and, where there is one, the place.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace ellone
