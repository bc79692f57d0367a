#include "vboard/runner/bench_file.hpp"

#include <fmt/core.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

#include <set>

#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard {
namespace {

class BenchReader {
 public:
  BenchReader(const std::string& text, const std::string& path) : text_(text) { bench_.path = path; }

  BenchFile read() {
    refuse_second_document();
    const YAML::Node top = YAML::Load(text_);
    if (!top.IsMap())
      throw LocatedError({bench_.path, 1}, "a bench is a YAML map with parts:, connect: and steps:");
    for (const auto& [key, value] : entries(top, "the bench")) read_section(key, value);
    if (bench_.parts.empty()) throw LocatedError({bench_.path, 1}, "the bench has no parts:");
    if (bench_.name.empty()) {
      const std::string file = bench_.path.substr(bench_.path.rfind('/') + 1);
      bench_.name = file.substr(0, file.rfind('.'));
    }
    return bench_;
  }

 private:
  using Entries = std::vector<std::pair<Phrase, YAML::Node>>;

  Location place_of(const YAML::Node& node) const { return {bench_.path, node.Mark().line + 1}; }

  /// The parser would drop it without a word.
  void refuse_second_document() const {
    bool has_content = false;
    bool ended = false;
    int number = 0;
    for (const std::string_view line : split(text_, '\n')) {
      ++number;
      if (line.starts_with("---") || line.starts_with("...")) {
        ended = has_content;
      } else if (!trimmed(line).empty() && !trimmed(line).starts_with('#') && !line.starts_with('%')) {
        if (ended)
          throw LocatedError({bench_.path, number}, "a second YAML document: a file holds one bench");
        has_content = true;
      }
    }
  }

  Phrase scalar(const YAML::Node& node, const Location& near, const std::string& what) const {
    if (node.IsNull()) throw LocatedError(near, what + " has no value");
    if (!node.IsScalar())
      throw LocatedError(place_of(node), what + " must be a single value, not a list or map");
    spend(node.Scalar().size());
    return {node.Scalar(), place_of(node)};
  }

  /// Aliases let a small file stand for a huge one.
  void spend(std::size_t characters) const {
    expanded_size_ += characters + 1;
    if (expanded_size_ > 2 * largest_text_file) {
      throw LocatedError({bench_.path}, fmt::format("its aliases expand beyond the limit of {} MiB",
                                                    2 * largest_text_file >> 20));
    }
  }

  Entries entries(const YAML::Node& node, const std::string& what) const {
    if (node.IsNull()) return {};
    if (!node.IsMap()) throw LocatedError(place_of(node), what + " must be a map of NAME: VALUE");
    Entries found;
    std::set<std::string> seen;
    for (const auto& entry : node) {
      const Phrase key = scalar(entry.first, place_of(node), "a key");
      if (!seen.insert(lower_case(key.text)).second) {
        throw LocatedError(key.where, fmt::format("{} is given twice in {}", quoted_text(key.text), what));
      }
      found.emplace_back(key, entry.second);
    }
    return found;
  }

  /// A list of lines, or a block of them.
  std::vector<Phrase> lines(const YAML::Node& node, const Phrase& key) const {
    std::vector<Phrase> found;
    if (node.IsSequence()) {
      for (const YAML::Node& item : node) found.push_back(block(item, key));
    } else if (!node.IsNull()) {
      found.push_back(block(node, key));
    }
    return found;
  }

  Phrase block(const YAML::Node& node, const Phrase& key) const {
    Phrase phrase = scalar(node, key.where, "an item of " + key.text);
    const auto at = static_cast<std::size_t>(node.Mark().pos);
    if (at < text_.size() && (text_[at] == '|' || text_[at] == '>')) ++phrase.where.line;
    return phrase;
  }

  void read_section(const Phrase& key, const YAML::Node& value) {
    const std::string section = lower_case(key.text);
    if (section == "name") {
      bench_.name = scalar(value, key.where, "name").text;
    } else if (section == "parts") {
      for (const auto& [name, settings] : entries(value, "parts")) read_part(name, settings);
    } else if (section == "connect") {
      bench_.connections = lines(value, key);
    } else if (section == "steps") {
      bench_.steps = lines(value, key);
    } else {
      located(key.where, [&] { throw_unknown("section", key.text, {"name", "parts", "connect", "steps"}); });
    }
  }

  void read_part(const Phrase& name, const YAML::Node& settings) {
    if (bench_.parts.size() == BenchFile::most_parts) {
      throw LocatedError(name.where, fmt::format("a bench is limited to {} parts", BenchFile::most_parts));
    }
    BenchFile::PartEntry part{name};
    for (const auto& [key, value] : entries(settings, "the part " + quoted_text(name.text))) {
      const Phrase text = scalar(value, key.where, quoted_text(key.text));
      if (same_name(key.text, "type")) {
        part.type = text;
      } else {
        part.parameters.emplace_back(key, text.text);
      }
    }
    if (part.type.text.empty())
      throw LocatedError(name.where, "the part " + quoted_text(name.text) + " has no type:");
    bench_.parts.push_back(std::move(part));
  }

  const std::string& text_;
  BenchFile bench_;
  mutable std::size_t expanded_size_ = 0;
};

}  // namespace

BenchFile parse_bench(const std::string& text, const std::string& path) {
  try {
    return BenchReader(text, path).read();
  } catch (const YAML::DeepRecursion& error) {
    throw LocatedError({path, error.mark.line + 1}, "lists or maps are nested too deeply");
  } catch (const YAML::Exception& error) {
    throw LocatedError({path, error.mark.line + 1}, "this is not valid YAML: " + error.msg);
  }
}

BenchFile read_bench(const std::string& path) { return parse_bench(read_text_file(path), path); }

}  // namespace vboard
