// What a cell of a table holds.
#pragma once

#include <complex>
#include <optional>

#include "io/records.hpp"

namespace ellone {

bool is_missing(Cell cell);
// With a decimal point or a decimal comma.
std::optional<std::complex<double>> number_in(Cell cell);
inline bool is_number(Cell cell) { return !is_missing(cell) && number_in(cell); }
inline bool is_text(Cell cell) { return !is_missing(cell) && !number_in(cell); }
// As 1,234 is: a thousand and more, or one and a bit.
bool may_be_thousands(Cell cell);
std::string name_in(Cell cell);

// For messages. Columns count from 0 here, and from 1 there.
std::string place_of(Cell cell, const std::string& path, Index line, Index column);

}  // namespace ellone
