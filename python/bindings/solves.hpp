// What all solves share: their options on the way in, and their results on the way out.
#pragma once

#include "arrays.hpp"
#include "ellone/distributed/team.hpp"
#include "ellone/recover/parameters.hpp"
#include "ellone/recover/result.hpp"

namespace ellone::python {

// From None, or a pair (flat array of doubles, whether it is complex).
Values values_of(nb::handle given);
std::map<std::string, Setting> settings_of(nb::handle given);
nb::list rows_of(const std::vector<Record>& history);

// An empty name stands for A x = b.
inline Fit fit_of(const std::string& name, double value) {
  return name.empty() ? Fit{} : make_fit(name, value);
}

// The team under that key, or null.
inline const Team* team_of(const nb::dict& given, const char* key) {
  return given.contains(key) && !given[key].is_none() ? nb::cast<const Team*>(given[key]) : nullptr;
}

// Calls `solve` without the interpreter's lock. Returns what a signal handler raised, or None.
nb::object run_solve(const nb::dict& given, const std::function<void(const Options&)>& solve);

nb::dict summary_fields(const Summary& result);

// It takes the result's vectors.
template <class Real>
nb::dict result_fields(Result<Real>& result, const nb::object& interruption) {
  nb::dict fields = summary_fields(result);
  fields["x"] = to_numpy(std::move(result.x));
  fields["dual"] = to_numpy(std::move(result.dual));
  if (result.ray.size() > 0) fields["ray"] = to_numpy(std::move(result.ray));
  fields["interruption"] = interruption;
  return fields;
}

}  // namespace ellone::python
