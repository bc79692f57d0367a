#include "vboard/runner/report/diagram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "vboard/kernel/chip.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/report/markup.hpp"

namespace vboard::report {
namespace {

constexpr int box_width = 132;
constexpr int box_height = 46;
constexpr int column_pitch = 218;
constexpr int row_pitch = 70;
constexpr int margin = 4;

struct Cell {
  int column = 0;
  int row = 0;

  int left() const { return margin + column * column_pitch; }
  int top() const { return margin + row * row_pitch; }
};

using Placement = std::map<const Part*, Cell>;

bool is_stream(const Board::Net& net) { return dynamic_cast<const Output*>(net.from) != nullptr; }

/// Each part stands right of all that feeds it, and in its first feeder's row where that is free.
Placement place(const Board& board, const std::vector<Finding>& findings) {
  Placement cells;
  for (std::size_t pass = 0; pass < findings.size(); ++pass) {
    for (const Board::Net& net : board.nets()) {
      int& column = cells[&net.to->owner()].column;
      if (is_stream(net)) column = std::max(column, cells[&net.from->owner()].column + 1);
    }
  }
  std::vector<const Part*> order(findings.size());
  std::transform(findings.begin(), findings.end(), order.begin(),
                 [](const Finding& each) { return each.part; });
  std::stable_sort(order.begin(), order.end(),
                   [&](auto* a, auto* b) { return cells[a].column < cells[b].column; });

  std::map<std::pair<int, int>, bool> taken;
  for (const Part* part : order) {
    Cell& cell = cells[part];
    const auto feed = std::find_if(board.nets().begin(), board.nets().end(), [&](const Board::Net& net) {
      return is_stream(net) && &net.to->owner() == part;
    });
    if (feed != board.nets().end()) cell.row = cells[&feed->from->owner()].row;
    while (std::exchange(taken[{cell.column, cell.row}], true)) ++cell.row;
    // A net that skips columns keeps its lane clear.
    for (const Board::Net& net : board.nets()) {
      if (&net.from->owner() != part) continue;
      for (int column = cell.column + 1; column < cells[&net.to->owner()].column; ++column)
        taken[{column, cell.row}] = true;
    }
  }
  return cells;
}

bool carries_sound(const Board::Net& net) {
  const Signal signal = net.from->layout().signal;
  return signal == Signal::i2s || signal == Signal::spdif || net.from->name().starts_with("aout") ||
         net.from->owner().type() == "audio_source";
}

/// It arrives `depth` below the top of its box.
std::string wire(const Cell& from, const Cell& to, int depth, const std::vector<const Board::Net*>& nets) {
  const int x0 = from.left() + box_width;
  const int y0 = from.top() + box_height / 2;
  const int x1 = to.left();
  const int y1 = to.top() + depth;
  const int bend = x1 - (column_pitch - box_width);
  constexpr int bend_width = 30;
  std::vector<std::string> names(nets.size());
  std::transform(nets.begin(), nets.end(), names.begin(), [](const Board::Net* net) {
    return net->from->full_name() + " -> " + net->to->full_name();
  });
  if (to.column <= from.column) {
    const int below = std::max(from.top(), to.top()) + box_height + 20;
    return fmt::format(
        R"(<path class="net" stroke-dasharray="4 3" d="M{0} {1}C{0} {2} {3} {2} {3} {4}"><title>{5}</title></path>)",
        from.left() + box_width / 2, from.top() + box_height, below, x1 + box_width / 2,
        to.top() + box_height, escaped(join(names, "\n")));
  }
  const std::string& port = nets.front()->to->name();
  return fmt::format(
      R"(<path class="net{9}" d="M{0} {1}H{2}C{3} {1} {3} {4} {5} {4}H{6}m-6 -4l6 4l-6 4"><title>{7}</title></path>)"
      R"(<text class="quiet" x="{6}" y="{4}" dx="-8" dy="-3" text-anchor="end">{8}</text>)",
      x0, y0, bend, bend + bend_width / 2, y1, bend + bend_width, x1, escaped(join(names, "\n")),
      port == "in" ? "" : escaped(port) + (nets.size() > 1 ? fmt::format(" +{}", nets.size() - 1) : ""),
      carries_sound(*nets.front()) ? " sound" : "");
}

std::string box(const Finding& finding, const Cell& cell) {
  constexpr std::size_t longest_name = 18;
  return fmt::format(
      R"svg(<g transform="translate({} {})"><title>{}</title><rect class="box {} {}" width="{}" height="{}" rx="6"/>)svg"
      R"(<text x="10" y="19" font-weight="700">{}</text><text class="quiet" x="10" y="36">{}</text></g>)",
      cell.left(), cell.top(), escaped(finding.problem.empty() ? finding.state : finding.problem),
      !finding.problem.empty() ? "bad"
      : finding.healthy()      ? ""
                               : "warn",
      dynamic_cast<const Chip*>(finding.part) != nullptr ? "chip" : "", box_width, box_height,
      escaped(finding.part->name().substr(0, longest_name)), escaped(finding.part->type()));
}

}  // namespace

std::string board_svg(const Board& board, const std::vector<Finding>& findings) {
  Placement cells = place(board, findings);
  std::string drawing;
  for (const Finding& finding : findings) {
    // By the row and column of where they come from, so that they do not cross as they arrive.
    std::map<std::pair<int, int>, std::vector<const Board::Net*>> bundles;
    for (const Board::Net& net : board.nets()) {
      const Cell& from = cells[&net.from->owner()];
      if (&net.to->owner() == finding.part) bundles[{from.row, from.column}].push_back(&net);
    }
    int arrival = 0;
    for (const auto& [origin, nets] : bundles) {
      const int depth = box_height * ++arrival / static_cast<int>(bundles.size() + 1);
      drawing += wire({origin.second, origin.first}, cells[finding.part], depth, nets);
    }
  }
  int width = 0;
  int height = 0;
  for (const Finding& finding : findings) {
    const Cell& cell = cells[finding.part];
    drawing += box(finding, cell);
    width = std::max(width, cell.left() + box_width + margin);
    height = std::max(height, cell.top() + row_pitch);
  }
  return fmt::format(
      R"(<svg class="board" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" aria-label="The board">{2}</svg>)",
      width, height, drawing);
}

}  // namespace vboard::report
