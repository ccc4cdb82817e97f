// The experiments are part of the Python package, so this hands over to it.
#include <unistd.h>

#include <filesystem>

#include "commands.hpp"

namespace ellone::cli {

int reproduce(const std::vector<std::string>& arguments) {
  // pip puts the command beside its interpreter or, from a repaired wheel, in site-packages.
  std::error_code unknown;
  const auto folder = std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path();
  std::vector<std::string> words = {"", "-c", R"(
import importlib.util, runpy, sys
if not importlib.util.find_spec("ellone"):
    print("ellone: reproduce needs the Python package: pip install 'ellone[reproduce]'", file=sys.stderr)
    sys.exit(2)
runpy.run_module("ellone.reproduce", run_name="__main__"))"};
  words.insert(words.end(), arguments.begin(), arguments.end());
  for (const auto& python :
       {folder / "python3", folder / "../../../../bin/python3", std::filesystem::path("python3")}) {
    words[0] = python.lexically_normal();
    if (python.is_absolute() &&
        !std::filesystem::exists(python.parent_path() / "../pyvenv.cfg", unknown))
      continue;
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t k = 0; k < words.size(); ++k) pointers[k] = words[k].data();
    execvp(pointers[0], pointers.data());
  }
  throw InputError("reproduce needs Python, with the package: pip install 'ellone[reproduce]'");
}

}  // namespace ellone::cli
