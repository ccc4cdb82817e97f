// A file of text, a piece at a time: out of gzip, from UTF-16 into UTF-8, and without its
// byte-order mark. It may be a pipe.
#pragma once

#include <memory>
#include <string>

#include "ellone/io/size_limit.hpp"

struct gzFile_s;

namespace ellone {

class TextSource {
 public:
  TextSource(const std::string& path, Index max_bytes);

  // Appends about `count` bytes to a text that must stay within the limit.
  void append(std::string& text, Index count);
  bool has_ended() const { return has_ended_; }
  bool was_marked() const { return was_marked_; }
  // Of the file; 0 if its size is unknown.
  double share_read() const;

 private:
  enum class Encoding { unknown, bytes, little_utf16, big_utf16 };

  void read(std::string& bytes, Index count);
  void find_encoding(std::string_view start);
  void decode(std::string& text);

  std::string path_;
  Index max_bytes_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  Encoding encoding_ = Encoding::unknown;
  std::string undecoded_;
  bool has_ended_ = false;
  bool was_marked_ = false;
};

std::string read_text(const std::string& path, Index max_bytes);

}  // namespace ellone
