// Whether the edges of a table are names or numbers, as far as its first records show.
#include <algorithm>
#include <cmath>
#include <set>

#include "io/cells.hpp"
#include "io/table_frame.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

// So many rows and columns show what a table's body is like.
constexpr Index telling_cells = 100;
// Fewer numbers are in order by chance too often.
constexpr Index telling_whole_run = 4, telling_run = 6;
constexpr double first_year = 1800, last_year = 2100;  // of the usual records and forecasts
constexpr double other_size = 2;  // numbers that differ by this factor are not of one kind

Records first_rows(Records rows) { return rows.first(std::min(std::ssize(rows), telling_cells)); }

template <class Test>
bool any_in_column(Records rows, Index column, const Test& test) {
  return std::ranges::any_of(rows, [&](const TextRecord& row) { return test(row.at(column)); });
}

std::vector<Cell> column_cells(Records rows, Index column) {
  std::vector<Cell> cells;
  for (const TextRecord& row : rows) cells.push_back(row.at(column));
  return cells;
}

bool has_repeats(std::span<const Cell> cells) {
  std::set<Cell> seen;
  return !std::ranges::all_of(cells, [&](Cell cell) { return seen.insert(cell).second; });
}

// Whether a column of that name tells which row is which, as user, movieId and "Case no" do.
bool is_key_name(Cell name) {
  const auto is_key_word = [](Cell word) {
    return is_among(
        word,
        {"#",          "id",      "index",    "key",      "name",   "row",       "col",
         "column",     "user",    "item",     "customer", "client", "movie",     "film",
         "product",    "subject", "sample",   "patient",  "person", "gene",      "student",
         "country",    "region",  "state",    "station",  "store",  "sensor",    "year",
         "date",       "month",   "week",     "day",      "time",   "timestamp", "participant",
         "respondent", "rowname", "rownames", "zip",      "sku",    "isbn"});
  };
  const std::string lower = lower_case(name);
  if (is_key_word(lower)) return true;
  for (const Cell ending : {"id", "no", "nr", "code", "name", "idx", "index"}) {
    if (lower.size() <= ending.size() || !lower.ends_with(ending)) continue;
    const std::size_t at = lower.size() - ending.size();
    const bool is_set_off = Cell("_-. ").find(name[at - 1]) != Cell::npos;
    const bool is_camel_case = name[at] != lower[at] && name[at - 1] == lower[at - 1];
    if (is_key_word(Cell(lower).substr(0, at - (is_set_off ? 1 : 0)))) return true;
    if (ending == "id" && (is_set_off || is_camel_case)) return true;
  }
  return false;
}

bool is_value_name(Cell name) {
  return is_among(lower_case(name), {"rating", "value", "score", "stars", "count"});
}

// As a and b are, or V1 and V2.
bool are_of_a_kind(Cell a, Cell b) {
  const auto stem = [](Cell name) {
    return name.substr(0, name.find_last_not_of("0123456789") + 1);
  };
  return (a.size() == 1 && b.size() == 1) || stem(a) == stem(b);
}

// The numbers along a row or a column.
struct Edge {
  explicit Edge(const std::vector<Cell>& cells) {
    std::vector<double> values;
    bool whole = true, rises = true, falls = true;
    for (const Cell cell : cells) {
      const auto number = is_missing(cell) ? std::nullopt : number_in(cell);
      if (!number || number->imag() != 0 || !std::isfinite(number->real())) return;
      const double value = number->real();
      whole = whole && value == std::floor(value);
      rises = rises && (values.empty() || value >= values.back());
      falls = falls && (values.empty() || value <= values.back());
      if (!whole && !rises && !falls) return;
      values.push_back(value);
    }
    if (values.empty()) return;
    size = std::ssize(values);
    is_whole = whole;
    std::ranges::sort(values);
    low = values.front();
    high = values.back();
    is_distinct = std::ranges::adjacent_find(values) == values.end();
    is_ordered = is_distinct && (rises || falls);
    is_range = is_whole && is_distinct && high - low == static_cast<double>(size - 1);
    counts = is_range && rises;
  }

  bool could_be_labels() const { return is_ordered || (is_distinct && is_whole); }
  bool is_years() const {
    return size > 1 && is_whole && is_ordered && low >= first_year && high <= last_year;
  }

  Index size = 0;  // 0 unless all cells are real numbers, and whole or in order
  bool is_whole = false, is_distinct = false, is_ordered = false;
  bool is_range = false;  // every whole number from low to high
  bool counts = false;    // and in that order
  double low = 0, high = 0;
};

// The cells of the rows, from a column on.
struct Body {
  Body(Records rows, Index first) {
    for (const TextRecord& row : first_rows(rows)) {
      for (Index j = first; j < std::min(std::ssize(row.cells), telling_cells); ++j) {
        has_gaps = has_gaps || is_missing(row.cells[j]);
        if (const auto number = number_in(row.cells[j]); number && !std::isnan(number->real())) {
          has_fractions = has_fractions || number->real() != std::floor(number->real());
          low = std::min(low, number->real());
          high = std::max(high, number->real());
        }
      }
    }
  }

  bool is_dwarfed_by(const Edge& edge) const {
    return low <= high && edge.is_whole && edge.high > other_size * std::max(high, -low);
  }
  bool is_like(const Edge& edge) const {
    return low > edge.low / other_size && high < other_size * edge.high;
  }

  bool has_gaps = false, has_fractions = false;
  double low = HUGE_VAL, high = -HUGE_VAL;
};

// A first row of numbers after an empty corner: labels, or a matrix whose first entry is missing.
Verdict judge_empty_corner(Records rows, const TableLayout& layout) {
  const auto& cells = rows[0].cells;
  const Records below = first_rows(rows.subspan(1));
  const auto start = std::ranges::find_if_not(cells, &Cell::empty);
  const Index levels = start - cells.begin();
  for (Index j = 0; j < levels; ++j) {
    if (any_in_column(below, j, is_missing)) return Verdict::numbers;
  }
  const Edge top({start, cells.end()}), side(column_cells(below, 0));
  const bool counts_from_0 = top.counts && top.low == 0;
  if (levels > 1 && counts_from_0 && below.size() > 2) return Verdict::names;
  if (!top.could_be_labels() || (levels == 1 && !side.could_be_labels())) return Verdict::numbers;
  // pandas counts both edges from 0, though rows may have been dropped or shuffled since.
  const bool is_pandas =
      counts_from_0 && side.is_whole &&
      (!layout.missing || top.size > 2 || (side.counts && side.low == 0 && side.size > 1));
  if (is_pandas) return Verdict::names;
  if (top.size < 2 || below.size() < 3)
    return layout.missing ? Verdict::doubtful : Verdict::unclear;
  const Body body(below, levels);
  const auto stands_out = [&](const Edge& edge) {
    return body.is_dwarfed_by(edge) || edge.is_years() || (edge.counts && edge.low <= 1);
  };
  if (stands_out(top) && stands_out(side)) return Verdict::names;
  const bool is_suspect = body.has_gaps || stands_out(top) || stands_out(side);
  return !layout.missing || (is_suspect && layout.expects_labels) ? Verdict::unclear
                                                                  : Verdict::doubtful;
}

}  // namespace

bool is_nameless(Cell name) { return is_among(name, {"", "Unnamed: 0", "...1"}); }

Verdict judge_first_row(Records rows, const TableLayout& layout) {
  const auto& cells = rows[0].cells;
  const Records below = first_rows(rows.subspan(1));
  // R quotes names, and never numbers.
  if (rows[0].quoted == std::ssize(cells) &&
      std::ranges::any_of(below, &TextRecord::has_bare_number))
    return Verdict::names;

  std::vector<Cell> others;  // than words
  Index words = 0, words_over_numbers = 0;
  for (Index j = 0; j < std::ssize(cells); ++j) {
    const bool is_word =
        is_text(cells[j]) || (truth_in(cells[j]) && any_in_column(below, j, is_number));
    if (!is_word) others.push_back(cells[j]);
    words += is_word ? 1 : 0;
    words_over_numbers += is_word && !any_in_column(below, j, is_text) ? 1 : 0;
  }
  const bool has_named_corner = is_text(cells[0]);
  const bool has_name_below = !below.empty() && is_text(rows.back().cells[0]);
  if (has_name_below && cells[0].empty()) return Verdict::names;
  if (cells.size() == 1 && words == 1 && holds_number(cells[0])) return Verdict::unclear;
  if (std::ranges::none_of(others, is_number)) {
    const bool is_a_row = words == 0 || (words == 1 && has_named_corner && has_name_below);
    return is_a_row ? Verdict::numbers : Verdict::names;
  }
  if (below.empty())
    return words_over_numbers > (has_named_corner ? 1 : 0) || has_named_corner ? Verdict::unclear
                                                                               : Verdict::numbers;
  // pandas leaves the corner out if spaces are the separator.
  const auto is_wider = [&](const TextRecord& row) { return row.cells.size() == cells.size() + 1; };
  if (below.size() > 1 && std::ranges::all_of(below, is_wider) && Edge(cells).is_whole)
    return Verdict::unclear;
  if (cells[0].empty() && words == 0) return judge_empty_corner(rows, layout);

  const Edge top(others);
  const bool is_clearly_labels = top.is_whole ? top.is_ordered || (top.is_distinct && top.size > 2)
                                              : top.is_ordered && top.size > 2;
  if (has_named_corner && is_key_name(cells[0]) && is_clearly_labels) return Verdict::names;
  if (words_over_numbers > 0) {
    const bool is_pivot = has_named_corner && words == 1 && top.size > 1 && top.is_ordered;
    return top.is_years() || (is_pivot && layout.expects_labels) ? Verdict::names
                                                                 : Verdict::unclear;
  }
  const Body body(below, words);
  const bool has_years = top.is_years() && !body.is_like(top);
  if (has_years && has_named_corner) return Verdict::names;
  if (top.counts && top.size >= telling_whole_run && (has_name_below || cells[0] == "0"))
    return Verdict::unclear;
  if (has_years ||
      (top.is_ordered && top.size >= (has_named_corner ? 2 : 3) && body.is_dwarfed_by(top)))
    return layout.expects_labels ? Verdict::unclear : Verdict::doubtful;
  if (!top.is_whole || !top.is_ordered) return Verdict::numbers;
  const bool is_from_start = top.counts && top.low <= 1 && top.low >= 0;
  if (has_named_corner) {
    // A word above dates is none of them.
    const auto starts_with_digit = [](const TextRecord& row) {
      return !row.cells[0].empty() && is_digit(row.cells[0][0]);
    };
    if (below.size() > 1 && !starts_with_digit(rows[0]) &&
        std::ranges::all_of(below, starts_with_digit))
      return Verdict::names;
    const bool is_suspect = is_from_start && (top.size > 2 || (top.size > 1 && body.has_fractions));
    return is_suspect && layout.expects_labels ? Verdict::unclear : Verdict::doubtful;
  }
  // pandas names columns 0, 1, 2 unless told otherwise.
  const bool could_be_header = (is_from_start && (cells[0] == "0" || top.size > 3)) ||
                               (top.size > 1 && body.has_fractions && top.counts);
  return could_be_header ? Verdict::doubtful : Verdict::numbers;
}

Verdict judge_first_column(const Names& header, Records rows, const TableLayout& layout) {
  const Index width = std::ssize(rows[0].cells);
  const bool is_headed = !header.empty();
  if (is_headed && is_nameless(header[0])) return Verdict::names;
  if (!any_in_column(rows, 0, is_number))
    return any_in_column(rows, 0, is_text) ? Verdict::names : Verdict::numbers;
  if (width < 2) return Verdict::numbers;
  const auto is_quoted = [](const TextRecord& row) { return row.quoted > 0; };
  if ((!is_headed || layout.expects_labels) && std::ranges::all_of(rows, is_quoted) &&
      std::ranges::any_of(rows, &TextRecord::has_bare_number))
    return Verdict::names;

  const bool is_key = is_headed && is_key_name(header[0]);
  const bool is_pivot =
      is_headed && is_text(header[0]) && std::all_of(header.begin() + 1, header.end(), is_number);
  if (is_key && is_pivot && !layout.header) return Verdict::names;
  const Edge side(column_cells(first_rows(rows), 0));
  const bool is_regular = (side.is_ordered || side.is_range) &&
                          side.size >= (side.is_whole ? telling_whole_run : telling_run);
  if (!layout.expects_labels) {
    const bool is_suspect = side.is_whole && side.is_distinct &&
                            (is_key || (is_regular && side.size > telling_whole_run));
    return is_suspect ? Verdict::doubtful : Verdict::numbers;
  }
  if (is_key) return any_in_column(rows, 0, is_missing) ? Verdict::unclear : Verdict::names;
  if (is_pivot && side.is_distinct) return Verdict::names;
  if (!side.could_be_labels() || side.size < 3) return Verdict::numbers;
  const bool has_own_name = header.size() > 1 && !are_of_a_kind(header[0], header[1]);
  const Body body(rows, 1);
  if (body.is_dwarfed_by(side) || (is_regular && has_own_name)) return Verdict::unclear;
  const bool is_suspect =
      is_regular || (side.is_whole && (side.is_ordered || side.is_range || body.has_fractions));
  return is_suspect ? Verdict::doubtful : Verdict::numbers;
}

Index pandas_header_lines(Records rows) {
  constexpr Index most_levels = 4;  // more lines than that are more likely data
  for (Index k = 2; k <= most_levels && k + 1 < std::ssize(rows); ++k) {
    const auto& cells = rows[k].cells;
    const auto rest = std::ranges::find_if_not(cells, is_text);
    if (rest == cells.begin() || rest == cells.end() || rows[0].cells.size() != cells.size() ||
        !std::all_of(rest, cells.end(), [](Cell cell) { return cell.empty(); }))
      continue;
    const Index levels = rest - cells.begin();
    const auto is_level = [&](const TextRecord& row) {
      return row.cells.size() == cells.size() && !is_number(row.cells[0]) &&
             std::none_of(row.cells.begin() + levels, row.cells.end(), is_missing);
    };
    if (!std::ranges::all_of(rows.first(k), is_level)) return 0;
    const auto top = std::span(rows[0].cells).subspan(levels);
    const bool is_header = rows[0].cells[0].empty() || is_key_name(rows[0].cells[0]) ||
                           std::ranges::any_of(top, is_text);
    return is_number(rows.back().cells[0]) || (is_header && has_repeats(top)) ? k + 1 : 0;
  }
  return 0;
}

bool continues_header(const TextRecord& header, Records rows) {
  const auto& cells = rows[0].cells;
  const Records below = first_rows(rows.subspan(1));
  if (below.empty() || cells.size() != header.cells.size()) return false;
  if (header.cells[0].empty() && cells[0].empty() && has_repeats(header.cells) &&
      !any_in_column(below, 0, is_missing) && !cells.back().empty())
    return true;
  Index words_over_numbers = 0;
  for (Index j = 0; j < std::ssize(cells); ++j) {
    if (is_number(cells[j]) || has_unit(cells[j])) return false;
    words_over_numbers += is_text(cells[j]) && any_in_column(below, j, is_number) ? 1 : 0;
  }
  return words_over_numbers > 1;
}

bool tells_columns_apart(const TextRecord& line) {
  const auto& cells = line.cells;
  const std::span names(std::ranges::find_if_not(cells, &Cell::empty), cells.end());
  return std::ranges::none_of(names, &Cell::empty) && !has_repeats(names);
}

bool is_key_column(Cell name, Records rows, Index column) {
  if (!is_key_name(name)) return false;
  const Edge edge(column_cells(first_rows(rows), column));
  return edge.is_whole && edge.is_distinct;
}

bool continues_row_names(const Names& header, Records rows, Index column,
                         const TableLayout& layout) {
  if (column + 1 >= std::ssize(header) || any_in_column(rows, column, is_missing)) return false;
  if (header[column].empty() && header[column - 1].empty()) return !header.back().empty();
  return layout.expects_labels &&
         (is_key_name(header[column]) ||
          (any_in_column(rows, column, is_text) && !any_in_column(rows, column, is_number)));
}

std::optional<std::array<Index, 3>> entry_columns(const Names& header, Records rows,
                                                  std::vector<Index> usable, bool is_certain) {
  const auto name = [&](Index column) { return header.empty() ? Cell("?") : Cell(header[column]); };
  if (usable.size() > 3 && is_nameless(name(usable[0])) && !name(usable[1]).empty())
    usable.erase(usable.begin());
  if (usable.size() < 3) return {};
  const bool has_few_columns = usable.size() <= 4;  // the fourth is often a time
  auto at = std::ranges::find_if(usable, [&](Index j) { return is_value_name(name(j)); });
  const bool is_value_named = at != usable.end();
  if (!is_value_named) at = usable.begin() + 2;
  const Index value = *at;
  const bool has_spare = usable.size() > 3;
  const Cell spare = name(usable.back());
  usable.erase(at);
  const std::array columns = {usable[0], usable[1], value};
  if (is_certain) return columns;

  const auto is_no_key = [](Cell cell) {
    const auto number = number_in(cell);
    return cell.empty() || (number ? number->real() != std::floor(number->real()) : cell == "NA");
  };
  if (any_in_column(rows, usable[0], is_no_key) || any_in_column(rows, usable[1], is_no_key))
    return {};
  const auto is_key = [&](Index j) {
    return name(j).empty() || is_key_name(name(j)) || any_in_column(first_rows(rows), j, is_text);
  };
  const bool first_repeats = has_repeats(column_cells(rows, usable[0]));
  if (is_key(usable[1]) && (first_repeats || is_key(usable[0]))) {
    // Two levels of names may also stand before the columns of a matrix.
    if (!has_spare || is_value_named || (has_few_columns && is_key_name(spare))) return columns;
    if (!header.empty()) return {};
  }
  // Otherwise, a matrix without gaps would leave nothing to complete.
  const auto has_gap = [](const TextRecord& row) {
    return std::ranges::any_of(row.cells, is_missing);
  };
  if (has_few_columns && first_repeats && std::ranges::none_of(rows, has_gap)) return columns;
  return {};
}

}  // namespace ellone
