#include "ellone/io/cfl.hpp"

#include <cstring>
#include <filesystem>
#include <fstream>

#include "core/require.hpp"
#include "io/text.hpp"
#include "io/text_source.hpp"

namespace ellone {
namespace {

constexpr Index entry_bytes = 2 * sizeof(float);

std::string named(const std::string& path, const char* extension) {
  const bool has_one = path.ends_with(".cfl") || path.ends_with(".hdr");
  return path.substr(0, path.size() - (has_one ? 4 : 0)) + extension;
}

Shape read_lengths(const std::string& path) {
  const std::string text = read_text(path, 1 << 24);
  std::string_view rest = text;
  while (!rest.empty() && trimmed(take_line(rest)) != "# Dimensions") {
  }
  std::string_view line = take_line(rest);
  std::vector<Index> lengths;
  double size = 1;
  for (std::string_view word = take_word(line); !word.empty(); word = take_word(line)) {
    const double length = parse_real(word).value_or(0);
    require(length >= 1 && length == std::floor(length) && (size *= length) < 0x1p53,
            "{}: '{}' is no possible length of an axis", path, shown(word));
    lengths.push_back(static_cast<Index>(length));
  }
  require(!lengths.empty(), "{} has no lengths under a line '# Dimensions'", path);
  while (lengths.size() > 1 && lengths.back() == 1) lengths.pop_back();
  return lengths;
}

// visit(an entry's place in the file, its place in C order)
template <class Visit>
void for_entries(const Shape& shape, const Visit& visit) {
  for (Index stored = 0; stored < shape.size(); ++stored) {
    Index place = 0;
    for (Index a = 0, rest = stored; a < shape.rank(); rest /= shape[a++])
      place = place * shape[a] + rest % shape[a];
    visit(stored, place);
  }
}

}  // namespace

CflArray read_cfl(const std::string& path, Index max_bytes) {
  CflArray array = {read_lengths(named(path, ".hdr"))};
  std::error_code error;
  const auto size = static_cast<Index>(std::filesystem::file_size(named(path, ".cfl"), error));
  require(!error, "cannot read {}: {}", named(path, ".cfl"), error.message());
  const Index wanted = entry_bytes * array.shape.size();
  require(size == wanted, "{} holds {} bytes, but the shape {} in {} takes {}: it is {}",
          named(path, ".cfl"), size, to_string(array.shape), named(path, ".hdr"), wanted,
          size < wanted ? "truncated, or the two do not belong together"
                        : "not the file of that header");
  check_size(named(path, ".cfl"), 2.0 * size, max_bytes);
  std::string bytes(size, 0);
  std::ifstream file(named(path, ".cfl"), std::ios::binary);
  if (!file.read(bytes.data(), size))
    reject("cannot read {}: {}", named(path, ".cfl"), std::generic_category().message(errno));
  array.values.resize(2 * array.shape.size());
  for_entries(array.shape, [&](Index stored, Index place) {
    std::memcpy(&array.values[2 * place], &bytes[entry_bytes * stored], entry_bytes);
  });
  return array;
}

CflOutput::CflOutput(const std::string& path)
    : data_(named(path, ".cfl")), header_(named(path, ".hdr")) {}

void CflOutput::write(const CflArray& array) {
  require(std::ssize(array.values) == 2 * array.shape.size(), "the values do not fill shape {}",
          to_string(array.shape));
  for_entries(array.shape,
              [&](Index, Index place) { data_.write(&array.values[2 * place], entry_bytes); });
  std::string header = "# Dimensions\n";
  for (const Index length : array.shape.lengths()) header += fmt::format("{} ", length);
  header += '\n';
  header_.write(header.data(), header.size());
  data_.commit();
  header_.commit();
}

}  // namespace ellone
