#include "arrays.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "ellone/io/npy.hpp"
#include "read_operator.hpp"

namespace ellone::cli {
namespace {

bool is_tiff(const std::string& extension) { return extension == ".tif" || extension == ".tiff"; }

// Pictures have no axes of length 1 to spare, as BART's arrays have.
Shape picture_shape(const Array& array) {
  std::vector<Index> lengths = array.shape.lengths();
  if (lengths.size() > 2 && !array.has_channels) std::erase(lengths, 1);
  lengths.resize(std::max<std::size_t>(lengths.size(), 2), 1);
  return lengths;
}

void take_moduli(Values& values) {
  if (values.field == Field::real) return;
  std::vector<double> moduli;
  for (const auto z : as_complex(values.reals)) moduli.push_back(std::abs(z));
  values = moduli;
}

// Numbers without a range of their own get the whole of 16 bits.
void fit_to_bits(Array& array) {
  auto& values = array.values.reals;
  if (array.bits == 0) {
    array.bits = 16;
    const double least = std::min(0.0, *std::min_element(values.begin(), values.end()));
    const double most = *std::max_element(values.begin(), values.end());
    for (double& value : values)
      value = most > least ? 65535 * (value - least) / (most - least) : 0;
    fmt::print(stderr, "ellone: the picture shows {:.6g} as black and {:.6g} as white\n", least,
               most);
  }
  for (double& value : values)
    value = std::clamp(std::round(value), 0.0, std::exp2(array.bits) - 1);
}

}  // namespace

std::string extension_of(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension;
}

bool is_cfl(const std::string& path) {
  const std::string extension = extension_of(path);
  return extension.empty() || extension == ".cfl" || extension == ".hdr";
}

Values strided(const Values& values, Index first, Index stride, Index count) {
  const Index parts = width(values.field);
  Values some;
  some.field = values.field;
  for (Index j = 0; j < count * parts; ++j)
    some.reals.push_back(values.reals[(first + j / parts * stride) * parts + j % parts]);
  return some;
}

std::complex<double> entry_at(const Values& values, Index i) {
  return values.field == Field::real ? values.reals[i] : as_complex(values.reals)[i];
}

Shape without_ones(const Shape& shape) {
  auto lengths = shape.lengths();
  std::erase(lengths, 1);
  return lengths.empty() ? Shape(1) : Shape(lengths);
}

Index channels_of(const Array& array) {
  return array.has_channels ? array.shape[array.shape.rank() - 1] : 1;
}

Shape plane_of(const Array& array) {
  auto lengths = array.shape.lengths();
  if (array.has_channels) lengths.pop_back();
  return lengths;
}

Array blank_picture(Index height, Index width, Index channels, bool has_alpha, int bits) {
  Array picture = {.shape = channels > 1 ? Shape(height, width, channels) : Shape(height, width),
                   .bits = bits,
                   .is_single = bits == 0,
                   .has_channels = channels > 1,
                   .has_alpha = has_alpha};
  picture.values.reals.resize(picture.shape.size());
  return picture;
}

Array read_array(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".png") return read_png(path);
  if (is_tiff(extension)) return read_tiff(path);
  if (extension == ".npy") {
    const NpyFile file(path);
    return {.shape = file.space().shape,
            .values = read_values(path),
            .is_single = file.is_single_precision()};
  }
  if (!is_cfl(path))
    throw InputError(
        fmt::format("cannot read {}: images are .png, .tif, .npy or .cfl files", path));
  const CflArray array = read_cfl(path);
  return {
      .shape = array.shape, .values = Data<float>(array.values, Field::complex), .is_single = true};
}

ArrayOutput::ArrayOutput(const std::string& path, const Array& like)
    : extension_(extension_of(path)) {
  const bool is_picture = extension_ == ".png" || is_tiff(extension_);
  if (!is_picture && extension_ != ".npy" && !is_cfl(path)) {
    throw InputError(
        fmt::format("cannot write {}: images are .png, .tif, .npy or .cfl files", path));
  }
  const Shape shape = picture_shape(like);
  if (is_picture &&
      (shape.rank() != (like.has_channels ? 3 : 2) || (like.has_channels && shape[2] > 4))) {
    throw InputError(
        fmt::format("{} cannot hold shape {}; write a .npy or .cfl file", path, to_string(shape)));
  }
  is_cfl(path) ? void(cfl_.emplace(path)) : void(file_.emplace(path));
}

void ArrayOutput::write(Array array) {
  const auto& reals = array.values.reals;
  const Space space = {array.shape, array.values.field};
  if (cfl_) {
    CflArray pairs = {array.shape, std::vector<float>(2 * space.size())};
    for (Index j = 0; j < std::ssize(reals); ++j)
      pairs.values[j * 2 / width(space.field)] = static_cast<float>(reals[j]);
    return cfl_->write(pairs);
  }
  if (extension_ == ".npy") {
    if (!array.is_single) return write_npy<double>(*file_, space, reals);
    return write_npy<float>(*file_, space, std::vector<float>(reals.begin(), reals.end()));
  }
  array.shape = picture_shape(array);
  take_moduli(array.values);
  if (extension_ == ".png" || array.bits > 0) fit_to_bits(array);
  extension_ == ".png" ? write_png(*file_, array) : write_tiff(*file_, array);
}

}  // namespace ellone::cli
