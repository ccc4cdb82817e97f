#include "ellone/io/table.hpp"

#include "core/require.hpp"
#include "io/records.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

using Cell = std::string_view;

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

bool is_number(Cell cell) { return !is_missing(cell) && number_in(cell); }
bool is_text(Cell cell) { return !is_missing(cell) && !number_in(cell); }

// As 1,234 is: a thousand and more, or one and a bit.
bool may_be_thousands(Cell cell) {
  cell.remove_prefix(std::min(cell.size(), cell.find_first_not_of("+-")));
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell.size() == comma + 4 && cell[0] != '0' &&
         cell.find_first_not_of("0123456789,") == Cell::npos;
}

std::string name_in(Cell cell) {
  std::string name;
  for (std::size_t i = 0; i < cell.size(); i += cell.substr(i).starts_with("\"\"") ? 2 : 1)
    name += cell[i];
  return name;
}

class TableReader {
 public:
  TableReader(const std::string& path, TableLayout layout) : path_(path), text_(read_text(path)) {
    Records records = split_records(text_.bytes, path);
    rows_ = std::move(records.rows);
    table_.separator = records.separator;
    table_.byte_order_mark = text_.was_marked;
    drop_titles();
    const bool is_indexed = !layout.header && has_counting_labels();
    if (layout.header ? *layout.header : is_indexed || has_header()) take_header();
    drop_unnamed_blanks();
    has_names_ = layout.row_names ? *layout.row_names : is_indexed || has_row_names();
    if (has_names_) std::erase_if(rows_, is_blank);
    require(width() > (has_names_ ? 1 : 0), "{} holds no numbers", path_);
  }

  Table read() {
    const Index first = has_names_ ? 1 : 0;
    const Index columns = width() - first;
    if (has_names_ && std::ssize(header_) == width()) {
      table_.corner = name_in(header_.front());
      header_.erase(header_.begin());
    }
    require(header_.empty() || std::ssize(header_) == columns,
            "{}, line {}: the header has {} names for {} columns", path_, header_line_,
            header_.size(), columns);
    for (const Cell name : header_) table_.column_names.push_back(name_in(name));

    std::vector<std::complex<double>> numbers;
    for (const TextRecord& row : rows_) {
      require(std::ssize(row.cells) == width(),
              "{}, line {}: there are {} cells, but line {} has {}", path_, row.line,
              row.cells.size(), rows_.front().line, width());
      if (has_names_) table_.row_names.push_back(name_in(row.cells[0]));
      for (Index j = first; j < width(); ++j) numbers.push_back(read_number(row, j));
    }
    if (!doubtful_.empty() && !table_.decimal_comma) {
      reject(
          "{} may have a decimal comma or a thousands separator; write it with a decimal point or "
          "neither",
          doubtful_);
    }
    require(!table_.decimal_comma || pointed_.empty(),
            "{} has a point, where other cells have a decimal comma", pointed_);
    const bool is_complex =
        std::any_of(numbers.begin(), numbers.end(), [](auto z) { return z.imag() != 0; });
    table_.space = {{std::ssize(rows_), columns}, is_complex ? Field::complex : Field::real};
    for (const auto z : numbers) {
      table_.values.push_back(z.real());
      if (is_complex) table_.values.push_back(z.imag());
    }
    return std::move(table_);
  }

 private:
  static bool is_blank(const TextRecord& row) {
    return std::all_of(row.cells.begin(), row.cells.end(), [](Cell cell) { return cell.empty(); });
  }

  Index width() const {
    require(!rows_.empty(), "{} holds no numbers", path_);
    return std::ssize(rows_.front().cells);
  }

  std::string place(const TextRecord& row, Index column) const {
    return fmt::format("{}, line {}, column {}: '{}'", path_, row.line, column + 1,
                       row.cells[column].substr(0, 40));
  }

  // A title has no number, and fewer cells than the table, or only one that is not empty above a
  // row that has no name.
  void drop_titles() {
    const auto filled = [](const TextRecord& row) {
      return std::count_if(row.cells.begin(), row.cells.end(),
                           [](Cell cell) { return !cell.empty(); });
    };
    const auto is_title = [&](const TextRecord& row, const TextRecord& next) {
      const auto widest = std::ssize(rows_.back().cells);
      if (std::any_of(row.cells.begin(), row.cells.end(), is_number)) return false;
      if (!is_text(row.cells[0]))
        return is_blank(row) && std::any_of(next.cells.begin(), next.cells.end(), is_text);
      if (std::ssize(row.cells) < widest - 1 || (row.cells.size() == 1 && widest > 2)) return true;
      // R heads a table with one name too few, but then directly, and its rows have names or
      // counts.
      const bool next_is_named =
          is_text(next.cells[0]) || next.cells[0].find_first_not_of("0123456789") == Cell::npos;
      if (std::ssize(row.cells) < widest && (next.line > row.line + 1 || !next_is_named))
        return true;
      const bool next_is_data =
          is_text(next.cells[0]) && std::none_of(next.cells.begin() + 1, next.cells.end(), is_text);
      return filled(row) == 1 && widest > 1 && !next_is_data;
    };
    auto first = rows_.begin();
    while (rows_.end() - first > 1 && is_title(first[0], first[1])) ++first;
    if (first != rows_.begin()) first = std::find_if_not(first, rows_.end(), is_blank);
    rows_.erase(rows_.begin(), first);
  }

  static bool counts_up(Cell cell, Index position) { return cell == std::to_string(position); }

  // As pandas writes a frame without names: 0, 1, 2 along both edges.
  bool has_counting_labels() const {
    bool counts = width() > 2 && rows_.size() > 2 && rows_[0].cells[0].empty();
    for (Index j = 1; counts && j < width(); ++j) counts = counts_up(rows_[0].cells[j], j - 1);
    for (Index i = 1; counts && i < std::ssize(rows_); ++i)
      counts = counts_up(rows_[i].cells[0], i - 1);
    return counts;
  }

  bool has_header() const {
    const TextRecord& first = rows_.front();
    const auto& cells = first.cells;
    const auto text = std::find_if(cells.begin() + 1, cells.end(), is_text);
    const bool has_numbers = std::any_of(cells.begin(), cells.end(), is_number);
    const bool has_name_below = rows_.size() > 1 && is_text(rows_.back().cells[0]);
    const char* advice = "say whether this line is a header, by --header or --no-header";
    if (text != cells.end()) {
      require(!has_numbers, "{} is no number; {}", place(first, text - cells.begin()), advice);
      return true;
    }
    if (is_text(cells[0]) && !has_name_below) {
      require(!has_numbers, "{} is no number; {}", place(first, 0), advice);
      return true;
    }
    if (has_name_below && cells[0].empty()) return true;
    // Labels such as years, or 0, 1, 2, rise by one.
    const Index start = has_name_below ? 1 : 0;
    bool rises = width() >= start + 4;
    for (Index j = start + 1; rises && j < width(); ++j) {
      const auto before = parse_real(cells[j - 1]);
      rises = before && parse_real(cells[j]) == *before + 1 && (has_name_below || cells[0] == "0");
    }
    require(!rises, "{}, line {}: the numbers rise by one, as labels do; {}", path_, first.line,
            advice);
    return false;
  }

  void take_header() {
    header_ = std::move(rows_.front().cells);
    header_line_ = rows_.front().line;
    rows_.erase(rows_.begin());
  }

  // Spreadsheets leave empty columns at the right. Without a header they may be meant as missing.
  void drop_unnamed_blanks() {
    const auto ends_empty = [&](const TextRecord& row) {
      return row.cells.size() == header_.size() && row.cells.back().empty();
    };
    while (header_.size() > 1 && header_.back().empty() &&
           std::all_of(rows_.begin(), rows_.end(), ends_empty)) {
      header_.pop_back();
      for (TextRecord& row : rows_) row.cells.pop_back();
    }
  }

  bool has_row_names() const {
    if (!header_.empty() && (header_[0].empty() || std::ssize(header_) == width() - 1)) return true;
    const auto is_named = [](const TextRecord& row) { return is_text(row.cells[0]); };
    const auto is_unnamed = [](const TextRecord& row) { return is_number(row.cells[0]); };
    return std::any_of(rows_.begin(), rows_.end(), is_named) &&
           std::none_of(rows_.begin(), rows_.end(), is_unnamed);
  }

  std::complex<double> read_number(const TextRecord& row, Index column) {
    const Cell cell = row.cells[column];
    if (is_missing(cell)) return std::nan("");
    const auto number = number_in(cell);
    if (!number)
      reject("{} is no number{}", place(row, column),
             column == 0 ? "; if this column holds names, give --row-names" : "");
    if (std::isinf(std::abs(*number))) reject("{} is infinite", place(row, column));
    if (cell.find(',') != Cell::npos) {
      if (!may_be_thousands(cell)) table_.decimal_comma = true;
      if (doubtful_.empty()) doubtful_ = place(row, column);
    } else if (pointed_.empty() && cell.find('.') != Cell::npos) {
      pointed_ = place(row, column);
    }
    return *number;
  }

  const std::string& path_;
  Text text_;
  std::vector<TextRecord> rows_;
  std::vector<Cell> header_;
  Index header_line_ = 0;
  bool has_names_ = false;
  std::string doubtful_, pointed_;  // the first cell with a comma, and with a point
  Table table_;
};

}  // namespace

Table read_table(const std::string& path, TableLayout layout) {
  return TableReader(path, layout).read();
}

}  // namespace ellone
