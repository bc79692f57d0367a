#include "vboard/chips/pnx8510/channel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <utility>

namespace vboard::pnx8510 {
namespace {

using composite::Encoder;

/// Blocks of elements begin on multiples of this, however time is cut, so what is done between them is exact.
constexpr Cycle block = WordSelector::block;
constexpr Cycle inspection_interval = 4 * block;
/// Peaks and clipping are gathered over spells of about a field.
constexpr std::int64_t spell = 1 << 19;
constexpr Time longest_clock_gap = 10 * microsecond;

}  // namespace

Channel::Dac::Dac(Part& owner, int number)
    : volts(owner, fmt::format("vout{}", number), Signal::analog, fmt::format("Video DAC {}", number)),
      codes(owner, fmt::format("dac{}", number), Layout::bus(10),
            fmt::format("The codes of DAC {}", number)) {}

Channel::Channel(Chip& chip, int number, RegisterFile& video, const RegisterFile& clocks,
                 const RegisterFile& primary)
    : chip_(chip),
      number_(number),
      video_(video),
      clocks_(clocks),
      primary_(primary),
      checks_(chip, number),
      state_(std::make_unique<State>()) {
  for (int dac = number == 1 ? 1 : 5; dac <= (number == 1 ? 4 : 6); ++dac) dacs_.emplace_back(chip, dac);
}

void Channel::reset() {
  state_ = std::make_unique<State>();
  last_block_.count = 0;
  configure();
}

void Channel::register_written(int address) {
  state_->programmed = true;
  note_write(address);
}

void Channel::note_write(int address) {
  if (number_ == 1) state_->hd.register_written(video_, address);
  if (address >= 0x67 && address <= 0x6A) {
    const int field = (address - 0x67) / 2;
    state_->captions_at_write[field] = state_->sd.encoder().counts().captions[field];
  }
}

void Channel::configure() {
  apply(chip_.now());
  checks_.check_clipping(settings_, 0, chip_.now());
  start_spell();
}

void Channel::set_available(bool available) { available_ = available; }

void Channel::note_load(const Port& port) {
  for (Dac& dac : dacs_) dac.loaded = dac.loaded || &port == &dac.volts;
}

void Channel::apply(Time at) {
  const ChannelSettings before = std::exchange(settings_, decode_channel(video_, clocks_, primary_));
  State& state = *state_;
  state.packet_wrote = false;
  state.sd.configure(settings_.sd);
  state.hd.configure(settings_.input, settings_.hd);
  if (settings_.input != before.input) {
    state.reader = {};
    checks_.clear_input(at);
  }
  if (!settings_.sensing) state.peaks = {};

  if (!in_use()) return checks_.clear_all(at);
  checks_.check_registers(settings_, video_, state.hd.tables(), at);
  if (at - last_edge_ > longest_clock_gap || settings_.input.interface != before.input.interface) {
    checks_.miss_clock(settings_, at);
  }
}

/// The encoder follows at once; the input format and the DACs from the next block on.
void Channel::take_writes(std::span<const std::uint8_t> pairs) {
  for (std::size_t n = 0; n + 1 < pairs.size(); n += 2) {
    if ((pairs[n] >= 0x90 && pairs[n] <= 0x94) || pairs[n] == 0xBA) continue;  // GPIO and signature
    const std::uint8_t kept = pairs[n] == 0x3A ? 0x68 : 0;  // the qualifier and SD_HD concern both channels
    video_.store(pairs[n], (pairs[n + 1] & ~kept) | (video_.byte(pairs[n]) & kept));
    note_write(pairs[n]);
  }
  state_->sd.configure(decode_encoder(video_));
  state_->packet_wrote = true;
}

void Channel::set_followers(std::vector<Follower> followers) {
  followers_ = std::move(followers);
  flags_.wanted = Encoder::vsync;  // for the signature
  for (const Follower& follower : followers_) {
    flags_.wanted |= follower.flag;
    follower.pin->drive((state_->flags & follower.flag) != 0, chip_.now() + output_latency);
  }
}

void Channel::advance(const Interfaces& interfaces, Time until) {
  // What the last step made for this one is dropped unless someone has begun to listen, or still may.
  if (last_block_.count != 0) {
    deliver(
        !last_block_.clock.is_before(last_block_.first + static_cast<Cycle>(last_block_.count) - 1, until));
    last_block_.count = 0;
  }
  // A packet may switch to the other interface, whose bursts are then taken from the present on.
  for (int source = -1; available_ && source != settings_.input.interface;) {
    const bool switched = std::exchange(source, settings_.input.interface) >= 0;
    for (const PinBurst& burst : interfaces[source].bursts) {
      if (source != settings_.input.interface) break;
      const Cycle first =
          switched ? std::max(burst.first, burst.clock.cycle_at(last_edge_ + 1)) : burst.first;
      if (first < burst.end()) run_burst(burst, first, interfaces, until);
    }
  }
  watch_clock(until);
}

void Channel::watch_clock(Time time) {
  if (time - last_edge_ > longest_clock_gap && in_use() && !checks_.misses_clock()) {
    checks_.miss_clock(settings_, last_edge_ + longest_clock_gap);
  }
}

void Channel::run_burst(const PinBurst& burst, Cycle first, const Interfaces& interfaces, Time until) {
  watch_clock(burst.clock.edge(first));
  if (checks_.misses_clock()) checks_.find_clock(burst.clock.edge(first));
  // Samples that leave after this step are made for every DAC, since a recording may have begun by then.
  const Cycle late = burst.clock.cycle_at(until - output_latency);
  for (const int source = settings_.input.interface;
       first < burst.end() && source == settings_.input.interface;) {
    const Cycle end =
        std::min({burst.end(), first / block * block + block, first < late ? late : burst.end()});
    const PinBurst piece{burst.clock, first, burst.data.subspan(first - burst.first, end - first),
                         burst.waveform};
    all_wanted_ = first >= late;
    run_block(piece, interfaces);
    first = end;
    last_edge_ = burst.clock.edge(end - 1);
    if (end % block == 0 && state_->packet_wrote) apply(last_edge_);
    if (end % inspection_interval == 0) inspect(piece);
  }
}

void Channel::run_block(const PinBurst& burst, const Interfaces& interfaces) {
  const InputSettings& input = settings_.input;
  const int per_clock = WordSelector::elements_per_clock(input, burst.waveform);
  if (per_clock == 0) return;
  deliver(true);
  follow_clock(burst, per_clock);
  const auto clocks = static_cast<std::size_t>(burst.end() / per_clock - burst.first / per_clock);

  State& state = *state_;
  const auto words = select_words(burst, interfaces);
  const Encoder::Outputs outputs = route_outputs(clocks);
  if (settings_.high_definition) {
    std::uint16_t* second = words.data();
    if (input.uses_both_interfaces()) {
      const Arrivals& other = interfaces[1 - input.interface];
      std::array<std::uint16_t, block> pins;
      PinBurst beside = burst;
      beside.data = std::span(pins).first(burst.data.size());
      other.sample(burst, std::span(pins).first(burst.data.size()));
      second = state.selectors[1].select(input, beside, other.levels).data();
    }
    const auto partial =
        static_cast<int>(burst.first * input.words_per_clock / per_clock % input.words_per_clock);
    state.hd.process(state.reader, words, second, partial, interfaces[1].clock_high, outputs);
  } else {
    state.sd.process(state.reader, words, outputs, [this](auto pairs) { take_writes(pairs); });
  }

  for (std::size_t k = 0; k < dacs_.size() && !settings_.high_definition; ++k) {
    // Two DACs may carry the luma.
    const std::uint16_t* made = outputs.codes[settings_.dacs[k].signal];
    if (made != nullptr && made != dacs_[k].samples.data())
      std::copy_n(made, clocks, dacs_[k].samples.data());
  }
  sense(clocks);
  sign();
  drive_pins();
  send(clocks);
  next_cycle_ += static_cast<Cycle>(clocks);
  state.spell_clocks += static_cast<std::int64_t>(clocks);
}

std::span<std::uint16_t> Channel::select_words(const PinBurst& burst, const Interfaces& interfaces) {
  const InputSettings& input = settings_.input;
  WordSelector& selector = state_->selectors[0];
  if (input.interface == 0 || settings_.high_definition || !settings_.sd.real_time.enabled) {
    return selector.select(input, burst, interfaces[input.interface].levels);
  }
  // Real-time control comes on GPIO3, which travels with the first interface.
  std::array<std::uint16_t, block> buffer;
  const auto pins = std::span(buffer).first(burst.data.size());
  interfaces[0].sample(burst, pins);
  for (std::size_t n = 0; n < pins.size(); ++n)
    pins[n] = (pins[n] & ~pin::data) | (burst.data[n] & pin::data);
  return selector.select(input, {burst.clock, burst.first, pins, burst.waveform}, interfaces[0].levels);
}

Encoder::Outputs Channel::route_outputs(std::size_t clocks) {
  flags_.changes.clear();
  flags_.clocks = 0;
  flags_.present = state_->flags;
  Encoder::Outputs outputs{.flags = &flags_};
  if (settings_.high_definition) {
    outputs.codes[Encoder::red] = unrouted_[0].data();
    outputs.codes[Encoder::green] = unrouted_[1].data();
  }
  const Signature& signature = state_->signature;
  const bool signing =
      signature.state == Signature::State::waiting || signature.state == Signature::State::running;
  for (std::size_t k = 0; k < dacs_.size(); ++k) {
    Dac& dac = dacs_[k];
    const Encoder::Signal signal = settings_.dacs[k].signal;
    if (settings_.high_definition && signal < Encoder::red) {
      std::fill_n(dac.samples.begin(), clocks, signal == Encoder::chroma ? 512 : 0);  // the encoder idles
    } else if (settings_.high_definition || checked_for_clipping(k) || all_wanted_ || settings_.sensing ||
               signing) {
      outputs.codes[signal] = dac.samples.data();
    }
  }
  return outputs;
}

/// The pipeline's clock ticks on the last of each `per_clock` elements.
void Channel::follow_clock(const PinBurst& burst, int per_clock) {
  if (burst.clock != input_clock_ || burst.first != next_element_ || per_clock != per_clock_) {
    const Cycle tick = burst.first / per_clock * per_clock + per_clock - 1;
    clock_ = burst.clock.scaled(Ratio(1, per_clock), tick, next_cycle_).delayed(output_latency);
    input_clock_ = burst.clock;
    per_clock_ = per_clock;
  }
  next_element_ = burst.end();
}

void Channel::drive_pins() {
  for (const auto& [clock, flags] : flags_.changes) {
    const std::uint8_t changed = std::exchange(state_->flags, flags) ^ flags;
    for (const Follower& follower : followers_) {
      if ((changed & follower.flag) == 0) continue;
      follower.pin->drive((flags & follower.flag) != 0, clock_.edge(next_cycle_ + static_cast<Cycle>(clock)));
    }
  }
}

void Channel::sense(std::size_t clocks) {
  if (!settings_.sensing || settings_.dacs_off || clocks == 0) return;
  for (std::size_t k = 0; k < dacs_.size(); ++k) {
    std::int16_t highest = 0;
    for (const auto code : std::span(dacs_[k].samples).first(clocks)) {
      highest = std::max(highest, static_cast<std::int16_t>(code));
    }
    int& peak = state_->peaks[k][0];
    peak = std::max(peak, highest * settings_.dacs[k].full_scale / 1024);
  }
}

void Channel::sign() {
  using Phase = Signature::State;
  Signature& signature = state_->signature;
  if (signature.state == Phase::off || signature.state == Phase::done) return;
  boost::crc_optimal<16, 0x8005> crc(signature.crc);
  std::size_t n = 0;
  const auto take_until = [&](std::size_t end) {
    for (; n < end && signature.state == Phase::running; ++n)
      crc.process_byte(dacs_[signature.dac].samples[n] >> 2);
    n = end;
  };
  std::uint8_t before = state_->flags;
  for (const auto& [clock, flags] : flags_.changes) {
    take_until(clock);
    if ((flags & ~std::exchange(before, flags) & Encoder::vsync) != 0 && --signature.syncs_to_go <= 0) {
      signature.state = signature.state == Phase::waiting ? Phase::running : Phase::done;
    }
  }
  take_until(flags_.clocks);
  signature.crc = crc.checksum();
}

void Channel::send(std::size_t clocks) {
  last_block_ = {clock_, next_cycle_, clocks};
  // SD is shown behind the board's reconstruction filter; HD with the DAC's own rise time.
  last_shape_ = settings_.high_definition ? Waveform::held(2300 * picosecond) : Waveform::bandlimited();
  for (std::size_t k = 0; k < dacs_.size(); ++k) {
    Dac& dac = dacs_[k];
    if (settings_.dacs_off) std::fill_n(dac.samples.begin(), clocks, 0);
    dac.owes_volts = dac.owes_codes = true;
    dac.full_scale = settings_.dacs[k].full_scale;
  }
  deliver(false);
  if (!all_wanted_) last_block_.count = 0;
}

/// Sends what is owed of the last block: to the ports that have a listener, or to all.
void Channel::deliver(bool to_all) {
  if (last_block_.count == 0) return;
  for (Dac& dac : dacs_) {
    const auto codes = std::span(dac.samples).first(last_block_.count);
    if ((to_all || dac.codes.listened()) && std::exchange(dac.owes_codes, false)) {
      dac.codes.send(last_block_.clock, last_block_.first, codes);
    }
    if ((to_all || dac.volts.listened()) && std::exchange(dac.owes_volts, false)) {
      alignas(64) std::array<std::int16_t, block> volts;
      composite::convert(codes, dac.full_scale, volts.data());
      dac.volts.send(last_block_.clock, last_block_.first, std::span(volts).first(codes.size()), last_shape_);
    }
  }
}

std::uint64_t Channel::clipped(std::size_t dac) const {
  const Encoder::Signal signal = settings_.dacs[dac].signal;
  if (!settings_.high_definition) return state_->sd.encoder().counts().clipped[signal];
  return signal >= Encoder::red ? state_->hd.clipped()[signal - Encoder::red] : 0;
}

bool Channel::any_seen() const {
  return std::any_of(dacs_.begin(), dacs_.end(), [](const Dac& dac) { return dac.seen(); });
}

/// A board may leave a DAC unused. With all of them open, the main outputs are taken to be meant.
bool Channel::checked_for_clipping(std::size_t dac) const {
  return dacs_[dac].seen() || (in_use() && (dac == 0 || settings_.high_definition) && !any_seen());
}

void Channel::inspect(const PinBurst& burst) {
  State& state = *state_;
  if (in_use()) checks_.check_input(settings_, state.reader, state.hd.tables(), burst, last_edge_);
  if (state.spell_clocks < spell) return;
  int clipping = 0;
  for (std::size_t k = dacs_.size(); k-- > 0;) {
    // Overshoot on a saturated edge is no fault; one sample in fifty is.
    const bool too_many =
        50 * (clipped(k) - state.clipped_before[k]) > static_cast<std::uint64_t>(state.spell_clocks);
    if (too_many && checked_for_clipping(k)) clipping = static_cast<int>(k) + (number_ == 1 ? 1 : 5);
    state.peaks[k] = {0, state.peaks[k][0]};
  }
  checks_.check_clipping(settings_, in_use() ? clipping : 0, last_edge_);
  start_spell();
}

void Channel::start_spell() {
  state_->spell_clocks = 0;
  for (std::size_t k = 0; k < dacs_.size(); ++k) state_->clipped_before[k] = clipped(k);
}

void Channel::refresh_status() {
  const Encoder& encoder = state_->sd.encoder();
  video_.set("CCRDO", encoder.counts().captions[0] > state_->captions_at_write[0] ? 1 : 0);
  video_.set("CCRDE", encoder.counts().captions[1] > state_->captions_at_write[1] ? 1 : 0);
  video_.set("FSEQ", encoder.in_first_field_of_sequence() ? 1 : 0);
  video_.set("O_E", encoder.in_even_field() ? 1 : 0);

  const int threshold = video_.byte(0x1A) * 2460 * (counts_per_volt / 1000) / 256;
  for (std::size_t k = 0; k < dacs_.size(); ++k) {
    const int peak = std::max(state_->peaks[k][0], state_->peaks[k][1]) * (dacs_[k].loaded ? 1 : 2);
    video_.set("MSMS#", peak > threshold ? 1 : 0, static_cast<int>(k) + 1);
  }
}

Condition Channel::condition(const std::array<const InputPort*, 2>& inputs) const {
  const std::string name = fmt::format("video{}", number_);
  if (!available_) return {name + " is idle: video1 has both interfaces"};
  const InputPort* input = inputs[settings_.input.interface];
  const bool wanted = any_seen();
  if (!input->has_signal()) {
    if (!wanted && !in_use()) return {name + " is unused"};
    return {name + " is silent", fmt::format("no clock arrives on {}", input->name()), input};
  }
  ChannelSettings applied = settings_;
  applied.sd.encoder = state_->sd.encoder().settings();  // real-time control may have changed them
  Condition condition{fmt::format("{} takes {} from {} and sends {}", name,
                                  describe_input(state_->reader, settings_), input->name(),
                                  describe_output(applied, state_->hd.tables()))};
  condition.problem = checks_.first_problem();
  if (wanted && !in_use()) condition.problem = name + " still has its reset values: load a recipe";
  return condition;
}

}  // namespace vboard::pnx8510
