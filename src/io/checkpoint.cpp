#include "ellone/io/checkpoint.hpp"

#include <filesystem>
#include <fstream>

#include "core/require.hpp"
#include "ellone/io/npy.hpp"
#include "io/text.hpp"

namespace ellone {
namespace {

constexpr std::string_view checkpoint_name = "ellone checkpoint ";
constexpr std::string_view checkpoint_line = "ellone checkpoint 1\n";

}  // namespace

void write_checkpoint(const std::string& path, const Space& space, View<const double> x) {
  OutputFile file(path);
  file.write(checkpoint_line.data(), checkpoint_line.size());
  write_npy<double>(file, space, x);
}

std::optional<Values> read_checkpoint(const std::string& path, const Shape& shape) {
  if (!std::filesystem::exists(path)) return {};
  std::ifstream file(path, std::ios::binary);
  std::string line(checkpoint_line.size(), 0);
  file.read(line.data(), std::ssize(line));
  require(line.starts_with(checkpoint_name), "{} is there, but is no checkpoint; name another file",
          path);
  require(line == checkpoint_line, "{} is a checkpoint of a later version, {}", path,
          shown(line.substr(checkpoint_name.size(), 1)));
  const Index start = std::ssize(line);
  const NpyFile array(path, static_cast<Index>(std::filesystem::file_size(path)) - start,
                      [&](Index offset, char* out, Index count) {
                        require(file.seekg(start + offset).read(out, count).good(),
                                "cannot read {}", path);
                      });
  require(conforms(array.space().shape, shape),
          "{} is of another problem: its x has shape {}, not {}", path,
          to_string(array.space().shape), to_string(shape));
  return Values(Data<double>(array.read<double>(), array.space().field));
}

}  // namespace ellone
