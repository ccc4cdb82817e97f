// BART's pairs of files: NAME.hdr lists the lengths, and NAME.cfl holds complex numbers of 32-bit
// parts, with the first axis fastest. A path may be either file, or the name alone.
#pragma once

#include <string>
#include <vector>

#include "ellone/core/space.hpp"
#include "ellone/io/output_file.hpp"
#include "ellone/io/size_limit.hpp"

namespace ellone {

struct CflArray {
  /// Without the trailing axes of length 1.
  Shape shape = {1};
  /// In C order, as interleaved pairs.
  std::vector<float> values;
};

CflArray read_cfl(const std::string& path, Index max_bytes = machine_memory());

/// Opening it finds out whether both files can be written.
class CflOutput {
 public:
  explicit CflOutput(const std::string& path);
  /// Writes and commits them.
  void write(const CflArray& array);

 private:
  OutputFile data_, header_;
};

}  // namespace ellone
