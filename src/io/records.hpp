// From the text of a table to its cells.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ellone/core/view.hpp"

namespace ellone {

struct TextRecord {
  Index line;  // counted from 1
  std::vector<std::string_view>
      cells;  // trimmed and out of their quotes, but with "" still doubled
};

struct Records {
  char separator;                // a space stands for any run of spaces
  std::vector<TextRecord> rows;  // without blank lines and comments
};

Records split_records(std::string_view text, const std::string& path);

}  // namespace ellone
