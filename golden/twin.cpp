#include "vboard/golden/twin.hpp"

#include <algorithm>
#include <stdexcept>

#include "vboard/kernel/text.hpp"

namespace vboard::golden {

namespace twins {
#define VBOARD_TWIN(stem) Twin stem();
#include "vboard_twins.inc"
#undef VBOARD_TWIN
}  // namespace twins

namespace {

Twin named(Twin twin, const std::string& stem) {
  twin.module = "vboard_" + stem;
  twin.name = stem;
  std::replace(twin.name.begin(), twin.name.end(), '_', '-');
  return twin;
}

}  // namespace

std::size_t Settings::index(std::string_view name) const {
  const auto found =
      std::find_if(ports_.begin(), ports_.end(), [&](const Port& port) { return port.name == name; });
  if (found == ports_.end()) throw std::invalid_argument("there is no setting " + std::string(name));
  return found - ports_.begin();
}

void Settings::set(std::string_view name, Value value) {
  const std::size_t at = index(name);
  values_[at] = ports_[at].wrap(value);
}

void Stimulus::add(std::initializer_list<Cell> row) {
  if (row.size() != inputs.size()) throw std::invalid_argument("a cycle needs one value for each input");
  auto column = inputs.begin();
  for (const Cell cell : row) (column++)->push_back(cell.value);
}

std::span<const Twin> all_twins() {
#define VBOARD_TWIN(stem) named(twins::stem(), #stem),
  static const std::vector<Twin> all{
#include "vboard_twins.inc"
  };
#undef VBOARD_TWIN
  return all;
}

const Twin* find_twin(std::string_view name) {
  for (const Twin& twin : all_twins()) {
    if (same_name(twin.name, name)) return &twin;
  }
  return nullptr;
}

const Twin& twin_named(std::string_view name) {
  if (const Twin* twin = find_twin(name)) return *twin;
  std::vector<std::string> names;
  for (const Twin& twin : all_twins()) names.push_back(twin.name);
  throw_unknown("core", name, names);
}

Trial make_trial(const Twin& twin, std::size_t case_index, std::uint64_t seed, std::size_t cycles) {
  const Case& chosen = twin.cases.at(case_index);
  Stimulus stimulus{Random(random_at(seed, case_index)), cycles, Settings(twin.settings),
                    std::vector<Column>(twin.inputs.size())};
  chosen.make(stimulus);
  for (std::size_t port = 0; port < twin.inputs.size(); ++port) {
    for (Value& value : stimulus.inputs[port]) value = twin.inputs[port].wrap(value);
  }
  const std::size_t size = stimulus.size();
  Trial trial{chosen.name, stimulus.settings, std::move(stimulus.inputs),
              std::vector<Column>(twin.outputs.size(), Column(size))};
  run_reference(twin, twin.reference(trial.settings), trial, 0, size);
  return trial;
}

void run_reference(const Twin& twin, const Reference& reference, Trial& trial, std::size_t first,
                   std::size_t count) {
  Block block{.size = count};
  for (const Column& column : trial.inputs) block.in.push_back(std::span(column).subspan(first, count));
  for (Column& column : trial.outputs) block.out.push_back(std::span(column).subspan(first, count));
  reference(block);
  for (std::size_t port = 0; port < twin.outputs.size(); ++port) {
    for (Value& value : block.out[port]) {
      if (value != dont_care) value = twin.outputs[port].wrap(value);
    }
  }
}

}  // namespace vboard::golden
