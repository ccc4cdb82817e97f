#pragma once

#include <string>
#include <vector>

#include "ellone/core/values.hpp"
#include "ellone/io/output_file.hpp"
#include "ellone/io/size_limit.hpp"

namespace ellone {

/// Entries of a matrix, counted from 0.
struct MatrixEntries {
  Shape shape = {1, 1};
  std::vector<Index> rows;
  std::vector<Index> columns;
  /// Empty for a pattern.
  Values values;
};

/// A Matrix Market file of either format and any field. A symmetric one gives both triangles.
MatrixEntries read_matrix_market(const std::string& path, Index max_bytes = machine_memory());

/// Writes and commits the file, in the coordinate format.
void write_matrix_market(OutputFile& file, const MatrixEntries& entries);

}  // namespace ellone
