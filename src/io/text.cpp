#include "io/text.hpp"

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <memory>
#include <system_error>

#include "core/require.hpp"

namespace ellone {
namespace {

std::string from_utf16(std::string_view bytes, bool big_endian, const std::string& path) {
  require(bytes.size() % 2 == 0, "{} is UTF-16, but ends within a character", path);
  const auto unit = [&](std::size_t i) {
    const auto byte = [&](std::size_t j) { return static_cast<unsigned char>(bytes[j]); };
    return static_cast<char32_t>(byte(i + (big_endian ? 0 : 1)) << 8 |
                                 byte(i + (big_endian ? 1 : 0)));
  };
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if (code >> 10 == 0x36 && i + 2 < bytes.size())
      code = 0x10000 + ((code & 0x3ff) << 10) + (unit(i += 2) & 0x3ff);
    const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text += static_cast<char>((more > 0 ? 0xff80 >> more : 0) | code >> (6 * more));
    for (int k = more - 1; k >= 0; --k) text += static_cast<char>(0x80 | (code >> (6 * k) & 0x3f));
  }
  return text;
}

}  // namespace

std::string read_bytes(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  std::string bytes;
  for (std::size_t size = 0; file != nullptr && size == bytes.size();) {
    bytes.resize(2 * size + 4096);
    size += std::fread(&bytes[size], 1, bytes.size() - size, file.get());
    if (size == bytes.size() || std::ferror(file.get()) != 0) continue;
    bytes.resize(size);
    return bytes;
  }
  reject("cannot read {}: {}", path, std::generic_category().message(errno));
}

Text read_text(const std::string& path) {
  Text text = {read_bytes(path)};
  std::string& bytes = text.bytes;
  const bool big_endian =
      bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0);
  if (big_endian || bytes.starts_with("\xff\xfe") ||
      (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0)) {
    bytes = from_utf16(bytes, big_endian, path);
  }
  text.was_marked = bytes.starts_with("\xef\xbb\xbf");
  if (text.was_marked) bytes.erase(0, 3);
  if (bytes.ends_with('\x1a')) bytes.pop_back();  // the end of a file, in DOS
  require(bytes.find('\0') == std::string::npos, "{} is not text in UTF-8, UTF-16 or a code page",
          path);
  return text;
}

std::string_view take_line(std::string_view& rest) {
  const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
  rest.remove_prefix(line.size());
  rest.remove_prefix(rest.starts_with("\r\n") ? 2 : rest.empty() ? 0 : 1);
  return line;
}

std::string_view take_word(std::string_view& rest) {
  rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of(" \t")));
  const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
  rest.remove_prefix(word.size());
  return word;
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" ", "\t", "\xc2\xa0"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = 'A' <= c && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::optional<double> parse_real(std::string_view text) {
  constexpr std::string_view minus = "\xe2\x88\x92";
  const bool negative = text.starts_with(minus) || text.starts_with('-');
  if (negative || text.starts_with('+'))
    text.remove_prefix(text.starts_with(minus) ? minus.size() : 1);
  if (text.starts_with('-')) return {};
  double value = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, value);
  if (parsed.ec != std::errc()) return {};
  if (parsed.ptr == end) return negative ? -value : value;
  if (*parsed.ptr != 'D' && *parsed.ptr != 'd') return {};
  std::string plain(text);
  plain[parsed.ptr - text.data()] = 'e';
  if (plain.find_first_of("Dd") != std::string::npos) return {};
  return parse_real((negative ? "-" : "") + plain);
}

std::optional<std::complex<double>> parse_complex(std::string_view text) {
  if (const auto real = parse_real(text)) return *real;
  if (text.starts_with('(') && text.ends_with(')')) text = trimmed(text.substr(1, text.size() - 2));
  if (!text.ends_with('i') && !text.ends_with('j')) return {};
  text.remove_suffix(1);
  if (const auto imaginary = parse_real(text)) return std::complex(0.0, *imaginary);
  for (std::size_t sign = text.size(); sign-- > 1;) {
    if (text[sign] != '+' && text[sign] != '-') continue;
    const auto real = parse_real(trimmed(text.substr(0, sign)));
    const auto imaginary = parse_real(trimmed(text.substr(sign + 1)));
    if (real && imaginary) return std::complex(*real, text[sign] == '-' ? -*imaginary : *imaginary);
  }
  return {};
}

}  // namespace ellone
