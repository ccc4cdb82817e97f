// What surrounds the numbers of a table, as its first lines show it.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "ellone/io/table.hpp"
#include "io/records.hpp"

namespace ellone {

struct TableFrame {
  enum class Role : char { number, name, ignored, blank };

  std::vector<Role> roles;  // of each cell of a row
  char separator = ',';     // as a Splitter takes it
  char decimal = 0;         // 0 unless the other mark is known to separate thousands
  std::size_t offset = 0;   // of the first row in the text
  Index line = 1;           // and its line
  Skipped skipped;          // above it
  Table table;              // with its style, the names of its columns, and the notes so far

  // A row of empty cells is one of gaps where those are allowed, unless it lacks a name. pandas
  // writes a gap in a single column as "".
  bool skips_blank_rows(const TableLayout& layout) const {
    return std::ranges::count(roles, Role::name) > 0 || (!layout.missing && roles.size() > 1);
  }
  // Spreadsheets write a gap in a single column as an empty line.
  bool has_gaps_as_lines(const TableLayout& layout) const {
    return layout.holds_series && layout.missing && roles.size() == 1;
  }
};

struct Separator {
  char character = ' ';   // as a Splitter takes it
  std::string note = {};  // of a guess between one column with decimal commas and two columns
};

// For both, `text` is whole records.
Separator find_separator(std::string_view text, const TableLayout& layout, const std::string& path);
TableFrame find_frame(std::string_view text, const TableLayout& layout, const std::string& path);

struct TextRecord {
  Index line;
  std::size_t offset;
  std::vector<Cell> cells = {};
  Index quoted = 0;  // how many cells at its start are in quotes that no comma calls for
  bool has_bare_number = false;

  // Empty beyond the last.
  Cell at(Index column) const { return column < std::ssize(cells) ? cells[column] : Cell(); }
};

using Records = std::span<const TextRecord>;
using Names = std::vector<std::string>;

enum class Verdict {
  numbers,
  doubtful,  // numbers, but the user is told that they could be names
  unclear,   // the user must say
  names,
};

// What pandas and R call an index without a name.
bool is_nameless(Cell name);

Verdict judge_first_row(Records rows, const TableLayout& layout);
// `header` may be empty, and `rows` are those below it.
Verdict judge_first_column(const Names& header, Records rows, const TableLayout& layout);

// For columns of several levels, pandas writes a line for each level and then one that names the
// index. Returns the count of all those lines, or 0.
Index pandas_header_lines(Records rows);
// Whether the first row goes on with the header above it, as a line of units does.
bool continues_header(const TextRecord& header, Records rows);
// Whether a line of a header has a different name for each column of numbers.
bool tells_columns_apart(const TextRecord& line);
// Whether its name, and a different whole number in each row, show a column to hold labels.
bool is_key_column(Cell name, Records rows, Index column);
// Whether a column that follows the rows' names is a further level of them.
bool continues_row_names(const Names& header, Records rows, Index column,
                         const TableLayout& layout);

// If each row is one entry of a matrix: where its row, its column and its value are, among the
// usable columns.
std::optional<std::array<Index, 3>> entry_columns(const Names& header, Records rows,
                                                  std::vector<Index> usable, bool is_certain);

}  // namespace ellone
