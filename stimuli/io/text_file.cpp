#include "vboard/stimuli/io/text_file.hpp"

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>

#include "vboard/stimuli/io/file.hpp"

namespace vboard {
namespace {

using namespace std::string_view_literals;

template <class Unit>
std::string from_wide(std::string_view bytes, bool big_endian) {
  std::basic_string<Unit> units(bytes.size() / sizeof(Unit), 0);
  for (std::size_t at = 0; at < units.size() * sizeof(Unit); ++at) {
    const std::size_t place = big_endian ? sizeof(Unit) - 1 - at % sizeof(Unit) : at % sizeof(Unit);
    units[at / sizeof(Unit)] |= static_cast<Unit>(static_cast<unsigned char>(bytes[at])) << 8 * place;
  }
  return boost::locale::conv::utf_to_utf<char>(units);
}

std::string to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide<char32_t>(bytes, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide<char32_t>(bytes, true);
  if (bytes.starts_with("\xFF\xFE")) return from_wide<char16_t>(bytes, false);
  if (bytes.starts_with("\xFE\xFF")) return from_wide<char16_t>(bytes, true);
  // UTF-16 with no mark: these files start with an ASCII character.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return from_wide<char16_t>(bytes, bytes[0] == 0);
  return std::string(bytes);
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  constexpr std::pair<std::string_view, std::string_view> replacements[] = {
      {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\xEF\xBB\xBF", ""}, {"\xC2\xA0", " "}};
  const std::string utf8 = to_utf8(bytes);
  std::string_view rest = utf8;
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // DOS's end of file
  std::string text;
  while (!rest.empty()) {
    const char c = rest.front();
    const auto* match = std::find_if(std::begin(replacements), std::end(replacements), [&](const auto& pair) {
      return c == pair.first.front() && rest.starts_with(pair.first);
    });
    if (match != std::end(replacements)) {
      text += match->second;
      rest.remove_prefix(match->first.size());
      continue;
    }
    text += static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t' ? '?' : c;
    rest.remove_prefix(1);
  }
  return text;
}

std::string read_text_file(const std::string& path) {
  return decode_text(read_file(path, largest_text_file));
}

}  // namespace vboard
