// What surrounds the numbers of a table, as its first lines show it.
#pragma once

#include "ellone/io/table.hpp"

namespace ellone {

struct TableFrame {
  enum class Role : char { number, name, ignored, blank };

  std::vector<Role> roles;  // of each cell of a row
  std::size_t offset = 0;   // of the first row in the text
  Index line = 1;           // and its line
  Table table;              // with its separator, and the names of its columns
};

// `text` is whole records.
TableFrame find_frame(std::string_view text, const TableLayout& layout, const std::string& path);

}  // namespace ellone
