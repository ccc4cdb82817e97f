#include "io/records.hpp"

#include "core/require.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

// That of the last line with a digit, which holds at most one name. A comma may be a decimal one,
// so it comes last.
char find_separator(std::string_view text) {
  std::string_view last;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (line.find_first_of("0123456789") != std::string::npos && !line.starts_with('#'))
      last = line;
  }
  std::string bare;
  bool quoted = std::count(last.begin(), last.end(), '"') % 2 == 1;  // a name of several lines
  for (const char c : last) {
    quoted = quoted != (c == '"');
    if (!quoted) bare += c;
  }
  for (const char separator : {';', '\t', '|', ','}) {
    if (bare.find(separator) != std::string::npos) return separator;
  }
  return ' ';
}

class Splitter {
 public:
  Splitter(std::string_view text, char separator, Index line, const std::string& path)
      : rest_(text),
        separator_(separator),
        stops_{separator, '\r', '\n'},
        line_(line),
        path_(path) {}

  std::vector<TextRecord> run() {
    std::vector<TextRecord> rows;
    for (; !rest_.empty(); ++line_, take_line(rest_)) {
      const std::string_view line = rest_.substr(0, rest_.find_first_of("\r\n"));
      const bool is_blank =
          trimmed(line).empty() && (separator_ != '\t' || line.find('\t') == std::string::npos);
      if (is_blank || line.starts_with("# ") ||
          (line.starts_with('#') && line.find(separator_) == std::string::npos))
        continue;
      auto& cells = rows.emplace_back(TextRecord{line_}).cells;
      do {
        cells.push_back(take_cell());
      } while (take_separator());
    }
    return rows;
  }

 private:
  void skip_spaces() { rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(' '))); }

  bool take_separator() {
    if (separator_ == ' ')
      return skip_spaces(), !rest_.empty() && rest_[0] != '\r' && rest_[0] != '\n';
    if (!rest_.starts_with(separator_)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view take_cell() {
    skip_spaces();
    if (!rest_.starts_with('"')) {
      const std::string_view cell = rest_.substr(0, rest_.find_first_of(stops_));
      rest_.remove_prefix(cell.size());
      return trimmed(cell);
    }
    std::size_t end = rest_.find('"', 1);
    while (end != std::string::npos && rest_.substr(end).starts_with("\"\""))
      end = rest_.find('"', end + 2);
    require(end != std::string::npos, "{}, line {}: a quote is never closed", path_, line_);
    const std::string_view cell = rest_.substr(1, end - 1);
    line_ += std::count(cell.begin(), cell.end(), '\n');
    rest_.remove_prefix(end + 1);
    if (separator_ != ' ') skip_spaces();
    require(rest_.empty() || stops_.find(rest_[0]) != std::string::npos,
            "{}, line {}: text follows a closing quote", path_, line_);
    return trimmed(cell);
  }

  std::string_view rest_;
  char separator_;
  std::string stops_;
  Index line_;
  const std::string& path_;
};

}  // namespace

Records split_records(std::string_view text, const std::string& path) {
  std::string_view after_first = text;
  const std::string_view first = take_line(after_first);
  const bool is_declared = first.size() == 5 && first.starts_with("sep=");  // as spreadsheets do
  const char separator = is_declared ? first[4] : find_separator(text);
  return {separator,
          Splitter(is_declared ? after_first : text, separator, is_declared ? 2 : 1, path).run()};
}

}  // namespace ellone
