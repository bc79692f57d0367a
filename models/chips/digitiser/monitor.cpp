#include "vboard/chips/digitiser/monitor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "vboard/chips/digitiser/front_end.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::digitiser {
namespace {

/// No multiple of a usual line, so the looks wander over the picture.
constexpr Time look_period = 1'003'700 * nanosecond;
constexpr int looks_per_verdict = 8;
/// Time for a driver that polls to find a new mode, to finish its writes, and for one step of a phase sweep.
constexpr Time finding_grace = 250 * millisecond;
constexpr Time polling_grace = 25 * millisecond;
constexpr Time sweeping_grace = 60 * millisecond;
/// Stray pulses farther from VSYNC are no matter for coast.
constexpr int vertical_interval_lines = 24;
/// XOR sync displaces its edges through VSYNC. Edges that stay displaced for longer have jumped for good.
constexpr int lines_of_a_jump = 16;
constexpr int jumps_of_a_tape = 3;

/// Band-limited 480i or 576i at 27 MHz is television, which has no pixels and may be sampled at any rate.
bool is_standard_line(double pixels, double line_rate_hz, bool held) {
  return std::any_of(video::timings().begin(), video::timings().end(), [&](const video::Timing& mode) {
    return mode.clocks_per_line() == pixels && (held || mode.repetition == 1) &&
           std::abs(mode.clock.value() / pixels / line_rate_hz - 1) < 0.01;
  });
}

}  // namespace

Monitor::Monitor(Part& chip, FrontEnd& front_end, const Names& names)
    : chip_(chip),
      front_end_(front_end),
      names_(names),
      sync_source_(chip, chip.type() + ".wrong-sync-source",
                   "Sync arrives, but not where the chip is set to look", Severity::warning,
                   2 * polling_grace),
      half_written_(chip, chip.type() + ".divider-not-latched",
                    "The divider's high byte was written without the low byte after it", Severity::warning,
                    5 * millisecond),
      rate_(chip, fmt::format("{}.{}", chip.type(), names.rate_fault),
            "The line rate times the divider is beyond the PLL's range", Severity::warning, polling_grace),
      divider_(chip, chip.type() + ".divider-mismatch", "The divider does not match the source's pixel clock",
               Severity::warning, polling_grace),
      divider_at_reset_(chip, chip.type() + ".divider-at-reset",
                        "The divider has not been written, and does not suit the source", Severity::note,
                        polling_grace),
      coast_(chip, chip.type() + ".coast-too-short", "Pulses of the vertical interval upset the PLL"),
      clamp_on_sync_(chip, chip.type() + ".clamp-on-sync", "Black is taken from the sync pulse",
                     Severity::warning, polling_grace),
      clamp_in_picture_(chip, chip.type() + ".clamp-in-picture", "Black is taken from the picture",
                        Severity::warning, polling_grace),
      phase_(chip, chip.type() + ".sampling-on-transitions", "The samples fall where the pixels change",
             Severity::warning, sweeping_grace) {
  chip.add_metric("best_phase", "The PHASE in the middle of the input's eye; -1 if there is none to see",
                  [this] { return found_.best_phase; });
}

Time Monitor::board_time() const { return front_end_.time() + front_end_.delay(); }

void Monitor::reset() {
  found_ = {};
  eye_.blur();
  next_look_ = never;
  for (Fault* fault : {&sync_source_, &half_written_, &rate_, &divider_, &divider_at_reset_, &coast_,
                       &clamp_on_sync_, &clamp_in_picture_, &phase_}) {
    fault->clear(chip_.now());
  }
}

void Monitor::settings_changed(bool phase, bool clamp) {
  if (next_look_ == never) next_look_ = front_end_.time() + look_period;
  if (phase) phase_.clear(board_time());
  if (!clamp) return;
  found_.windows = found_.on_sync = found_.in_picture = 0;
  clamp_on_sync_.clear(board_time());
  clamp_in_picture_.clear(board_time());
}

void Monitor::divider_written(int waiting, int latched) {
  found_.divider_written = found_.configured = true;
  found_.mode_changed = sync::long_ago;
  half_written_.update(waiting != latched, chip_.now(), [&] {
    return fmt::format(
        "{} reads {} but the PLL still divides by {}: it takes the value when the low byte is written. Write "
        "{} and then {}",
        names_.divider, waiting, latched, names_.divider_high_byte, names_.divider_low_byte);
  });
}

void Monitor::follow_mode() {
  if (const double rate = front_end_.line_rate_hz(); rate != 0) {
    const double before = std::exchange(found_.line_rate_hz, rate);
    if (before != 0 && std::abs(rate / before - 1) > 0.01) found_.mode_changed = front_end_.time();
  }
  found_.configured = found_.divider_written && front_end_.time() - found_.mode_changed > finding_grace;
}

void Monitor::look() {
  follow_mode();
  const bool running = front_end_.settings().running;
  const bool judging = found_.configured && running;
  std::string source = judging && !front_end_.sync_pin().active() ? front_end_.sync_source_problem() : "";
  sync_source_.update(!source.empty(), board_time(), [&] { return source; });

  front_end_.check_setup(found_.configured, board_time());
  const bool divider_fits = check_divider(running && front_end_.line_rate_hz() != 0);
  const bool steady = front_end_.locked() && divider_fits;
  ++found_.looks;
  check_phase(steady);
  if (!front_end_.locked()) found_.windows = found_.on_sync = found_.in_picture = 0;
  if (found_.looks % (2 * looks_per_verdict) == 0 || !front_end_.locked()) check_clamp();
  if (!front_end_.sync_pin().active() || !judging) coast_.clear(board_time());
  next_look_ = front_end_.sync_pin().active() || !source.empty() ? front_end_.time() + look_period : never;
}

/// What the stream's clock suggests, or 0 if it says nothing or agrees with the divider.
int Monitor::source_pixels_per_line() const {
  const auto [stream_hz, held] = front_end_.selected().video[1].stream_at(front_end_.time());
  const double measured = stream_hz / front_end_.line_rate_hz();
  if (measured < 100 || measured > 1e6 || std::abs(measured - std::round(measured)) > 0.4) return 0;
  const auto samples = static_cast<int>(std::lround(measured));
  const int divider = front_end_.settings().pll.divider;
  if (samples % divider == 0 || divider % samples == 0) return 0;

  const int repeats = std::max(1, (samples + divider / 2) / divider);
  const int pixels = samples / repeats;
  const bool whole = samples % repeats == 0 && std::abs(measured - samples) < 0.1;
  if (whole && std::abs(pixels - divider) <= divider / (repeats == 1 ? 16 : 64)) return pixels;
  if (whole && held && repeats == 1 && samples > divider / 2) return samples;
  return is_standard_line(samples, front_end_.line_rate_hz(), held) ? samples : 0;
}

bool Monitor::check_divider(bool following) {
  const bool divides = following && !front_end_.settings().external_clock;
  const int divider = front_end_.settings().pll.divider;
  const double line_rate = front_end_.line_rate_hz();
  const std::string range = divides ? front_end_.rate_problem(line_rate * divider) : "";
  const int pixels = divides ? source_pixels_per_line() : 0;
  const auto rate = [&] {
    return fmt::format("{} = {} at {:.1f} kHz asks for {:.1f} MHz, {}", names_.divider, divider,
                       line_rate / 1e3, line_rate * divider / 1e6, range);
  };
  const auto mismatch = [&] {
    return fmt::format(
        "{0} is {1} but the source has {2} pixels a line, so fine detail shows {3} vertical band{4}: write "
        "{0} = {2}",
        names_.divider, divider, pixels, std::abs(pixels - divider),
        std::abs(pixels - divider) == 1 ? "" : "s");
  };
  rate_.update(found_.configured && !range.empty(), board_time(), rate);
  divider_.update(found_.configured && pixels != 0, board_time(), mismatch);
  divider_at_reset_.update(!found_.divider_written && (pixels != 0 || !range.empty()), board_time(),
                           [&] { return pixels != 0 ? mismatch() : rate(); });
  return pixels == 0 && range.empty();
}

void Monitor::check_phase(bool steady) {
  const ClockSegment& clock = front_end_.path().clock();
  const auto period = static_cast<Time>(clock.period_num / clock.period_den);
  if (!steady || period > memory / (Eye::pixels + 3)) {
    eye_.blur();
    found_.best_phase = -1;
    return phase_.clear(board_time());
  }
  const int phase = front_end_.settings().phase;
  const Time start =
      front_end_.path().next_edge() - period * phase / Eye::phases - period * (Eye::pixels + 2);
  Eye::Look look;
  front_end_.selected().video[found_.looks % 3].sample(
      {.start = start, .period_num = static_cast<std::uint64_t>(period), .period_den = Eye::phases}, 0, look);
  eye_.add(look, phase);
  if (found_.looks % looks_per_verdict != 0) return;

  const std::optional<Eye::Verdict> verdict = eye_.judge(phase);
  if (!verdict) return;
  const int steps = Eye::phases / names_.phases;
  found_.best_phase = verdict->open ? verdict->best_phase / steps : -1;
  phase_.update(found_.configured && verdict->on_transition, board_time(), [&] {
    return fmt::format(
        "PHASE = {} samples the pixels while they change, which blurs the picture: write PHASE = {}, or "
        "sweep it for the greatest contrast",
        phase / steps, found_.best_phase);
  });
}

void Monitor::sync_edge() {
  const SyncInput& pin = front_end_.sync_pin();
  if (pin.level() != pin.active_high()) return;
  if (front_end_.processor().vsync_began() != found_.field) check_coast();
  const Time period = front_end_.processor().filter().period();
  const Time interval = front_end_.time() - std::exchange(found_.last_edge, front_end_.time());
  if (interval < period * 3 / 4 || front_end_.coasting() || ++found_.edges % 8 != 0) return;
  const Time porch = front_end_.time() - std::min(period / 200, memory);
  for (int color = 0; color < 3; ++color)
    found_.porch[color] = front_end_.selected().video[color].value_at(porch);
}

/// The front porch is the yardstick for black.
void Monitor::black_taken(const sync::Triple<int>& means) {
  const auto above_black = [&](int color) { return means[color] / 256 - found_.porch[color]; };
  ++found_.windows;
  if (above_black(1) < -millivolts(40)) {
    ++found_.on_sync;
  } else if (std::max({std::abs(above_black(0)), above_black(1), std::abs(above_black(2))}) >
             millivolts(20)) {
    ++found_.in_picture;
  }
}

void Monitor::check_clamp() {
  const auto often = [&](int count) { return found_.configured && count > found_.windows / 6; };
  const FrontEnd::Settings& settings = front_end_.settings();
  const double width = to_seconds(front_end_.processor().hsync_width()) * front_end_.pixel_rate_hz();
  const bool upper_half = front_end_.selected().sog.tri_level() && settings.clamp_start < width + 2;
  clamp_on_sync_.update(often(found_.on_sync) || (upper_half && often(found_.in_picture)), board_time(), [&] {
    if (!often(found_.on_sync)) {
      return fmt::format(
          "black is taken from the upper half of tri-level sync, so the picture is too dark: raise {} to "
          "{:.0f} or more",
          names_.clamp_start, std::round(width / 4) * 4 + 8);
    }
    return fmt::format(
        "black is taken from the sync tip, so the picture is too bright: move the clamp to the back porch "
        "with {}, and check the sync's polarity and that no glitch ends the pulse early",
        names_.clamp_start);
  });
  clamp_in_picture_.update(often(found_.in_picture) && !upper_half, board_time(), [&] {
    return fmt::format(
        "black is taken from the picture, so the level follows its content: lower {} until the clamp and the "
        "offset measurement end within the back porch",
        names_.clamp_start);
  });
  found_.windows = found_.on_sync = found_.in_picture = 0;
}

void Monitor::reference_edge(bool used) {
  const sync::SyncProcessor& processor = front_end_.processor();
  const Time at = front_end_.time(), period = processor.filter().period();
  const Time elapsed = at - found_.on_time;
  const bool regular = std::abs(at - std::exchange(found_.last_reference, at) - period) < period / 128;
  if (std::abs((elapsed + period / 2) % period - period / 2) < period / 128 || elapsed > 40 * period) {
    found_.on_time = at;
    found_.displaced_lines = 0;
    return;
  }
  found_.displaced_lines = regular ? found_.displaced_lines + 1 : 0;
  if (found_.displaced_lines == lines_of_a_jump) return follow_jump();
  if (!used) return;
  if (at - found_.last_stray > vertical_interval_lines * period) found_.first_stray = at;
  found_.last_stray = at;
  const Time after_vsync = at - processor.vsync_ended();
  if (after_vsync < vertical_interval_lines * period)
    found_.post_coast_needed = static_cast<int>(after_vsync / period) + 1;
}

/// The edges since the jump were no strays, and no coast would help.
void Monitor::follow_jump() {
  const Time at = front_end_.time();
  const bool again = at - std::exchange(found_.last_jump, at) < sync::longest_field;
  found_.jumps = again ? std::min(found_.jumps + 1, jumps_of_a_tape) : 1;
  found_.on_time = at;
  found_.first_stray = never;
  found_.last_stray = sync::long_ago;
  found_.displaced_lines = found_.post_coast_needed = found_.upset_fields = 0;
}

bool Monitor::head_switching() const {
  return found_.jumps == jumps_of_a_tape && front_end_.time() - found_.last_jump < sync::longest_field;
}

/// Called early in each VSYNC.
void Monitor::check_coast() {
  const sync::SyncProcessor& processor = front_end_.processor();
  const Time period = processor.filter().period();
  found_.field = processor.vsync_began();
  const Time before_vsync = found_.field - found_.first_stray;
  const bool early = before_vsync > -2 * period && before_vsync < vertical_interval_lines * period;
  const int pre = early ? static_cast<int>(std::max<Time>(before_vsync, 0) / period) + 1 : 0;
  const int post = std::exchange(found_.post_coast_needed, 0);

  // Pre-coast needs two fields to learn the field's length.
  const bool upset = (pre != 0 || post != 0) && found_.configured && front_end_.line_rate_hz() != 0;
  found_.upset_fields = upset ? std::min(found_.upset_fields + 1, 4) : 0;
  coast_.update(found_.upset_fields >= (post != 0 ? 3 : 4), board_time(), [&] {
    const FrontEnd::Settings& settings = front_end_.settings();
    const std::string lengths =
        fmt::format("write {} = {} and {} = {}", names_.pre_coast, std::max(pre, settings.sync.pre_coast),
                    names_.post_coast, std::max(post, settings.sync.post_coast));
    return fmt::format(
        "pulses of the vertical interval reach the PLL, which bends the top of the picture: {}{}{}",
        settings.external_coast ? "hold the coast pin for longer" : lengths,
        settings.filtered_reference ? "" : ", or write ",
        settings.filtered_reference ? "" : names_.sync_filter);
  });
}

Condition Monitor::condition() const {
  const SyncInput& pin = front_end_.sync_pin();
  if (!pin.active()) {
    const std::string problem = front_end_.sync_source_problem();
    if (!problem.empty()) return {"no sync on " + pin.port().name(), problem};
    return {"no sync", "no sync arrives on " + pin.port().name(), &pin.port()};
  }
  Condition condition{fmt::format("{:.2f} kHz and {} lines on {}, PLL {} at {}",
                                  front_end_.line_rate_hz() / 1e3, front_end_.processor().lines_per_field(),
                                  pin.port().name(), front_end_.locked() ? "locked" : "not locked",
                                  format_rate(std::round(front_end_.pixel_rate_hz() / 1e3) * 1e3))};
  for (const Fault* fault : {&half_written_, &divider_, &rate_, &divider_at_reset_, &coast_, &clamp_on_sync_,
                             &clamp_in_picture_, &phase_}) {
    if (condition.problem.empty() && fault->standing()) condition.problem = fault->message();
  }
  if (condition.problem.empty() && !front_end_.locked()) {
    condition.problem = front_end_.coasting() ? "the PLL is coasting" : "the PLL has not locked to the sync";
  }
  return condition;
}

}  // namespace vboard::digitiser
