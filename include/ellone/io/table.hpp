// Tables of numbers in text, as people and spreadsheets save them: CSV, TSV and columns of spaces.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ellone/core/space.hpp"
#include "ellone/io/output_file.hpp"
#include "ellone/io/size_limit.hpp"

namespace ellone {

struct Table {
  Space space;
  /// In C order; complex ones as interleaved pairs. An empty cell, NA or NaN is NaN.
  std::vector<double> values;
  /// Empty if the file has none. Names keep the file's bytes, but UTF-16 becomes UTF-8.
  std::vector<std::string> column_names, row_names;
  std::string corner;
  char separator = ',';
  bool decimal_comma = false;
  bool byte_order_mark = false;

  /// A further column of names, and the name above it.
  struct Level {
    std::string corner;
    std::vector<std::string> names;
  };
  std::vector<Level> inner_row_names = {};
  /// If the header takes several lines: their cells, which are written in place of column_names.
  std::vector<std::vector<std::string>> header_lines = {};
  /// Each row is an entry of a matrix: two levels of names for its row and column, and one value.
  bool lists_entries = false;
  /// For the user: what was taken as names, skipped or guessed.
  std::vector<std::string> notes = {};
  /// Where each column of numbers, and each level of names, lies among the file's columns, from 0.
  std::vector<Index> column_places = {}, name_places = {};
};

/// What the file cannot always tell. Unless given, each is found from the cells.
struct TableLayout {
  std::optional<bool> header = std::nullopt;
  std::optional<bool> row_names = std::nullopt;
  /// Columns to leave out, by name or, without a header, by number from 1.
  std::vector<std::string> ignored = {};
  /// Whether cells may be missing, and infinite. Where none may be missing, empty rows are skipped.
  bool missing = true;
  bool infinite = false;
  Index max_bytes = machine_memory();
  /// A space stands for any run of spaces and tabs, and a colon for one or two.
  std::optional<char> separator = std::nullopt;
  /// '.' or ','. The other may then separate thousands.
  std::optional<char> decimal = std::nullopt;
  /// Whether the cells are all of one kind, as ratings are, so that numbers of another kind at the
  /// edges are likely to be labels.
  bool expects_labels = false;
  /// Whether each row is an entry of a matrix: its row, its column and its value.
  std::optional<bool> entries = false;
  /// Whether the rows are samples in time. Every column of text, such as dates, is then a level of
  /// their names, and an empty line within a single column is a gap.
  bool holds_series = false;
};

/// The file may be gzipped. A cell that is no number, or could be two, throws InputError with its
/// line and column.
Table read_table(const std::string& path, TableLayout layout = {});

/// A name as UTF-8. If it is not that already, it is taken for Windows-1252.
std::string as_utf8(std::string_view name);

/// Writes and commits the file. Numbers read back bit for bit.
void write_table(OutputFile& file, const Table& table);

}  // namespace ellone
