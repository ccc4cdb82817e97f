// The format: a magic string, a version, the header's length, a Python dict with the keys 'descr',
// 'fortran_order' and 'shape', then the entries.
#include "ellone/io/npy.hpp"

#include <array>
#include <bit>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "core/require.hpp"

namespace ellone {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr char native_order = std::endian::native == std::endian::little ? '<' : '>';

std::string_view skip(std::string_view text, std::string_view characters) {
  return text.substr(std::min(text.size(), text.find_first_not_of(characters)));
}

// What follows 'key': in the header.
std::string_view value_of(std::string_view header, std::string_view key) {
  const auto at = header.find(key);
  require(at != std::string_view::npos && at + key.size() < header.size(), "the header has no '{}'",
          key);
  return skip(header.substr(at + key.size() + 1), ": ");
}

Shape parse_shape(std::string_view text) {
  require(text.starts_with('('), "the header's shape is not a tuple");
  std::vector<Index> lengths;
  for (text = skip(text.substr(1), " "); !text.starts_with(')'); text = skip(text, "L, ")) {
    Index length = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), length);
    require(parsed.ec == std::errc(), "the header's shape is not a tuple of integers");
    require(length != 0, "the array is empty");
    lengths.push_back(length);
    text.remove_prefix(parsed.ptr - text.data());
  }
  return lengths.empty() ? Shape(1) : Shape(lengths);
}

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    double size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
    if (exponent == 31) size = fraction == 0 ? HUGE_VAL : std::nan("");
    return (bits >> 15) != 0 ? -size : size;
  }
};

// Calls visit(Stored{}) with the C++ type of one part of an entry. Returns whether there is one.
template <class Visit>
bool visit_type(char kind, Index bytes, const Visit& visit) {
  const auto among = [&]<class... Stored>(Stored... candidates) {
    return ((bytes == sizeof(Stored) && (visit(candidates), true)) || ...);
  };
  using std::int16_t, std::int32_t, std::int64_t, std::int8_t;
  using std::uint16_t, std::uint32_t, std::uint64_t, std::uint8_t;
  if (kind == 'f' || kind == 'c') return among(Half{}, 0.0F, 0.0, 0.0L);
  if (kind == 'i') return among(int8_t{}, int16_t{}, int32_t{}, int64_t{});
  return (kind == 'u' || kind == 'b') && among(uint8_t{}, uint16_t{}, uint32_t{}, uint64_t{});
}

template <class Real>
std::vector<Real> to_c_order(const std::vector<Real>& stored, const Space& space) {
  const Index parts = width(space.field);
  std::vector<Real> ordered(stored.size());
  for (Index from = 0; from < space.size(); ++from) {
    Index to = 0;
    Index rest = from;
    for (const Index length : space.shape.lengths()) {
      to = to * length + rest % length;
      rest /= length;
    }
    std::copy_n(&stored[from * parts], parts, &ordered[to * parts]);
  }
  return ordered;
}

}  // namespace

NpyFile::NpyFile(std::string path) : path_(std::move(path)) {
  try {
    std::error_code error;
    const auto file_size = static_cast<Index>(std::filesystem::file_size(path_, error));
    require(!error, "{}", error.message());
    std::ifstream file(path_, std::ios::binary);
    require(file.is_open(), "{}", std::generic_category().message(errno));

    std::array<char, 12> start{};
    file.read(start.data(), start.size());
    require(file.good() && std::string_view(start.data(), magic.size()) == magic,
            "it is not a .npy file (numpy.save writes those)");
    const int major = static_cast<unsigned char>(start[6]);
    require(1 <= major && major <= 3, "version {} of the .npy format is unknown", major);
    const Index header_start = major == 1 ? 10 : 12;
    Index header_size = 0;
    for (Index i = header_start - 1; i >= 8; --i) {
      header_size = 256 * header_size + static_cast<unsigned char>(start[i]);
    }
    data_start_ = header_start + header_size;
    require(data_start_ <= file_size, "it ends inside its header");

    std::string header(header_size, ' ');
    file.seekg(header_start).read(header.data(), header_size);
    parse_header(header);
    const Index promised = space_.real_size() * part_bytes_;
    require(promised <= file_size - data_start_,
            "it is cut short: its header promises {} bytes of data, but {} follow", promised,
            file_size - data_start_);
  } catch (const InputError& error) {
    reject("cannot read {}: {}", path_, error.what());
  }
}

void NpyFile::parse_header(const std::string& header) {
  std::string_view type = value_of(header, "descr");
  require(!type.starts_with('['), "it holds records, not numbers");
  type = skip(type, "'\"");
  type = type.substr(0, type.find_first_of("'\""));
  require(type.size() < 2 || type[1] != 'O', "it holds pickled Python objects, not numbers");
  if (type.size() > 2) {
    kind_ = type[1];
    std::from_chars(type.data() + 2, type.data() + type.size(), part_bytes_);
    swapped_ = type[0] == (native_order == '<' ? '>' : '<');
  }
  space_.field = kind_ == 'c' ? Field::complex : Field::real;
  part_bytes_ /= width(space_.field);
  require(visit_type(kind_, part_bytes_, [](auto) {}), "its type '{}' is not a number", type);
  column_major_ = value_of(header, "fortran_order").starts_with("True");
  space_.shape = parse_shape(value_of(header, "shape"));
}

template <class Real>
std::vector<Real> NpyFile::read_as_stored() const {
  std::vector<Real> values(space_.real_size());
  std::ifstream file(path_, std::ios::binary);
  file.seekg(data_start_);
  visit_type(kind_, part_bytes_, [&]<class Stored>(Stored stored) {
    constexpr Index chunk = 8192;
    std::vector<char> bytes(chunk * sizeof(Stored));
    for (Index first = 0; first < std::ssize(values); first += chunk) {
      const Index count = std::min(chunk, std::ssize(values) - first);
      file.read(bytes.data(), count * part_bytes_);
      require(file.good(), "cannot read {}: it ends early", path_);
      for (Index i = 0; i < count; ++i) {
        char* part = &bytes[i * sizeof(Stored)];
        if (swapped_) std::reverse(part, part + sizeof(Stored));
        std::memcpy(&stored, part, sizeof(Stored));
        values[first + i] = static_cast<Real>(static_cast<double>(stored));
      }
    }
  });
  return values;
}

template <class Real>
std::vector<Real> NpyFile::read() const {
  return column_major_ ? to_c_order(read_as_stored<Real>(), space_) : read_as_stored<Real>();
}

template <class T>
void write_npy(OutputFile& file, const Space& space, View<const T> values) {
  require(values.size() == space.real_size(), "{} numbers do not fill shape {}", values.size(),
          to_string(space.shape));
  const char real_kind = std::is_integral_v<T> ? 'i' : 'f';
  std::string header = fmt::format("{{'descr': '{}{}{}', 'fortran_order': False, 'shape': {}, }}",
                                   native_order, space.is_complex() ? 'c' : real_kind,
                                   sizeof(T) * width(space.field), to_string(space.shape));
  header.append(63 - (10 + header.size()) % 64, ' ').push_back('\n');
  const std::array<char, 4> version_and_size = {1, 0, static_cast<char>(header.size() % 256),
                                                static_cast<char>(header.size() / 256)};
  file.write(magic.data(), magic.size());
  file.write(version_and_size.data(), version_and_size.size());
  file.write(header.data(), header.size());
  file.write(values.data(), sizeof(T) * values.size());
  file.commit();
}

template std::vector<float> NpyFile::read() const;
template std::vector<double> NpyFile::read() const;
template std::vector<float> NpyFile::read_as_stored() const;
template std::vector<double> NpyFile::read_as_stored() const;
template void write_npy(OutputFile&, const Space&, View<const float>);
template void write_npy(OutputFile&, const Space&, View<const double>);
template void write_npy(OutputFile&, const Space&, View<const Index>);

}  // namespace ellone
