#include "io/table_frame.hpp"

#include "core/require.hpp"
#include "ellone/core/suggestion.hpp"
#include "io/cells.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

struct TextRecord {
  Index line;
  std::size_t offset;
  std::vector<Cell> cells = {};
};

class FrameFinder {
 public:
  FrameFinder(std::string_view text, const TableLayout& layout, const std::string& path)
      : path_(path), layout_(layout) {
    split(text);
    if (!layout.missing) std::erase_if(rows_, is_blank);
    drop_titles();
    const bool is_indexed = !layout.header && has_counting_labels();
    if (layout.header ? *layout.header : is_indexed || has_header()) take_header();
    if (header_.empty()) take_commented_header(text);
  }

  TableFrame find() {
    using Role = TableFrame::Role;
    frame_.roles.assign(width(), Role::blank);
    frame_.offset = rows_.front().offset;
    frame_.line = rows_.front().line;
    drop_unnamed_blanks();
    const bool has_names = layout_.row_names ? *layout_.row_names : has_row_names();
    if (has_names && std::ssize(header_) == width() - 1) header_.insert(header_.begin(), "");
    require(header_.empty() || std::ssize(header_) == width(),
            "{}, line {}: the header has {} names for {} columns", path_, header_line_,
            header_.size(), width());
    std::fill_n(frame_.roles.begin(), width(), Role::number);
    for (const std::string& name : layout_.ignored)
      frame_.roles[column_named(name)] = Role::ignored;
    if (has_names) frame_.roles[0] = Role::name;
    for (Index j = 0; j < std::ssize(header_); ++j) {
      if (frame_.roles[j] == Role::name) frame_.table.corner = name_in(header_[j]);
      if (frame_.roles[j] == Role::number) frame_.table.column_names.push_back(name_in(header_[j]));
    }
    return std::move(frame_);
  }

 private:
  void split(std::string_view text) {
    std::string_view rest = text;
    const std::string_view first = take_line(rest);
    const bool is_declared = first.size() == 5 && first.starts_with("sep=");  // as spreadsheets do
    frame_.table.separator = is_declared ? first[4] : find_separator(text);
    Splitter cells(is_declared ? rest : text, frame_.table.separator, is_declared ? 2 : 1, path_);
    for (; cells.find_record(); cells.end_line()) {
      rows_.push_back({cells.line(), text.size() - cells.rest().size()});
      take_cells(cells, rows_.back().cells);
    }
  }

  static void take_cells(Splitter& splitter, std::vector<Cell>& cells) {
    do {
      cells.push_back(splitter.take_cell());
    } while (splitter.take_separator());
  }

  // As numpy.savetxt writes it: a comment just above the numbers, with a name for each column.
  void take_commented_header(std::string_view text) {
    if (layout_.header == false || width() < 2) return;
    std::string_view line;
    for (text = text.substr(0, rows_.front().offset); !text.empty();) line = take_line(text);
    if (!line.starts_with("# ") || line.find('"') != std::string::npos) return;
    Splitter splitter(line.substr(2), frame_.table.separator, 0, path_);
    take_cells(splitter, header_);
    if (std::ssize(header_) != width() || !std::ranges::all_of(header_, is_text)) header_.clear();
  }

  Index column_named(const std::string& name) const {
    std::vector<std::string> names(width());
    for (Index j = 0; j < width(); ++j)
      names[j] = header_.empty() ? std::to_string(j + 1) : as_utf8(name_in(header_[j]));
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      reject("{} has no column '{}'{}", path_, name, suggestion(name, names));
    return found - names.begin();
  }

  static bool is_blank(const TextRecord& row) {
    return std::all_of(row.cells.begin(), row.cells.end(), [](Cell cell) { return cell.empty(); });
  }

  Index width() const {
    require(!rows_.empty(), "{} holds no numbers", path_);
    return std::ssize(rows_.front().cells);
  }

  std::string place(const TextRecord& row, Index column) const {
    return place_of(row.cells[column], path_, row.line, column);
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
      if (widest == 1) return is_text(next.cells[0]);
      return filled(row) == 1 && !next_is_data;
    };
    auto first = rows_.begin();
    while (rows_.end() - first > 1 && is_title(first[0], first[1])) ++first;
    if (first != rows_.begin()) first = std::find_if_not(first, rows_.end(), is_blank);
    rows_.erase(rows_.begin(), first);
  }

  static bool counts_up(Cell cell, Index position) { return cell == std::to_string(position); }

  // As pandas writes a frame without names: 0, 1, 2 along both edges.
  bool has_counting_labels() const {
    // Where no cell may be missing, fewer tell as much.
    const Index least = layout_.missing ? 3 : 2;
    bool counts = width() >= least && std::ssize(rows_) >= least && rows_[0].cells[0].empty();
    for (Index j = 1; counts && j < width(); ++j) counts = counts_up(rows_[0].cells[j], j - 1);
    for (Index i = 1; counts && i < std::ssize(rows_); ++i)
      counts = counts_up(rows_[i].cells[0], i - 1);
    return counts;
  }

  bool has_header() const {
    require(!rows_.empty(), "{} holds no numbers", path_);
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
    bool rises = width() >= start + 4 && rows_.size() > 1;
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
    const auto has_spare_cell = [&](const TextRecord& row) {
      return row.cells.size() > std::max<std::size_t>(header_.size(), 1) &&
             row.cells.back().empty();
    };
    while (!layout_.missing && std::ranges::all_of(rows_, has_spare_cell)) {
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

  const std::string& path_;
  const TableLayout& layout_;
  std::vector<TextRecord> rows_;
  std::vector<Cell> header_;
  Index header_line_ = 0;
  TableFrame frame_;
};

}  // namespace

TableFrame find_frame(std::string_view text, const TableLayout& layout, const std::string& path) {
  return FrameFinder(text, layout, path).find();
}

}  // namespace ellone
