// The one description of the scalar arguments. Validation, Python, the command line's flags and
// the reference in the docs all come from it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ellone/recover/fit.hpp"
#include "ellone/recover/options.hpp"

namespace ellone {

struct Parameter {
  enum class Type { flag, integer, number, text, array };

  std::string name;
  Type type = Type::number;
  /// The values allowed: an interval such as "(0, 1]", words such as "a, b", or empty for any.
  std::string range;
  std::string help;
};

struct MethodInfo {
  std::string name;
  std::string help;
  /// The fits that it takes, such as "none, eps, noise".
  std::string fits;
  /// Whether it takes TV, transforms, groups and the nuclear norm, and whether it takes bounds.
  bool takes_transforms = false;
  bool takes_bounds = true;
  /// What Options::options may hold for this method.
  std::vector<Parameter> parameters;
  /// Whether it takes squared_l2.
  bool takes_squares = false;
  /// Whether it takes a weighted l1 norm alone.
  bool takes_l1 = true;
};

std::vector<Parameter> fit_parameters();
std::vector<Parameter> option_parameters();
std::vector<MethodInfo> methods();
/// What Options::options may hold for the two templates.
std::vector<Parameter> minimize_parameters();
std::vector<Parameter> conic_parameters();

/// The fit of that name, such as "eps".
Fit make_fit(std::string_view name, double value);

/// The field of Options of that name. Setting checks the type and the range.
Setting get_option(const Options& options, std::string_view name);
void set_option(Options& options, std::string_view name, const Setting& value);

std::string to_string(const Setting& value);

}  // namespace ellone
