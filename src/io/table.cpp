// The numbers of a table. They are read in pieces, side by side, so that the text is never held
// whole.
#include "ellone/io/table.hpp"

#include <atomic>
#include <utility>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "core/require.hpp"
#include "io/cells.hpp"
#include "io/table_frame.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

// A piece stays in cache. It doubles for a longer record, within what one call of zlib reads.
constexpr Index piece_bytes = 1 << 20, most_piece_bytes = 1 << 28;
// One thread reads for all, so more would wait for it. Several pieces each keep them evenly busy.
constexpr int most_parsers = 16, pieces_per_parser = 4;
constexpr double reserve_factor = 3;  // over the expected count, as later lines may be shorter

// The place of the first cell of each kind that the whole table must explain.
struct Marks {
  std::string comma, point, truth, error;
  bool has_sure_comma = false;

  void add(const Marks& later) {
    for (const auto kind : {&Marks::comma, &Marks::point, &Marks::truth, &Marks::error}) {
      if ((this->*kind).empty()) this->*kind = later.*kind;
    }
    has_sure_comma = has_sure_comma || later.has_sure_comma;
  }
};

bool is_total(std::string_view name) {
  return is_among(lower_case(name), {"total", "totals", "grand total"});
}

class TablePiece {
 public:
  TablePiece(const TableFrame& frame, const TableLayout& layout, const std::string& path)
      : frame_(frame), layout_(layout), path_(path) {}

  void parse() noexcept {
    reals.clear();
    imaginaries.clear();
    names.clear();
    blanks = {};
    try {
      Splitter cells(text, frame_.separator, first_line, path_);
      const bool skips_blanks = frame_.skips_blank_rows(layout_);
      for (; cells.find_record(); cells.end_line()) {
        if (frame_.has_gaps_as_lines(layout_))
          reals.insert(reals.end(), std::exchange(cells.skipped.empty, {}).count(), std::nan(""));
        if (cells.skipped.empty.count() > 0) blanks.add(std::exchange(cells.skipped.empty, {}));
        (skips_blanks && cells.is_blank()) ? blanks.add(cells.line()) : parse_row(cells);
      }
      skipped = std::move(cells.skipped);
    } catch (...) {
      error = std::current_exception();
    }
  }

  std::string text;
  Index first_line = 0;
  double share_of_file = 0;                // up to its end, or 0 if that is unknown
  std::vector<double> reals, imaginaries;  // the latter end with their last nonzero
  std::vector<std::string> names;          // row by row
  LineSet blanks;                          // above its last record
  Skipped skipped;                         // its comments, and the empty lines after that record
  Marks marks;
  std::exception_ptr error;

 private:
  void parse_row(Splitter& cells) {
    using Role = TableFrame::Role;
    const Index width = std::ssize(frame_.roles);
    const char decimal = marks.has_sure_comma && frame_.separator != ',' ? ',' : '.';
    line_ = cells.line();
    column_ = 0;
    do {
      const Role role = column_ < width ? frame_.roles[column_] : Role::ignored;
      double number = 0;
      Cell cell;
      if (role == Role::number && cells.take_plain(number, cell, decimal)) {
        reals.push_back(number);
        if (marks.point.empty() && std::ranges::count(cell, '.') > 0) read_again(cell);
      } else {
        cell = cells.take_cell();
        if (role == Role::number) add_number(cell);
        if (role == Role::name) add_name(cell);
        if (role == Role::blank && !cell.empty()) fault(cell, "is in a column without a name");
      }
      ++column_;
    } while (cells.take_separator());
    require(column_ == width, "{}, line {}: there are {} cells, but line {} has {}", path_, line_,
            column_, frame_.line, width);
    if (!fault_.empty()) throw InputError(fault_);
  }

  std::string place(Cell cell) const { return place_of(cell, path_, line_, column_); }

  // It waits for the end of the row, since a wrong number of cells is the better explanation.
  void fault(Cell cell, std::string_view cause) {
    if (fault_.empty()) fault_ = fmt::format("{} {}", place(cell), cause);
  }

  void mark(std::string& first, Cell cell) const {
    if (first.empty()) first = place(cell);
  }

  // A point is marked the first time, and always looked at if it may separate thousands.
  void read_again(Cell cell) {
    reals.pop_back();
    add_number(cell);
  }

  void add_name(Cell cell) {
    if (is_total(names.emplace_back(name_in(cell))) && !layout_.missing)
      fault(cell, "heads a row of totals, which is no measurement; delete or rename it");
    if (cell.empty() && frame_.table.lists_entries)
      fault(cell, "is empty, but must name a row or a column");
  }

  // Unless the frame knows the decimal mark, a single comma is taken for one, and finish() checks.
  std::optional<std::complex<double>> value_of(Cell cell) {
    if (is_missing(cell)) {
      if (is_spreadsheet_error(cell)) mark(marks.error, cell);
      return std::nan("");
    }
    const bool has_comma = cell.find(',') != Cell::npos;
    char decimal = frame_.decimal != 0 ? frame_.decimal : has_comma ? ',' : '.';
    auto number = number_in(cell, decimal);
    if (!number && frame_.decimal == 0) number = number_in(cell, decimal = has_comma ? '.' : ',');
    if (!number) {
      const auto truth = truth_in(cell);
      if (!truth) return {};
      mark(marks.truth, cell);
      return *truth ? 1 : 0;
    }
    if (has_comma || cell.find('.') != Cell::npos) {
      mark(decimal == ',' ? marks.comma : marks.point, cell);
      if (decimal == ',' && !marks.has_sure_comma)
        marks.has_sure_comma = frame_.decimal != 0 || !may_be_thousands(cell);
    }
    return number;
  }

  std::string why_no_number(Cell cell) const {
    if (is_number(cell))
      return fmt::format("is no number with a decimal {}",
                         frame_.decimal == ',' ? "comma" : "point");
    if (has_unit(cell))
      return "has a unit; save it as a plain number, or leave its column out by --ignore";
    if (column_ == 0 && frame_.roles.size() > 1)
      return "is no number; if this column holds names, give --row-names";
    return frame_.roles.size() > 1 ? "is no number; --ignore leaves a column out" : "is no number";
  }

  void add_number(Cell cell) {
    const auto number = value_of(cell);
    if (!number) return fault(cell, why_no_number(cell));
    if (!layout_.missing && (std::isnan(number->real()) || std::isnan(number->imag())))
      return fault(cell, cell.empty() ? "is empty" : "marks a missing number");
    if (!layout_.infinite && (std::isinf(number->real()) || std::isinf(number->imag())))
      return fault(cell, "is infinite");
    reals.push_back(number->real());
    if (number->imag() == 0) return;
    imaginaries.resize(reals.size());
    imaginaries.back() = number->imag();
  }

  const TableFrame& frame_;
  const TableLayout& layout_;
  const std::string& path_;
  Index line_ = 0;
  Index column_ = 0;
  std::string fault_;
};

class TableReader {
 public:
  TableReader(const std::string& path, const TableLayout& layout)
      : path_(path), layout_(layout), source_(path, layout.max_bytes) {
    constexpr Index telling_lines = 16;  // a title, a header of several lines, and some rows
    std::size_t length = 0;
    do {
      length = read_more();
    } while (!source_.has_ended() &&
             count_lines(std::string_view(text_).substr(0, length)) < telling_lines);
    frame_ = find_frame(std::string_view(text_).substr(0, length), layout, path);
    text_.erase(0, frame_.offset);
    line_ = frame_.line;
    table_ = frame_.table;
    skipped_ = frame_.skipped;
    table_.byte_order_mark = source_.was_marked();
  }

  Table read() {
    const int threads = std::min(default_threads(), most_parsers);
    // While one batch is parsed, the first thread stores the last one and reads the next.
    std::vector<TablePiece> parsed(pieces_per_parser * threads, {frame_, layout_, path_});
    std::vector<TablePiece> batch = parsed;
    for (TablePiece& piece : batch) cut(piece);
    while (!batch[0].text.empty()) {
      std::atomic<Index> taken = 0;
      std::exception_ptr error;
      const int busy = batch[1].text.empty() ? 1 : threads;
      parallel_for(busy, busy, [&](Index thread, int) {
        if (thread == 0) error = collect_and_cut(parsed);
        for (Index k = taken++; k < std::ssize(batch); k = taken++) batch[k].parse();
      });
      if (error) std::rethrow_exception(error);
      std::swap(parsed, batch);
    }
    for (TablePiece& piece : parsed) collect(piece);
    finish();
    return std::move(table_);
  }

 private:
  // Returns the length of the whole records at hand.
  std::size_t read_more() {
    if (!source_.has_ended())
      source_.append(text_, std::clamp<Index>(std::ssize(text_), piece_bytes, most_piece_bytes));
    return source_.has_ended() ? text_.size() : whole_records(text_);
  }

  std::exception_ptr collect_and_cut(std::vector<TablePiece>& pieces) noexcept {
    try {
      for (TablePiece& piece : pieces) collect(piece);
      for (TablePiece& piece : pieces) cut(piece);
      return nullptr;
    } catch (...) {
      return std::current_exception();
    }
  }

  void cut(TablePiece& piece) {
    std::size_t length = read_more();
    while (length == 0 && !source_.has_ended()) length = read_more();
    piece.text.swap(text_);
    text_.assign(piece.text, length);
    piece.text.resize(length);
    piece.first_line = line_;
    piece.share_of_file = source_.share_read();
    line_ += count_lines(piece.text);
  }

  void collect(TablePiece& piece) {
    if (piece.error) std::rethrow_exception(piece.error);
    auto& values = table_.values;
    if (frame_.has_gaps_as_lines(layout_) && !piece.reals.empty())
      values.insert(values.end(), std::exchange(last_empty_, {}).count(), std::nan(""));
    const std::size_t count = values.size() + piece.reals.size();
    const double each = imaginaries_.empty() ? sizeof(double) : 2 * sizeof(double);
    check_size(path_, each * count + sizeof(std::string) * levels() * table_.row_names.size(),
               layout_.max_bytes);
    if (count > values.capacity()) {  // memory that is never written costs nothing
      const double expected =
          reserve_factor * count / (piece.share_of_file > 0 ? piece.share_of_file : 1);
      const double memory = std::min(layout_.max_bytes, machine_memory());
      values.reserve(std::min(expected, memory / 2 / each));
      prefer_huge_pages(values.data(), sizeof(double) * values.capacity());
    }
    if (!piece.imaginaries.empty()) imaginaries_.resize(values.size());
    imaginaries_.insert(imaginaries_.end(), piece.imaginaries.begin(), piece.imaginaries.end());
    values.insert(values.end(), piece.reals.begin(), piece.reals.end());
    for (std::size_t k = 0; k < piece.names.size(); ++k) {
      const std::size_t level = k % levels();
      (level == 0 ? table_.row_names : table_.inner_row_names[level - 1].names)
          .push_back(std::move(piece.names[k]));
    }
    marks_.add(piece.marks);
    if (!piece.reals.empty()) skipped_.empty.add(std::exchange(last_empty_, {}));
    skipped_.empty.add(piece.blanks);
    skipped_.comments.add(piece.skipped.comments);
    last_empty_.add(piece.skipped.empty);
  }

  std::size_t levels() const { return 1 + table_.inner_row_names.size(); }

  void add_notes() {
    auto& notes = table_.notes;
    if (skipped_.comments.count() > 0)
      notes.push_back(
          fmt::format("{}: {} skipped, as # starts a comment", path_, skipped_.comments.subject()));
    if (skipped_.empty.count() > 0)
      notes.push_back(fmt::format("{}: {} empty, and skipped", path_, skipped_.empty.subject()));
    if (!marks_.truth.empty())
      notes.push_back(marks_.truth + " and its like are read as 1 for true and 0 for false");
    if (!marks_.error.empty())
      notes.push_back(marks_.error + " and any other errors are read as missing");
    const auto ends_in_sums = [](const std::vector<std::string>& names) {
      return names.size() > 1 &&
             (is_total(names.back()) ||
              is_among(lower_case(names.back()), {"all", "sum", "mean", "average"}));
    };
    if (ends_in_sums(table_.row_names))
      notes.push_back(
          fmt::format("{}: the row '{}' is read as data; delete it if it sums up the others", path_,
                      table_.row_names.back()));
    if (layout_.expects_labels && ends_in_sums(table_.column_names))
      notes.push_back(
          fmt::format("{0}: the column '{1}' is read as data; --ignore '{1}' leaves it out", path_,
                      table_.column_names.back()));
  }

  void finish() {
    require(marks_.comma.empty() || marks_.has_sure_comma,
            "{} may have a decimal comma or a thousands separator; give --decimal comma for the "
            "first, or --decimal point for the second",
            marks_.comma);
    require(marks_.comma.empty() || marks_.point.empty(),
            "{} has a point, where other cells have a decimal comma; if points separate thousands, "
            "give --decimal comma",
            marks_.point);
    table_.decimal_comma = marks_.has_sure_comma;
    if (table_.decimal_comma && frame_.separator == no_separator) table_.separator = ';';
    add_notes();
    auto& values = table_.values;
    require(!values.empty(), "{} holds no numbers", path_);
    const Index count = std::ssize(values);
    const Index columns = std::ranges::count(frame_.roles, TableFrame::Role::number);
    table_.space = {{count / columns, columns},
                    imaginaries_.empty() ? Field::real : Field::complex};
    if (imaginaries_.empty()) return;
    values.resize(2 * count);
    for (Index i = count - 1; i >= 0; --i) {
      values[2 * i] = values[i];
      values[2 * i + 1] = i < std::ssize(imaginaries_) ? imaginaries_[i] : 0;
    }
  }

  const std::string& path_;
  const TableLayout& layout_;
  TextSource source_;
  std::string text_;  // read, but in no piece yet
  Index line_ = 0;    // its first
  TableFrame frame_;
  Marks marks_;
  Skipped skipped_;
  LineSet last_empty_;  // which are no loss if no row follows
  Table table_;
  std::vector<double> imaginaries_;
};

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param)
Table read_table(const std::string& path, TableLayout layout) {
  return TableReader(path, layout).read();
}

}  // namespace ellone
