// From the text of a table to its cells.
#pragma once

#include <string>
#include <string_view>

#include "ellone/core/view.hpp"

namespace ellone {

// Trimmed and out of its quotes, but with "" still doubled.
using Cell = std::string_view;

class Splitter {
 public:
  // A space as the separator stands for any run of spaces and tabs. Lines count from 1.
  Splitter(std::string_view text, char separator, Index line, const std::string& path)
      : rest_(text), separator_(separator), line_(line), path_(path) {}

  std::string_view rest() const { return rest_; }
  Index line() const { return line_; }

  // Skips blank lines and comments. False at the end.
  bool find_record();
  // Whether every cell of that record is empty.
  bool is_blank() const;
  // Takes the next cell if it is a finite number in the plainest form, which is most of the work.
  bool take_plain(double& number, Cell& cell);
  Cell take_cell();
  // False at the end of the record.
  bool take_separator();
  void end_line();

 private:
  bool is_space(char c) const { return c == ' ' || (c == '\t' && separator_ != '\t'); }
  bool ends_cell(char c) const {
    return c == separator_ || c == '\n' || c == '\r' || (c == '\t' && separator_ == ' ');
  }
  void skip_spaces() {
    while (!rest_.empty() && is_space(rest_[0])) rest_.remove_prefix(1);
  }

  std::string_view rest_;
  char separator_;
  Index line_;
  const std::string& path_;
};

// That of the last line with a digit.
char find_separator(std::string_view text);
// The length of as many whole records as the text holds.
std::size_t whole_records(std::string_view text);
Index count_lines(std::string_view text);

}  // namespace ellone
