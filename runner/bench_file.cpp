#include "vboard/runner/bench_file.hpp"

#include <fmt/core.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard {
namespace {

/// The braces of ${name} would end a YAML {map}, so control characters stand in for them during parsing.
std::string hide_variables(std::string text) {
  for (std::size_t at = text.find("${"); at != std::string::npos; at = text.find("${", at + 1)) {
    const std::size_t end = text.find_first_of("{}\n", at + 2);
    if (end == std::string::npos || text[end] != '}') continue;
    text[at + 1] = '\2';
    text[end] = '\3';
  }
  return text;
}

std::string show_variables(std::string text) {
  std::replace(text.begin(), text.end(), '\2', '{');
  std::replace(text.begin(), text.end(), '\3', '}');
  return text;
}

/// Notes the line of the first thing that is not null.
struct FirstContent : YAML::EventHandler {
  using Mark = const YAML::Mark&;
  using Text = const std::string&;
  int line = 0;

  void note(Mark mark) { line = line == 0 ? mark.line + 1 : line; }
  void OnAlias(Mark mark, YAML::anchor_t) override { note(mark); }
  void OnScalar(Mark mark, Text, YAML::anchor_t, Text) override { note(mark); }
  void OnSequenceStart(Mark mark, Text, YAML::anchor_t, YAML::EmitterStyle::value) override { note(mark); }
  void OnMapStart(Mark mark, Text, YAML::anchor_t, YAML::EmitterStyle::value) override { note(mark); }
  void OnDocumentStart(Mark) override {}
  void OnDocumentEnd() override {}
  void OnNull(Mark, YAML::anchor_t) override {}
  void OnSequenceEnd() override {}
  void OnMapEnd() override {}
};

class BenchReader {
 public:
  BenchReader(const std::string& text, const std::string& path) : text_(hide_variables(text)) {
    bench_.path = path;
  }

  BenchFile read() {
    refuse_too_many_items();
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

  /// The parser takes a kilobyte for each, so they are counted by their punctuation before it starts.
  void refuse_too_many_items() const {
    constexpr std::size_t most_items = 50'000;
    std::size_t items = 0;
    for (std::size_t at = 0; at < text_.size(); ++at) {
      const char c = text_[at];
      const bool before_blank = static_cast<unsigned char>(text_[at + 1]) <= ' ';
      items += c == ',' || c == '[' || c == '{' || (before_blank && (c == ':' || c == '-' || c == '?'));
    }
    if (items <= most_items) return;
    throw LocatedError({bench_.path}, fmt::format("a bench is limited to {} YAML items: put long lists of "
                                                  "steps in a block (steps: |) or in a file to load",
                                                  most_items));
  }

  /// The parser would drop it without a word, and it takes a line left of the first for the start of one.
  void refuse_second_document() const {
    std::istringstream stream(text_);
    YAML::Parser parser(stream);
    // On a stray comma the parser finds empty documents without end.
    constexpr int most_empty = 8;
    int documents = 0;
    for (FirstContent content; parser.HandleNextDocument(content); content.line = 0) {
      if (++documents == 1 || (content.line == 0 && documents < most_empty)) continue;
      throw LocatedError({bench_.path, content.line},
                         "text after the end of the bench: a file holds one YAML document, whose sections "
                         "are all indented alike");
    }
  }

  Phrase scalar(const YAML::Node& node, const Location& near, const std::string& what) const {
    if (node.IsNull()) throw LocatedError(near, what + " has no value");
    if (!node.IsScalar())
      throw LocatedError(place_of(node), what + " must be a single value, not a list or map");
    spend(node.Scalar().size());
    return {show_variables(node.Scalar()), place_of(node)};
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
      if (key.text == "<<") throw LocatedError(key.where, "YAML's merge key << is not supported");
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
      if (is_folded(node)) {
        throw LocatedError(key.where,
                           fmt::format("YAML would join these lines into one: write '{}: |'", key.text));
      }
    }
    return found;
  }

  bool is_folded(const YAML::Node& node) const {
    const std::string& value = node.Scalar();
    const std::string_view source =
        std::string_view(text_).substr(std::min<std::size_t>(node.Mark().pos, text_.size()));
    if (source.starts_with('>')) return source.find(trimmed(value)) == std::string_view::npos;
    return node.Tag() == "?" && source.starts_with(value.substr(0, 1)) && !source.starts_with(value);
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
    } else if (section == "matrix") {
      for (const auto& [name, rows] : entries(value, "matrix")) read_axis(name, rows);
    } else {
      located(key.where, [&] {
        throw_unknown("section", key.text, {"name", "parts", "connect", "steps", "matrix"});
      });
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

  void read_axis(const Phrase& name, const YAML::Node& rows) {
    constexpr std::size_t longest_label = 200;
    if (!rows.IsSequence() || rows.size() == 0 || name.text.find('=') != std::string::npos) {
      throw LocatedError(name.where, "an axis of the matrix is NAME: [VALUE, ...]");
    }
    cases_ *= rows.size();
    if (cases_ > BenchFile::most_cases || bench_.matrix.size() == BenchFile::most_axes) {
      throw LocatedError(name.where, fmt::format("a matrix is limited to {} axes and {} cases",
                                                 BenchFile::most_axes, BenchFile::most_cases));
    }
    BenchFile::Axis& axis = bench_.matrix.emplace_back(BenchFile::Axis{name});
    std::set<std::string> labels;
    for (const YAML::Node& item : rows) {
      BenchFile::Axis::Row& row = axis.rows.emplace_back();
      const bool is_map = item.IsMap() && item.size() != 0;
      for (const auto& [key, value] : is_map ? entries(item, "a row of the matrix") : Entries{{name, item}}) {
        row.values.emplace_back(key, scalar(value, key.where, quoted_text(key.text)).text);
      }
      row.label = row.values.front().second;
      if (name.text.size() + row.label.size() > longest_label ||
          !labels.insert(lower_case(row.label)).second) {
        throw LocatedError(place_of(item), fmt::format("a row is named by its first value, {}, which must be "
                                                       "short and not repeated",
                                                       quoted_text(row.label)));
      }
    }
  }

  const std::string text_;
  std::size_t cases_ = 1;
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
    const std::string hint = text.find("\n\t") == std::string::npos ? "" : " (indent with spaces, not tabs)";
    throw LocatedError({path, error.mark.line + 1}, "this is not valid YAML: " + error.msg + hint);
  }
}

BenchFile read_bench(const std::string& path) { return parse_bench(read_text_file(path), path); }

}  // namespace vboard
