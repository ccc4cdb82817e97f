#pragma once

#include <cstdio>
#include <string>

namespace ellone {

/// A file that appears whole or not at all. Opening it finds out whether the path can be written;
/// from the first write, the bytes go to a temporary name, which commit() renames. Failures throw
/// InputError.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(const void* bytes, std::size_t count);
  void commit();

 private:
  void open();
  [[noreturn]] void fail() const;

  std::string path_;
  std::string temporary_;
  std::FILE* file_ = nullptr;
  bool is_closed_ = false;
};

}  // namespace ellone
