#include "vboard/chips/tw6872/audio_section.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vboard/kernel/text.hpp"

namespace vboard::tw6872 {
namespace {

constexpr int sample_rate_hz = 48000;
constexpr int line_counter_range = 2048;
constexpr int largest_clock_phase = 8191;
/// From the end of a sample on the pins to the FIFO.
constexpr Time input_latency = microsecond;
/// By this age a sample has entered the FIFO although no line has begun.
constexpr Time longest_wait = 100 * microsecond;

/// The divider from the video clock to 48 kHz is that of the nearest standard clock.
Ratio samples_per_clock(Ratio word_clock, bool wide) {
  if (!wide) return {sample_rate_hz, 27'000'000};
  const Ratio whole = word_clock > Ratio(110'000'000) ? 148'500'000 : 74'250'000;
  const bool fractional = word_clock < whole * Ratio(2000, 2001);
  return Ratio(sample_rate_hz) / (fractional ? whole * Ratio(1000, 1001) : whole);
}

bool is_audio_did(sdi::Word word, bool wide, sdi::AudioDid::Kind kind) {
  const auto did = sdi::AudioDid::of(word);
  return did && did->wide == wide && did->kind == kind && did->word() == word;
}

}  // namespace

AudioSection::AudioSection(Part& chip, RegisterFile& registers, Interrupts& interrupts)
    : chip_(chip),
      registers_(registers),
      interrupts_(interrupts),
      input_(chip),
      wrong_mode_(chip, "tw6872.audio-mode", "The audio embedder is not set for the video that it is given"),
      wrong_did_(chip, "tw6872.audio-did", "Receivers will not know the audio packets by their DID"),
      wrong_lines_(chip, "tw6872.audio-lines", "Audio and its control packets are on the wrong lines"),
      too_few_packets_(chip, "tw6872.audio-packet-limit", "AUD_MAXPKT is too low for 48 kHz"),
      wrong_rate_(chip, "tw6872.audio-rate", "AUDRATE states a rate that the embedder does not run at"),
      no_samples_(chip, "tw6872.no-audio", "Audio is enabled and no samples arrive"),
      slipping_(chip, "tw6872.audio-slip", "The audio FIFO loses samples") {}

void AudioSection::reset(Ratio crystal) {
  input_.reset();
  configure(crystal);
}

std::string AudioSection::describe() const {
  if (!enabled_) return "";
  if (!running_ || embedder_.starved()) return ", no audio";
  return fmt::format(", with audio from {}", settings_.pattern           ? "its generator"
                                             : registers_.flag("AUDSRC") ? "its ADCs"
                                                                         : "I2S");
}

void AudioSection::stop() {
  embedder_ = {};
  arrivals_.clear();
  running_ = false;
  free_line_count_ = 0;
  for (Fault* fault :
       {&wrong_mode_, &wrong_did_, &wrong_lines_, &too_few_packets_, &wrong_rate_, &no_samples_})
    fault->clear(chip_.now());
}

void AudioSection::configure(Ratio crystal) {
  const auto value = [&](std::string_view name, int index = 0) {
    return static_cast<int>(registers_.get(name, index));
  };
  const auto flag = [&](std::string_view name) { return registers_.flag(name); };
  const AudioPattern pattern{{value("AUDFREQ0"), value("AUDFREQ1")}, value("I2SPAT")};
  input_.configure(registers_, pattern, crystal, chip_.now());

  settings_ = {.wide = settings_.wide,
               .asynchronous = flag("ASYNAUDSEL"),
               .did = static_cast<sdi::Word>(value("AUD_DID")),
               .control_did = static_cast<sdi::Word>(value("AUD_CTRLPKT")),
               .packets_per_line = value("AUD_MAXPKT"),
               .switching_lines = {value("AUD_SWFD0"), flag("INTERLACE") ? value("AUD_SWFD1") : -1},
               .rate_code = value("AUDRATE"),
               .swap = flag("AUDSWAP"),
               .muted = {flag("AUDMUTE0"), flag("AUDMUTE1")},
               .active = {flag("AUDACT0"), flag("AUDACT1")},
               .after_four_words = flag("AUDLOC")};
  if (flag("AUDPAT.PATSEL") && !flag("AUDSRC")) settings_.pattern = pattern;
  enabled_ = flag("AUDEN");
  hd_mode_ = flag("AUDHDMODE");
  sd_mode_ = flag("AUDSDMODE");
  pal_ = flag("VIDMODE");
  reset_by_field_ = flag("LINERST");
  checked_ = slip_reported_ = false;
  if (!enabled_) stop();
  embedder_.configure(settings_);
}

void AudioSection::fill(const sdi::Line& line, const LineTiming& timing, sdi::LineSpaces& spaces) {
  if (!enabled_ || line.clocks == 0 || (!running_ && !line.numbered)) return;
  const bool wide = spaces.chroma.room() != 0;
  const Time eav_time = timing.start();
  admit_arrivals(eav_time);
  if (timing.clock != word_clock_ || wide != settings_.wide || !running_) {
    word_clock_ = timing.clock;
    samples_per_clock_ = samples_per_clock(word_clock_.rate(), wide);
    settings_.wide = wide;
    embedder_.configure(settings_);
    checked_ = false;
  }
  last_eav_ = eav_time;
  if (line.numbered && (!checked_ || line.number == 1)) check_setup(line, wide, eav_time);
  running_ = wide ? hd_mode_ : sd_mode_;
  if (!running_) return;

  // A counter that waits for an edge of F is never reset in progressive video.
  free_line_count_ = (free_line_count_ + 1) % line_counter_range;
  const bool aligned = line.numbered && (line.layout->interlaced() || !reset_by_field_);
  const int sd_clocks = pal_ ? 1728 : 1716;
  const bool skipped =
      !embedder_.fill({aligned ? line.number : free_line_count_, wide ? line.clocks : sd_clocks,
                       line.numbered ? line.layout->total_lines : 0, samples_per_clock_},
                      spaces);
  if (skipped) interrupts_.flag(Interrupts::audio_blank, wide ? 2 : 1, timing.flag_time());
  post_events(eav_time);
  if (embedder_.starved() != checked_starved_) check_input(eav_time);
}

void AudioSection::end_step(Time until) { admit_arrivals(until - longest_wait); }

void AudioSection::admit_arrivals(Time before) {
  for (; !arrivals_.empty() && arrivals_.front().time + input_latency < before; arrivals_.pop_front()) {
    if (!running_) continue;
    const Time time = arrivals_.front().time + input_latency;
    const double phase = to_seconds(time - last_eav_) * word_clock_.hertz();
    embedder_.write(arrivals_.front().sample,
                    static_cast<int>(std::clamp<double>(phase, 0, largest_clock_phase)));
    input_rate_hz_ = arrivals_.front().rate_hz;
    post_events(time);
  }
}

void AudioSection::post_events(Time at) {
  const AudioEmbedder::Events events = embedder_.take_events();
  const bool wide = settings_.wide;
  if (events.full) registers_.set(wide ? "HDFIFOFULL" : "SDFIFOFULL", 1);
  if (events.empty) registers_.set(wide ? "HDFIFOEMPTY" : "SDFIFOEMPTY", 1);
  if (events.almost_full && !wide) registers_.set("SDFIFOALMOSTFULL", 1);
  if (events.almost_empty && !wide) registers_.set("SDFIFOALMOSTEMPTY", 1);

  const bool explained =
      too_few_packets_.standing() || wrong_mode_.standing() || at - last_eav_ > longest_wait;
  if ((!events.full && !events.gap_ended) || explained || slip_reported_) return;
  const double wanted_hz = samples_per_clock_.value() * word_clock_.hertz();
  // A video clock of the wrong family has a diagnostic of its own.
  if (std::abs(wanted_hz / sample_rate_hz - 1) > 0.02) return;
  const double error_ppm = (input_rate_hz_ / wanted_hz - 1) * 1e6;
  if (events.full ? error_ppm <= 0 : error_ppm >= 0) return;
  slip_reported_ = true;
  slipping_.report(
      at,
      fmt::format("the audio FIFO ran {}: samples arrive at {}, {:+.0f} ppm from the {} that the video clock "
                  "takes. Lock the two clocks, or write ASYNAUDSEL = 1",
                  events.full ? "full" : "empty", format_rate(input_rate_hz_), error_ppm,
                  format_rate(wanted_hz)));
}

void AudioSection::check_setup(const sdi::Line& line, bool wide, Time at) {
  using Kind = sdi::AudioDid::Kind;
  checked_ = true;
  const bool mode_off = !(wide ? hd_mode_ : sd_mode_);
  const bool pal = line.layout->total_lines == 625;
  wrong_mode_.update(mode_off || (!wide && pal != pal_), at, [&] {
    if (mode_off)
      return fmt::format("AUDEN is set but the {0} embedder is not selected: write AUD{0}MODE = 1",
                         wide ? "HD" : "SD");
    return fmt::format(
        "VIDMODE spreads samples for the other standard than these {} lines: write VIDMODE = {:d}",
        line.layout->total_lines, pal);
  });
  wrong_did_.update(
      !is_audio_did(settings_.did, wide, Kind::data) ||
          !is_audio_did(settings_.control_did, wide, Kind::control),
      at, [&] {
        return fmt::format(
            "AUD_DID = 0x{:03X} and AUD_CTRLPKT = 0x{:03X} are not both {} audio DIDs with their parity: "
            "write 0x{:03X} and 0x{:03X} for group 1",
            settings_.did, settings_.control_did, wide ? "HD" : "SD", sdi::AudioDid{wide, Kind::data}.word(),
            sdi::AudioDid{wide, Kind::control}.word());
      });
  const int needed = wide ? static_cast<int>(std::ceil(samples_per_clock_.value() * line.clocks)) : 1;
  too_few_packets_.update(settings_.packets_per_line < needed, at, [&] {
    return fmt::format("AUD_MAXPKT = {} packets a line cannot carry 48 kHz in this raster: write at least {}",
                       settings_.packets_per_line, needed);
  });
  wrong_rate_.update(settings_.rate_code != 0 && !settings_.asynchronous, at, [&] {
    return fmt::format(
        "AUDRATE = {}, but audio that is locked to video is taken at 48 kHz: write AUDRATE = 0",
        settings_.rate_code);
  });
  check_lines(*line.layout, at);
  check_input(at);
}

void AudioSection::check_lines(const video::Raster& layout, Time at) {
  const std::array<int, 2> wanted = {layout.switching_lines[0],
                                     layout.interlaced() ? layout.switching_lines[1] : -1};
  const bool never_reset = reset_by_field_ && !layout.interlaced();
  wrong_lines_.update(never_reset || settings_.switching_lines != wanted, at, [&] {
    if (layout.interlaced()) {
      return fmt::format(
          "this raster switches on lines {0} and {1}: write INTERLACE = 1, AUD_SWFD0 = {0} and AUD_SWFD1 = "
          "{1}",
          wanted[0], wanted[1]);
    }
    return fmt::format(
        "this raster has no fields and switches on line {0}: write INTERLACE = 0, LINERST = 0 and AUD_SWFD0 "
        "= {0}",
        wanted[0]);
  });
}

void AudioSection::check_input(Time at) {
  checked_starved_ = embedder_.starved();
  no_samples_.update(checked_starved_, at, [&] { return "AUDEN is set but " + why_no_samples(); });
}

std::string AudioSection::why_no_samples() const {
  const auto flag = [&](std::string_view name) { return registers_.flag(name); };
  const bool analog = flag("AUDSRC");
  if (analog || flag("I2SMASTER") || flag("ACLKSEL")) {
    if (!flag("ADC_RST_CLK"))
      return "the audio ADC and its clock are held in reset, as after power-on: write ADC_RST_CLK = 1";
    for (const char* off : {"AMCLKPD", "ADC_RST_DIV"})
      if (flag(off)) return fmt::format("the audio clock is stopped: write {} = 0", off);
    if (input_.adc_rate_hz() < 1000)
      return "the audio clock generator is far too slow: set ACKI, or AFAUTO and AFMD";
  }
  if (analog)
    return flag("ADCPD") ? "the audio ADC is powered down: write ADCPD = 0"
                         : "the audio ADC has no clock: write ADCCLKEN = 1";
  if (flag("I2SMASTER") && (!flag("CLKSOURCE") || flag("I2SCLKEN")))
    return "I2SMASTER does not drive both clocks: write CLKSOURCE = 1 and I2SCLKEN = 0";
  if (flag("I2SMASTER") && flag("I2STXEN")) return "ADAT is an output: write I2STXEN = 0";
  return "no I2S frames arrive: feed the i2s pins, or select the analog inputs (AUDSRC) or the generator "
         "(AUDPAT.PATSEL)";
}

}  // namespace vboard::tw6872
