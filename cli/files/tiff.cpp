#include <fmt/core.h>
#include <tiffio.h>

#include <cstring>
#include <filesystem>
#include <memory>
#include <sstream>
#include <tiffio.hxx>

#include <utility>

#include "files/formats.hpp"

namespace ellone::cli {
namespace {

using Handle = std::unique_ptr<TIFF, void (*)(TIFF*)>;

// libtiff has one handler of errors for the whole program. This returns the first since the last
// call.
std::string take_error() {
  static std::string first;
  TIFFSetWarningHandler(nullptr);
  TIFFSetErrorHandler([](const char*, const char* format, va_list arguments) {
    char message[256];
    std::vsnprintf(message, sizeof message, format, arguments);
    if (first.empty()) first = message;
  });
  return std::exchange(first, "");
}

class TiffReader {
 public:
  explicit TiffReader(const std::string& path)
      : path_(path), tiff_((take_error(), TIFFOpen(path.c_str(), "r")), TIFFClose) {
    check(tiff_ != nullptr);
    check(TIFFLastDirectory(tiff_.get()) != 0,
          "it holds several pages; save one, or the stack as a .npy file");
    if (tag<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
      TIFFSetField(tiff_.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    }
  }

  Array read(Index max_bytes) {
    const auto kind = tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
    const bool is_jpeg = tag<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG;
    check(kind <= PHOTOMETRIC_RGB || (kind == PHOTOMETRIC_YCBCR && is_jpeg),
          "its colours are neither grey nor RGB");
    check(tag<std::uint16_t>(TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT,
          "it is stored turned or mirrored; save it upright");
    bits_ = tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const auto format = tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    check(format == SAMPLEFORMAT_IEEEFP
              ? bits_ == 32
              : format == SAMPLEFORMAT_UINT && (bits_ == 1 || bits_ == 8 || bits_ == 16),
          "its numbers are not unsigned ones of 8 or 16 bits, nor floating-point ones of 32");
    const Index channels = tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    const Index colours = kind >= PHOTOMETRIC_RGB ? 3 : 1;
    const double samples = 1.0 * channels * tag<std::uint32_t>(TIFFTAG_IMAGELENGTH) *
                           tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH);
    check(tag<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE ||
              samples * bits_ / 8 <= std::filesystem::file_size(path_),
          "it is truncated: its header claims more than the file holds");
    check_size(path_,
               std::max<double>(8 * samples,
                                TIFFIsTiled(tiff_.get()) != 0 ? TIFFTileSize64(tiff_.get()) : 0),
               max_bytes);
    Array picture = blank_picture(tag<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                                  tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH), channels,
                                  channels == colours + 1, bits_ == 32 ? 0 : std::max(bits_, 8));
    const bool is_planar = tag<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    for (Index plane = 0; plane < (is_planar ? channels : 1); ++plane)
      read_plane(picture, plane, is_planar ? 1 : channels);
    const double white = picture.bits > 0 ? std::exp2(picture.bits) - 1 : 1;
    for (Index j = 0; kind == PHOTOMETRIC_MINISWHITE && j < picture.shape.size(); j += channels) {
      picture.values.reals[j] = white - picture.values.reals[j];
    }
    return picture;
  }

 private:
  void check(bool holds, const char* cause = nullptr) const {
    if (!holds)
      throw InputError(
          fmt::format("cannot read {}: {}", path_, cause != nullptr ? cause : take_error()));
  }

  template <class T>
  T tag(ttag_t name) const {
    T value = 0;
    TIFFGetFieldDefaulted(tiff_.get(), name, &value);
    return value;
  }

  double sample(const unsigned char* row, Index j) const {
    if (bits_ == 1) return 255 * (row[j / 8] >> (7 - j % 8) & 1);
    if (bits_ == 8) return row[j];
    const auto as = [&](auto value) -> double {
      return std::memcpy(&value, row + j * sizeof value, sizeof value), value;
    };
    return bits_ == 16 ? as(std::uint16_t{}) : as(float{});
  }

  // A strip is a tile as wide as the picture.
  void read_plane(Array& picture, Index plane, Index samples) const {
    TIFF* tiff = tiff_.get();
    const Index height = picture.shape[0];
    const Index width = picture.shape[1];
    const Index channels = picture.shape.size() / (height * width);
    const bool is_tiled = TIFFIsTiled(tiff) != 0;
    const Index rows = tag<std::uint32_t>(is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    const Index columns = is_tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : width;
    const Index row_bytes = (columns * samples * bits_ + 7) / 8;
    std::vector<unsigned char> block(
        std::max<Index>(is_tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff), 1));
    check(rows > 0 && columns > 0);
    for (Index top = 0; top < height; top += rows) {
      for (Index left = 0; left < width; left += columns) {
        const Index count = std::min(rows, height - top);
        const auto size =
            is_tiled
                ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane),
                                      block.data(), -1)
                : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane), block.data(), -1);
        check(size >= count * row_bytes);
        for (Index i = 0; i < count; ++i) {
          for (Index j = 0; j < std::min(columns, width - left) * samples; ++j) {
            picture.values
                .reals[((top + i) * width + left + j / samples) * channels + plane + j % samples] =
                sample(&block[i * row_bytes], j);
          }
        }
      }
    }
  }

  const std::string& path_;
  Handle tiff_;
  int bits_ = 8;
};

template <class Stored>
bool write_strip(TIFF* tiff, const std::vector<double>& values) {
  std::vector<Stored> samples(values.begin(), values.end());
  return TIFFWriteEncodedStrip(tiff, 0, samples.data(), std::ssize(samples) * sizeof(Stored)) >= 0;
}

}  // namespace

Array read_tiff(const std::string& path, Index max_bytes) {
  return TiffReader(path).read(max_bytes);
}

void write_tiff(OutputFile& file, const Array& picture) {
  std::ostringstream encoded;
  take_error();
  Handle handle(TIFFStreamOpen("the output", &encoded), TIFFClose);
  TIFF* tiff = handle.get();
  if (tiff == nullptr) throw InputError("cannot write the TIFF: " + take_error());
  const auto channels = static_cast<int>(picture.has_channels ? picture.shape[2] : 1);
  const auto set = [&](ttag_t name, Index value) {
    TIFFSetField(tiff, name, static_cast<std::uint32_t>(value));
  };
  set(TIFFTAG_IMAGELENGTH, picture.shape[0]);
  set(TIFFTAG_IMAGEWIDTH, picture.shape[1]);
  set(TIFFTAG_ROWSPERSTRIP, picture.shape[0]);
  set(TIFFTAG_SAMPLESPERPIXEL, channels);
  set(TIFFTAG_BITSPERSAMPLE, picture.bits > 0 ? picture.bits : 32);
  set(TIFFTAG_SAMPLEFORMAT, picture.bits > 0 ? SAMPLEFORMAT_UINT : SAMPLEFORMAT_IEEEFP);
  set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  set(TIFFTAG_PHOTOMETRIC, channels > 2 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
  const std::uint16_t alpha = EXTRASAMPLE_UNASSALPHA;
  if (channels % 2 == 0) TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha);
  const auto write = picture.bits == 8    ? write_strip<std::uint8_t>
                     : picture.bits == 16 ? write_strip<std::uint16_t>
                                          : write_strip<float>;
  if (!write(tiff, picture.values.reals))
    throw InputError("cannot write the TIFF: " + take_error());
  handle.reset();
  file.write(encoded.view().data(), encoded.view().size());
  file.commit();
}

}  // namespace ellone::cli
