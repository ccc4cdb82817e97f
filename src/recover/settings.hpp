#pragma once

#include "ellone/recover/parameters.hpp"

namespace ellone {

// The value in the parameter's own type. Throws if it has another, or is out of range.
Setting checked(const Parameter& parameter, const Setting& value);

// In a list such as "a, b".
bool is_listed(const std::string& word, const std::string& list);
// "eps", or "none" for A x = b.
std::string name_of(const Fit& fit);

void validate(const Fit& fit);
void validate(const Options& options);
// `owner` is what has those parameters, for the message.
void validate(const std::map<std::string, Setting>& given, const std::vector<Parameter>& known,
              const std::string& owner);

inline constexpr const char* first_order_variants = "AT, N07, TS, LLM, N83, GRA";

}  // namespace ellone
