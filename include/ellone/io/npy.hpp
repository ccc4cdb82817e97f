// NumPy's .npy files, versions 1 to 3, of any numeric type, order and endianness.
#pragma once

#include <string>
#include <vector>

#include "ellone/core/space.hpp"
#include "ellone/io/output_file.hpp"

namespace ellone {

class NpyFile {
 public:
  /// Reads the header, and checks that the file holds what it promises.
  explicit NpyFile(std::string path);

  /// A scalar has shape (1).
  const Space& space() const { return space_; }
  bool is_boolean() const { return kind_ == 'b'; }
  /// Whether the numbers are floating-point, with at most 32 bits to each part.
  bool is_single_precision() const { return (kind_ == 'f' || kind_ == 'c') && part_bytes_ <= 4; }
  bool is_column_major() const { return column_major_; }

  /// The entries in C order; complex ones as interleaved pairs.
  template <class Real>
  std::vector<Real> read() const;
  /// The same in the order of the file.
  template <class Real>
  std::vector<Real> read_as_stored() const;

 private:
  void parse_header(const std::string& header);

  std::string path_;
  Space space_;
  char kind_ = 'f';
  Index part_bytes_ = 0;
  bool swapped_ = false;
  bool column_major_ = false;
  Index data_start_ = 0;
};

/// Writes and commits the file. T is float, double or Index.
template <class T>
void write_npy(OutputFile& file, const Space& space, View<const T> values);

}  // namespace ellone
