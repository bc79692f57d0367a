#include "vboard/runner/matrix.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>

#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard {
namespace {

using Axis = BenchFile::Axis;

template <class Item, class Name>
std::size_t index_named(const std::vector<Item>& items, const Name& name_of, std::string_view name,
                        const std::string& what) {
  std::vector<std::string> names;
  for (const Item& item : items) {
    if (same_name(name_of(item), name)) return names.size();
    names.push_back(name_of(item));
  }
  throw_unknown(what, name, names);
}

class Variables {
 public:
  void define(const std::string& name, const std::string& value) { values_[lower_case(name)] = value; }

  /// Replaces $name and ${name}. Any other $ stays, since it may be meant for a program's shell.
  void fill(std::string& text) {
    std::string filled;
    for (std::size_t at = 0; at < text.size();) {
      const auto [name, length] = variable_at(std::string_view(text).substr(at));
      const auto found = length == 0 ? values_.end() : values_.find(lower_case(name));
      if (found == values_.end()) {
        filled += text[at++];
        continue;
      }
      added_ += found->second.size();
      if (added_ > largest_text_file) throw Error("the matrix's values make the bench too large");
      filled += found->second;
      at += length;
    }
    text = std::move(filled);
  }

 private:
  static std::pair<std::string_view, std::size_t> variable_at(std::string_view text) {
    constexpr std::size_t longest = 160;
    text = text.substr(0, longest);
    if (!text.starts_with('$')) return {};
    if (text.starts_with("${")) {
      const std::size_t close = text.find('}');
      if (close == std::string_view::npos) return {};
      return {text.substr(2, close - 2), close + 1};
    }
    const auto in_name = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    const std::size_t length = std::find_if_not(text.begin() + 1, text.end(), in_name) - text.begin();
    return {text.substr(1, length - 1), length};
  }

  std::map<std::string, std::string> values_;
  std::size_t added_ = 0;
};

/// `key` is PART.PARAM.
void set_parameter(BenchFile& bench, const Phrase& key, const std::string& value) {
  const std::size_t dot = key.text.find('.');
  const auto name_of = [](const BenchFile::PartEntry& part) { return part.name.text; };
  auto& parameters =
      bench.parts[index_named(bench.parts, name_of, key.text.substr(0, dot), "part")].parameters;
  const Phrase name{key.text.substr(dot + 1), key.where};
  std::erase_if(parameters, [&](const auto& given) { return same_name(given.first.text, name.text); });
  parameters.emplace_back(name, value);
}

}  // namespace

std::vector<MatrixCase> matrix_cases(const BenchFile& bench) {
  std::vector<MatrixCase> cases(1);
  for (const Axis& axis : bench.matrix) {
    std::vector<MatrixCase> longer;
    for (const MatrixCase& start : cases) {
      for (const Axis::Row& row : axis.rows) {
        longer.push_back(start);
        longer.back().push_back(axis.name.text + "=" + row.label);
      }
    }
    cases = std::move(longer);
  }
  return cases;
}

BenchFile apply_matrix(BenchFile bench, const MatrixCase& choices) {
  std::vector<std::size_t> chosen(bench.matrix.size());
  for (const std::string& choice : choices) {
    located({"--matrix " + quoted_text(choice)}, [&] {
      const std::size_t equals = choice.find('=');
      if (bench.matrix.empty()) throw Error("the bench has no matrix:");
      if (equals == std::string::npos) throw Error("write NAME=VALUE");
      const std::size_t axis = index_named(
          bench.matrix, [](const Axis& each) { return each.name.text; }, choice.substr(0, equals), "axis");
      chosen[axis] = index_named(
          bench.matrix[axis].rows, [](const Axis::Row& row) { return row.label; }, choice.substr(equals + 1),
          "value");
    });
  }
  if (bench.matrix.empty()) return bench;

  Variables variables;
  std::vector<std::string> labels;
  for (std::size_t n = 0; n < chosen.size(); ++n) {
    const Axis::Row& row = bench.matrix[n].rows[chosen[n]];
    labels.push_back(bench.matrix[n].name.text + "=" + row.label);
    variables.define(bench.matrix[n].name.text, row.label);
    for (const auto& entry : row.values) {
      variables.define(entry.first.text, entry.second);
      if (entry.first.text.find('.') == std::string::npos) continue;
      located(entry.first.where, [&] { set_parameter(bench, entry.first, entry.second); });
    }
  }
  located({bench.path}, [&] {
    variables.fill(bench.name);
    for (BenchFile::PartEntry& part : bench.parts) {
      variables.fill(part.type.text);
      for (auto& parameter : part.parameters) variables.fill(parameter.second);
    }
    for (Phrase& lines : bench.connections) variables.fill(lines.text);
    for (Phrase& lines : bench.steps) variables.fill(lines.text);
  });
  bench.name += fmt::format(" [{}]", join(labels, ", "));
  bench.matrix.clear();
  return bench;
}

}  // namespace vboard
