#include "io/table_frame.hpp"

#include "core/require.hpp"
#include "ellone/core/suggestion.hpp"
#include "io/cells.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

class FrameFinder {
  using Role = TableFrame::Role;

 public:
  FrameFinder(std::string_view text, const TableLayout& layout, const std::string& path)
      : path_(path), layout_(layout), text_(text) {}

  TableFrame find() {
    split();
    drop_titles();
    take_header();
    frame_.roles.assign(width(), Role::blank);
    frame_.offset = rows_.front().offset;
    frame_.line = rows_.front().line;
    if (header_.empty()) take_commented_header();
    drop_unnamed_blanks();
    // R gives the column of names no name of its own.
    if (!header_.empty() && std::ssize(header_) == width() - 1 && layout_.row_names != false)
      header_.insert(header_.begin(), "");
    require(header_.empty() || std::ssize(header_) == width(),
            "{}, line {}: the header has {} names for {} columns", path_, header_line_,
            header_.size(), width());
    std::fill_n(frame_.roles.begin(), width(), Role::number);
    for (const std::string& name : layout_.ignored)
      frame_.roles[column_named(name)] = Role::ignored;
    if (!take_entries()) layout_.holds_series ? take_text_columns() : take_row_names();
    find_start();
    find_decimal();
    keep_names();
    return std::move(frame_);
  }

 private:
  template <class... Args>
  void note(fmt::format_string<Args...> words, Args&&... args) {
    frame_.table.notes.push_back(path_ + ": " + fmt::format(words, std::forward<Args>(args)...));
  }

  void split() {
    std::string_view rest = text_;
    const std::string_view first = take_line(rest);
    const bool is_declared = first.size() == 5 && first.starts_with("sep=");  // as spreadsheets do
    const Separator found = layout_.separator ? Separator{*layout_.separator}
                            : is_declared     ? Separator{first[4]}
                                              : find_separator(text_, layout_, path_);
    if (!found.note.empty()) frame_.table.notes.push_back(found.note);
    frame_.separator = found.character;
    frame_.table.separator = found.character == no_separator ? ' '
                             : found.character == ':'        ? ','
                                                             : found.character;
    Splitter cells(is_declared ? rest : text_, frame_.separator, is_declared ? 2 : 1, path_);
    for (; cells.find_record(); cells.end_line()) {
      TextRecord row = {cells.line(), text_.size() - cells.rest().size()};
      take_cells(cells, row);
      (std::ranges::all_of(row.cells, &Cell::empty) ? blanks_ : rows_).push_back(std::move(row));
    }
  }

  static void take_cells(Splitter& splitter, TextRecord& row) {
    do {
      const bool is_quoted = splitter.is_at_quote();
      const Cell cell = splitter.take_cell();
      if (is_quoted && row.quoted == std::ssize(row.cells) && cell.find(',') == Cell::npos)
        ++row.quoted;
      if (!is_quoted && !cell.empty() && is_digit(cell.back())) row.has_bare_number = true;
      row.cells.push_back(cell);
    } while (splitter.take_separator());
  }

  Index width() const {
    require(!rows_.empty(), "{} holds no numbers", path_);
    return std::ssize(rows_.front().cells);
  }

  // A title has no number, and fewer cells than the table, or only one that is not empty above a
  // row that has no name.
  bool is_title(const TextRecord& row, const TextRecord& next) const {
    const auto widest = std::ssize(rows_.back().cells);
    if (!is_text(row.cells[0]) || std::ranges::any_of(row.cells, is_number)) return false;
    if (std::ssize(row.cells) < widest - 1 || (row.cells.size() == 1 && widest > 2)) return true;
    if (widest == 1)
      return is_text(next.cells[0]) && (next.line > row.line + 1 || !holds_number(next.cells[0]));
    if (std::ssize(row.cells) < widest) {
      // R heads a table with one name too few, but then directly, and its rows have names or
      // counts.
      const bool next_is_named =
          is_text(next.cells[0]) || std::ranges::all_of(next.cells[0], is_digit);
      if (next.line > row.line + 1) return true;
      if ((next.quoted > 0 || layout_.row_names == true) && is_number(next.cells.back()))
        return false;
      if (!next_is_named) return true;
    }
    const bool next_is_data =
        is_text(next.cells[0]) && std::none_of(next.cells.begin() + 1, next.cells.end(), is_text);
    return std::ranges::count_if(row.cells, std::not_fn(&Cell::empty)) == 1 && !next_is_data;
  }

  void drop_titles() {
    auto first = rows_.begin();
    while (rows_.end() - first > 1 && is_title(first[0], first[1])) ++first;
    if (first == rows_.begin()) return;
    LineSet titles;
    for (auto row = rows_.begin(); row != first; ++row) titles.add(row->line);
    note("{} skipped as a title ('{}')", titles.subject(), shown(rows_[0].cells[0]));
    has_title_ = true;
    rows_.erase(rows_.begin(), first);
  }

  Index header_lines() {
    if (layout_.header == false) return 0;
    if (const Index count = pandas_header_lines(rows_); count > 0) {
      const auto& index = rows_[count - 1].cells;
      index_levels_ = std::ranges::count_if(index, is_text);
      return count;
    }
    const TextRecord& first = rows_.front();
    const Verdict verdict = layout_.header ? Verdict::names : judge_first_row(rows_, layout_);
    if (verdict == Verdict::unclear) {
      const auto word = std::ranges::find_if(first.cells, is_text);
      const bool is_odd =
          word != first.cells.end() && is_number(rows_.back().at(word - first.cells.begin()));
      const bool has_empty_corner = first.cells[0].empty() && !layout_.missing;
      reject("{}; the line may hold the columns' names or data, so give --header or --no-header",
             is_odd
                 ? place_of(*word, path_, first.line, word - first.cells.begin()) + " is no number"
             : has_empty_corner
                 ? place_of("", path_, first.line, 0) + " is empty"
                 : fmt::format("{}, line {}: the numbers look like labels", path_, first.line));
    }
    if (verdict == Verdict::doubtful)
      note("line {} is read as numbers; --header takes it as the columns' names", first.line);
    if (verdict != Verdict::names) return 0;
    Index count = 1;
    while (count < std::ssize(rows_) && continues_header(first, Records(rows_).subspan(count)))
      ++count;
    return count;
  }

  // Of several lines, the first that tells the columns apart names them. If none does, all do.
  void take_header() {
    const Index columns = width(), count = header_lines();
    if (count == 0) return;
    header_line_ = rows_.front().line;
    head_.assign(rows_.begin(), rows_.begin() + count);
    rows_.erase(rows_.begin(), rows_.begin() + count);
    const auto telling = std::ranges::find_if(head_, tells_columns_apart);
    header_.resize(columns);
    LineSet lines;
    for (const TextRecord& row : head_) {
      lines.add(row.line);
      for (Index j = 0; j < columns && (telling == head_.end() || &row == &*telling); ++j)
        header_[j] += (header_[j].empty() || row.at(j).empty() ? "" : " ") + name_in(row.at(j));
    }
    for (Index j = 0; j < index_levels_; ++j) header_[j] = name_in(head_.back().cells[j]);
    note("{} taken as the columns' names{}", lines.subject(),
         !layout_.header && std::ranges::any_of(head_[0].cells, is_number)
             ? "; --no-header reads numbers there"
             : "");
  }

  // As numpy.savetxt writes it: a comment just above the numbers, with a name for each column.
  void take_commented_header() {
    if (layout_.header == false || width() < 2) return;
    std::string_view line;
    for (auto above = text_.substr(0, frame_.offset); !above.empty();) line = take_line(above);
    if (!line.starts_with("# ") || line.find('"') != std::string::npos) return;
    Splitter splitter(line.substr(2), frame_.separator, 0, path_);
    TextRecord row = {frame_.line - 1, 0};
    take_cells(splitter, row);
    if (std::ssize(row.cells) != width() || !std::ranges::all_of(row.cells, is_text)) return;
    header_.assign(row.cells.begin(), row.cells.end());
    header_line_ = row.line;
    note("line {}, a comment, is taken as the columns' names", row.line);
  }

  // Rows of empty cells above the first numbers are gaps too, unless they set off a title.
  void find_start() {
    const Index top = !head_.empty()                   ? head_.back().line
                      : has_title_ || !header_.empty() ? frame_.line
                                                       : 0;
    const auto gaps = std::ranges::upper_bound(blanks_, top, {}, &TextRecord::line);
    if (!frame_.skips_blank_rows(layout_) && gaps != blanks_.end() && gaps->line < frame_.line) {
      frame_.offset = gaps->offset;
      frame_.line = gaps->line;
    }
    Splitter above(text_.substr(0, frame_.offset), frame_.separator, 1, path_);
    TextRecord row = {};
    for (; above.find_record(); above.end_line()) take_cells(above, row);
    frame_.skipped = above.skipped;
    if (head_.empty() && !header_.empty()) frame_.skipped.comments.remove_last();
    for (const TextRecord& blank : blanks_) {
      if (blank.line < frame_.line) frame_.skipped.empty.add(blank.line);
    }
  }

  // Spreadsheets leave empty columns at the right. Without a header they may be meant as missing.
  void drop_unnamed_blanks() {
    const Index before = width();
    const auto ends_empty = [&](const TextRecord& row) {
      return row.cells.size() == header_.size() && row.cells.back().empty();
    };
    while (header_.size() > 1 && header_.back().empty() && std::ranges::all_of(rows_, ends_empty)) {
      header_.pop_back();
      for (TextRecord& row : rows_) row.cells.pop_back();
    }
    const auto has_spare_cell = [&](const TextRecord& row) {
      return row.cells.size() > std::max<std::size_t>(header_.size(), 1) &&
             row.cells.back().empty();
    };
    const bool may_be_gaps =
        layout_.missing && (header_.empty() || is_text(rows_[0].cells[0]) || rows_[0].quoted > 0);
    while (!may_be_gaps && std::ranges::all_of(rows_, has_spare_cell)) {
      for (TextRecord& row : rows_) row.cells.pop_back();
    }
    if (width() < before)
      note("the columns after column {} are empty and have no names; they are left out", width());
  }

  Index column_named(const std::string& name) const {
    std::vector<std::string> names(width());
    for (Index j = 0; j < width(); ++j)
      names[j] = header_.empty() ? std::to_string(j + 1) : as_utf8(header_[j]);
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      reject("{} has no column '{}'{}", path_, name, suggestion(name, names));
    return found - names.begin();
  }

  std::string column(Index j) const {
    const bool has_name = !header_.empty() && !header_[j].empty();
    return fmt::format("column {}{}", j + 1, has_name ? " ('" + shown(header_[j]) + "')" : "");
  }

  bool take_entries() {
    if (layout_.entries == false || (!layout_.entries && (layout_.row_names || index_levels_ > 0)))
      return false;
    std::vector<Index> usable;
    for (Index j = layout_.row_names == true ? 1 : 0; j < width(); ++j) {
      if (frame_.roles[j] == Role::number) usable.push_back(j);
    }
    const auto found = entry_columns(header_, rows_, usable, layout_.entries.has_value());
    require(found || !layout_.entries,
            "{} needs three columns for --entries: a row, a column and a value", path_);
    if (!found) return false;
    const auto [row, across, value] = *found;
    note(
        "each line is read as one entry: its row from {}, its column from {} and its value from "
        "{}{}",
        column(row), column(across), column(value),
        layout_.entries ? "" : "; --no-entries reads the table as the matrix");
    for (const Index j : usable) {
      if (std::ranges::count(*found, j) == 0) note("{} is left out", column(j));
    }
    std::fill_n(frame_.roles.begin(), width(), Role::ignored);
    frame_.roles[row] = frame_.roles[across] = Role::name;
    frame_.roles[value] = Role::number;
    return frame_.table.lists_entries = true;
  }

  void take_row_names() {
    if (layout_.row_names == false || frame_.roles[0] == Role::ignored) return;
    const Verdict verdict = layout_.row_names || index_levels_ > 0
                                ? Verdict::names
                                : judge_first_column(header_, rows_, layout_);
    require(verdict != Verdict::unclear,
            "{}: {} may hold the rows' names or data, so give --row-names or --no-row-names", path_,
            column(0));
    if (verdict == Verdict::doubtful)
      note("{} is read as numbers; --row-names takes it as the rows' names", column(0));
    if (verdict != Verdict::names) return take_later_key();
    frame_.roles[0] = Role::name;
    note("{} is taken as the rows' names, not as data{}", column(0),
         layout_.row_names ? "" : other_meaning());
    for (Index j = 1; j + 1 < width() && !layout_.row_names; ++j) {
      if (frame_.roles[j] == Role::ignored) continue;
      if (j >= index_levels_ && !continues_row_names(header_, rows_, j, layout_)) break;
      frame_.roles[j] = Role::name;
      note("{} is taken as names too; --row-names takes only the first", column(j));
    }
  }

  // A stray word among numbers is left to be an error that names its line.
  void take_text_columns() {
    for (Index j = 0; j < width(); ++j) {
      const auto count = [&](auto test) {
        return std::ranges::count_if(rows_, [&](const TextRecord& row) { return test(row.at(j)); });
      };
      const bool is_index = j < index_levels_ ||
                            (j == 0 && width() > 1 && !header_.empty() && is_nameless(header_[0]));
      const bool holds_names = is_index || count(is_text) > count(is_number);
      if (frame_.roles[j] == Role::number && width() > 1 &&
          (j == 0 ? layout_.row_names.value_or(holds_names) : holds_names))
        frame_.roles[j] = Role::name;
    }
  }

  // The labels need not come first.
  void take_later_key() {
    for (Index j = 1; layout_.expects_labels && head_.size() == 1 && j < width(); ++j) {
      if (frame_.roles[j] != Role::number || !is_key_column(header_[j], rows_, j)) continue;
      frame_.roles[j] = Role::name;
      return note("{} is taken as the rows' names, not as data; --no-row-names reads it as numbers",
                  column(j));
    }
  }

  // Of a first column that is taken as names.
  std::string other_meaning() const {
    const Cell first = rows_.front().cells[0];
    if (is_number(first)) return "; --no-row-names reads it as numbers";
    if (has_unit(first))
      return fmt::format("; to use '{}', save it as a plain number", shown(first));
    const auto is_same = [&](const TextRecord& row) { return row.cells[0] == first; };
    if (layout_.expects_labels || std::ranges::count_if(rows_, is_same) == 1) return "";
    return fmt::format("; to use a category such as '{}', code it as numbers", shown(first));
  }

  // 1,250.5 and 1.250.000 show which mark is which, and so what 1,250 and 1.250 mean.
  void find_decimal() {
    frame_.decimal = layout_.decimal.value_or(0);
    Cell unsure;
    bool could_be_thousands = frame_.separator == ';';
    constexpr Index searched_cells = 50'000;  // so a wide table costs no more than a narrow one
    const auto end = rows_.begin() + std::min(std::ssize(rows_), 1 + searched_cells / width());
    for (auto row = rows_.begin(); row != end && frame_.decimal == 0; ++row) {
      for (Index j = 0; j < width(); ++j) {
        const Cell cell = row->at(j);
        if (frame_.roles[j] != Role::number) continue;
        const auto marks = std::ranges::count_if(cell, [](char c) { return c == ',' || c == '.'; });
        if (marks == 1 && could_be_thousands) could_be_thousands = may_be_thousands(unsure = cell);
        if (marks < 2 || !is_digit(cell.back()) || !is_number(cell)) continue;
        frame_.decimal = number_in(cell, '.') ? '.' : ',';
        return note("{} separate thousands, as in '{}'",
                    frame_.decimal == '.' ? "commas" : "points", shown(cell));
      }
    }
    if (could_be_thousands && unsure.find('.') != Cell::npos)
      note("'{}' is read with a decimal point; --decimal comma reads thousands", shown(unsure));
  }

  void keep_names() {
    Table& table = frame_.table;
    const auto levels = std::ranges::count(frame_.roles, Role::name);
    table.inner_row_names.resize(std::max<Index>(levels - 1, 0));
    for (Index j = 0; j < width(); ++j) {
      if (frame_.roles[j] == Role::name) table.name_places.push_back(j);
      if (frame_.roles[j] == Role::number) table.column_places.push_back(j);
    }
    Names corners;
    for (Index j = 0; j < std::ssize(header_); ++j) {
      if (frame_.roles[j] == Role::name) corners.push_back(header_[j]);
      if (frame_.roles[j] == Role::number) table.column_names.push_back(header_[j]);
    }
    for (std::size_t k = 0; k < corners.size(); ++k)
      (k == 0 ? table.corner : table.inner_row_names[k - 1].corner) = corners[k];
    if (head_.size() < 2) return;
    for (const TextRecord& row : head_) {
      Names& line = table.header_lines.emplace_back();
      const Index shift = std::max<Index>(width() - std::ssize(row.cells), 0);
      for (Index j = 0; j < width(); ++j) {
        if (frame_.roles[j] != Role::ignored)
          line.push_back(j < shift ? "" : name_in(row.at(j - shift)));
      }
    }
  }

  const std::string& path_;
  const TableLayout& layout_;
  std::string_view text_;
  std::vector<TextRecord> head_, rows_, blanks_;
  Names header_;
  Index header_line_ = 0;
  bool has_title_ = false;
  Index index_levels_ = 0;  // the columns of names, where the header says how many they are
  TableFrame frame_;
};

}  // namespace

TableFrame find_frame(std::string_view text, const TableLayout& layout, const std::string& path) {
  return FrameFinder(text, layout, path).find();
}

}  // namespace ellone
