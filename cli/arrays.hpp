// Images and arrays in any of the formats that `ellone image` takes, chosen by the file's
// extension.
#pragma once

#include <optional>
#include <string>

#include "ellone/core/values.hpp"
#include "ellone/io/cfl.hpp"

namespace ellone::cli {

struct Array {
  Shape shape = {1};
  Values values;              // in C order
  int bits = 0;               // of a picture's whole numbers: 8 or 16; otherwise 0
  bool is_single = false;     // it was stored in 32-bit floating point
  bool has_channels = false;  // the last axis is a picture's colours
  bool has_alpha = false;     // and the last of them its opacity
};

Index channels_of(const Array& array);
Shape plane_of(const Array& array);  // the shape of one channel
Shape without_ones(const Shape& shape);
std::complex<double> entry_at(const Values& values, Index i);
// The entries `first`, `first + stride` and so on, of `count` in all.
Values strided(const Values& values, Index first, Index stride, Index count);

std::string extension_of(const std::string& path);
bool is_cfl(const std::string& path);
Array read_array(const std::string& path);

// Opening it finds out whether the path can be written, and in a format that holds such an array.
class ArrayOutput {
 public:
  ArrayOutput(const std::string& path, const Array& like);
  void write(Array array);

 private:
  std::string extension_;
  std::optional<OutputFile> file_;
  std::optional<CflOutput> cfl_;
};

// The pictures' own formats. A picture has two axes, and a third if it has channels. To be written,
// its values fit its bits; those of a TIFF without bits are single-precision numbers.
Array read_png(const std::string& path);
Array read_tiff(const std::string& path);
void write_png(OutputFile& file, const Array& picture);
void write_tiff(OutputFile& file, const Array& picture);
Array blank_picture(Index height, Index width, Index channels, bool has_alpha, int bits);

}  // namespace ellone::cli
