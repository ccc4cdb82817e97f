#include "io/records.hpp"

#include <charconv>

#include "core/require.hpp"
#include "io/text.hpp"

namespace ellone {

namespace {

// Whether the line is numbers, some with spaces alone between them that cannot mark thousands.
bool mixes_spaces_and_tabs(std::string_view line) {
  bool mixes = false;
  for (bool is_first = true;; is_first = false) {
    const std::string_view before = line, word = take_word(line);
    if (word.empty()) return mixes;
    const auto gap = before.substr(0, word.data() - before.data());
    if (!parse_complex(word) ||
        (gap == " " && std::min(word.size(), word.find_first_not_of("0123456789")) == 3))
      return false;
    mixes = mixes || (!is_first && gap.find('\t') == std::string::npos);
  }
}

}  // namespace

// That line holds at most one name. A comma may be a decimal one, so it comes last.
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
    if (bare.find(separator) == std::string::npos) continue;
    return separator == '\t' && mixes_spaces_and_tabs(bare) ? ' ' : separator;
  }
  return ' ';
}

std::size_t whole_records(std::string_view text) {
  if (text.ends_with('\r')) text.remove_suffix(1);  // its line feed may be yet to come
  bool quoted = text.find('"') != std::string::npos && std::ranges::count(text, '"') % 2 == 1;
  for (std::size_t end = text.size(); end > 0; --end) {
    const char c = text[end - 1];
    if (!quoted && (c == '\n' || c == '\r')) return end;
    quoted = quoted != (c == '"');
  }
  return 0;
}

Index count_lines(std::string_view text) {
  Index count = 0;
  for (auto at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1)) ++count;
  for (auto at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1))
    count += text.substr(at + 1).starts_with('\n') ? 0 : 1;
  return count;
}

bool Splitter::find_record() {
  for (; !rest_.empty(); end_line()) {
    if (rest_[0] > '#' && rest_[0] < '\x7f') return true;
    std::string_view after = rest_;
    const std::string_view line = take_line(after);
    const bool is_empty =
        trimmed(line).empty() && (separator_ != '\t' || line.find('\t') == std::string::npos);
    const bool is_comment = line.starts_with("# ") ||
                            (line.starts_with('#') && line.find(separator_) == std::string::npos);
    if (!is_empty && !is_comment) return true;
  }
  return false;
}

bool Splitter::is_blank() const {
  const auto is_filler = [&](char c) { return c == separator_ || c == '"' || is_space(c); };
  const auto filled = std::ranges::find_if_not(rest_, is_filler);
  return filled == rest_.end() || *filled == '\n' || *filled == '\r';
}

void Splitter::end_line() {
  take_line(rest_);
  ++line_;
}

bool Splitter::take_separator() {
  if (separator_ == ' ') return skip_spaces(), !rest_.empty() && !ends_cell(rest_[0]);
  if (!rest_.starts_with(separator_)) return false;
  rest_.remove_prefix(1);
  return true;
}

bool Splitter::take_plain(double& number, Cell& cell) {
  skip_spaces();
  const char* end = rest_.data() + rest_.size();
  const auto [stop, error] = std::from_chars(rest_.data(), end, number);
  if (error != std::errc() || (stop != end && !ends_cell(*stop)) || !std::isfinite(number))
    return false;
  cell = {rest_.data(), stop};
  rest_ = {stop, end};
  return true;
}

Cell Splitter::take_cell() {
  skip_spaces();
  if (!rest_.starts_with('"')) {
    const Cell cell(rest_.begin(),
                    std::ranges::find_if(rest_, [&](char c) { return ends_cell(c); }));
    rest_.remove_prefix(cell.size());
    return trimmed(cell);
  }
  std::size_t end = rest_.find('"', 1);
  while (end != std::string::npos && rest_.substr(end).starts_with("\"\""))
    end = rest_.find('"', end + 2);
  require(end != std::string::npos, "{}, line {}: a quote is never closed", path_, line_);
  const Cell cell = rest_.substr(1, end - 1);
  line_ += count_lines(cell);
  rest_.remove_prefix(end + 1);
  if (separator_ != ' ') skip_spaces();
  require(rest_.empty() || ends_cell(rest_[0]), "{}, line {}: text follows a closing quote", path_,
          line_);
  return trimmed(cell);
}

}  // namespace ellone
