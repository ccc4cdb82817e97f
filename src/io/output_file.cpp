#include "ellone/io/output_file.hpp"

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "core/require.hpp"

namespace ellone {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  namespace fs = std::filesystem;
  require(!path_.empty(), "the name of the output file is empty");
  std::error_code ignored;
  const fs::file_status status = fs::status(path_, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    file_ = std::fopen(path_.c_str(), "wb");  // a device or a pipe must not be replaced
    if (file_ == nullptr) fail();
    return;
  }
  if (fs::exists(status)) {
    if (access(path_.c_str(), W_OK) != 0) fail();
    if (fs::is_symlink(path_, ignored)) path_ = fs::canonical(path_).string();
  }
  // Only as a trial, so that a program that is killed before it writes leaves nothing behind.
  open();
  std::fclose(std::exchange(file_, nullptr));
  std::remove(std::exchange(temporary_, "").c_str());
}

void OutputFile::open() {
  namespace fs = std::filesystem;
  require(!is_closed_, "{} is already closed", path_);
  if (file_ != nullptr) return;
  for (int attempt = 0; file_ == nullptr && (attempt == 0 || errno == EEXIST); ++attempt) {
    temporary_ = fmt::format("{}.{}-{}.part", path_, getpid(), attempt);
    file_ = std::fopen(temporary_.c_str(), "wbx");
  }
  if (file_ == nullptr) fail();
  std::error_code ignored;
  if (const fs::file_status status = fs::status(path_, ignored); fs::exists(status))
    fs::permissions(temporary_, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void OutputFile::write(const void* bytes, std::size_t count) {
  open();
  if (std::fwrite(bytes, 1, count, file_) != count) fail();
}

void OutputFile::commit() {
  open();
  is_closed_ = true;
  // Some file systems tell of a full disk only once the data must be on it.
  if (std::fflush(file_) != 0 ||
      (!temporary_.empty() && fsync(fileno(file_)) != 0 && errno != EINVAL))
    fail();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::fail() const {
  reject("cannot write {}: {}", path_, std::generic_category().message(errno));
}

}  // namespace ellone
