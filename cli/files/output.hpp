// Writes an array in the format that its name tells.
#pragma once

#include "ellone/io/cfl.hpp"
#include "files/formats.hpp"

namespace ellone::cli {

// Opening it finds out whether the path can be written, in a format that holds such a shape, and
// without losing other variables.
class ArrayOutput {
 public:
  // `usual` is the extension that a name without one stands for.
  ArrayOutput(const std::string& name, const Array& like, const std::string& usual = ".npy");
  bool is_table() const;
  void write(Array array);

 private:
  bool is_picture() const;
  void check_variables() const;

  FileName name_;
  std::optional<OutputFile> file_;
  std::optional<CflOutput> cfl_;
};

// Throws if an output is one of the inputs, or another output. Empty names are skipped, and a .npy
// file may be replaced by the answer.
void check_apart(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);
bool is_same_file(const std::string& a, const std::string& b);

}  // namespace ellone::cli
