#include "io/cells.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/text.hpp"

namespace ellone {

bool is_missing(Cell cell) {
  if (cell.size() > 4) return false;
  const std::string word = lower_case(cell);
  return word.empty() || word == "na" || word == "nan" || word == "n/a" || word == "#n/a" ||
         word == "null";
}

std::optional<std::complex<double>> number_in(Cell cell) {
  if (cell.find(',') == Cell::npos) return parse_complex(cell);
  std::string pointed(cell);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return parse_complex(pointed);
}

bool may_be_thousands(Cell cell) {
  cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of("+-")));
  const std::size_t at = cell.find(',');
  return at >= 1 && at <= 3 && cell.size() == at + 4 && cell[0] != '0' &&
         cell.find_first_not_of("0123456789,") == Cell::npos;
}

std::string name_in(Cell cell) {
  std::string name;
  for (std::size_t i = 0; i < cell.size(); i += cell.substr(i).starts_with("\"\"") ? 2 : 1)
    name += cell[i];
  return name;
}

std::string place_of(Cell cell, const std::string& path, Index line, Index column) {
  return fmt::format("{}, line {}, column {}: '{}'", path, line, column + 1, shown(cell));
}

}  // namespace ellone
