#include "vboard/cores/vc2/carriage.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace vboard::vc2 {
namespace {

using video::Raster;

constexpr std::uint8_t level_65_payload = 0xB2;

struct Source {
  std::string_view name;
  std::string_view whole_rate_twin;
  std::uint8_t rate_code;  // Of ST 352.
};

constexpr std::array<Source, 4> sources{{{"720p50", "", 0x9},
                                         {"720p59.94", "720p60", 0xA},
                                         {"1080p25", "", 0x5},
                                         {"1080p29.97", "1080p30", 0x6}}};

// Parity in bit 8 and its inverse in bit 9 keep every word clear of the reserved codes.
constexpr auto word_of_byte = [] {
  std::array<sdi::Word, 256> table{};
  for (unsigned byte = 0; byte < 256; ++byte) table[byte] = sdi::parity_word(byte);
  return table;
}();

// Written so that it compiles to vector code.
bool parity_good(std::span<const sdi::Word> words) {
  sdi::Word wrong = 0;
  for (const sdi::Word word : words) {
    auto folded = static_cast<sdi::Word>((word ^ word >> 4) & 0xF);
    folded ^= folded >> 2;
    wrong |= (folded ^ folded >> 1 ^ word >> 8) | ~(word >> 8 ^ word >> 9);
  }
  return (wrong & 1) == 0;
}

int first_line(const Raster& carrier, int field) {
  return carrier.active[field].last - carrier.height / 2 + 1;
}

bool is_identifier_line(const Raster& carrier, int line) {
  return line == carrier.switching_lines[0] + 3 || line == carrier.switching_lines[1] + 3;
}

}  // namespace

std::optional<Carriage> Carriage::of(const Raster& raster) {
  for (const Source& each : sources) {
    if (raster.name != each.name && raster.name != each.whole_rate_twin) continue;
    const Raster* source = video::find_raster(each.name);
    return Carriage{source, video::find_raster(source->frame_rate.den == 1 ? "625i" : "525i"),
                    level_65(*source).value_or(Format{})};
  }
  return std::nullopt;
}

std::optional<Carriage> Carriage::announced_by(std::span<const sdi::Word> payload_identifier) {
  if (payload_identifier.size() != 4 || (payload_identifier[0] & 0xFF) != level_65_payload)
    return std::nullopt;
  for (const Source& each : sources) {
    if ((payload_identifier[1] & 0xF) == each.rate_code) return of(*video::find_raster(each.name));
  }
  return std::nullopt;
}

std::array<sdi::Word, 4> Carriage::payload_identifier() const {
  constexpr unsigned progressive_picture = 0x40;
  constexpr unsigned wide_422 = 0x80;
  constexpr unsigned ten_bits = 0x01;
  const auto* row = std::find_if(sources.begin(), sources.end(),
                                 [&](const Source& each) { return each.name == source->name; });
  return {word_of_byte[level_65_payload], word_of_byte[progressive_picture | row->rate_code],
          word_of_byte[wide_422], word_of_byte[ten_bits]};
}

// A field empties sooner than its picture is coded, so it starts a tenth of a field late. Both fields of
// 1080p are coded at once, over a whole frame, so the first starts a field later still.
int Carriage::delay() const {
  const int field = carrier->clocks_per_frame() / 2;
  return field / 10 + (format.fields ? field : 0);
}

Transmitter::Transmitter(const Carriage& carriage)
    : carriage_(carriage),
      words_per_clock_(carriage.words_per_clock()),
      row_(carriage.format.width),
      encoders_(carriage.format.pictures_per_frame(), Encoder(carriage.format)) {
  for (Slot& slot : slots_) slot.bytes.resize(carriage.format.picture_bytes());
}

void Transmitter::hold(bool held) {
  held_ = held;
  if (!held) return;
  finder_ = video::TimingCodeFinder();
  after_blanking_ = false;
  row_number_ = filled_ = queued_ = sending_ = std::nullopt;
  framer_.reset();
}

std::size_t Transmitter::process(std::span<const std::uint32_t> bus, std::span<std::uint32_t> out) {
  std::size_t written = 0;
  while (!bus.empty()) {
    bool row_complete = false;
    std::optional<video::TimingCode> code;
    const std::size_t clocks = held_ ? bus.size() : take(bus, row_complete, code);
    bus = bus.subspan(clocks);
    clocks_ += clocks;
    // The words of these clocks leave before what the last clock brought takes effect, however the input is
    // cut.
    phase_ += clocks * words_per_clock_.num;
    const std::size_t words = phase_ / words_per_clock_.den;
    phase_ %= words_per_clock_.den;
    send(out.subspan(written, words));
    written += words;
    if (row_complete) encode_row();
    if (code) take_code(*code);
  }
  return written;
}

// Takes clocks up to the end of a row or of a timing code.
std::size_t Transmitter::take(std::span<const std::uint32_t> bus, bool& row_complete,
                              std::optional<video::TimingCode>& code) {
  const auto result = finder_.find(filled_ ? bus.first(std::min(bus.size(), row_.size() - *filled_)) : bus);
  if (result.found) code = video::TimingCode::from_xyz(result.xyz);
  if (filled_) {
    std::copy_n(bus.begin(), result.consumed, &row_[*filled_]);
    *filled_ += result.consumed;
    row_complete = *filled_ == row_.size() || result.found;
  }
  return result.consumed;
}

void Transmitter::take_code(video::TimingCode code) {
  if (code.vertical_blanking) {
    after_blanking_ = true;
    row_number_.reset();
  } else if (!code.end_of_active) {
    if (std::exchange(after_blanking_, false)) begin_frame();
    if (row_number_) filled_ = 0;
  }
}

void Transmitter::begin_frame() {
  row_number_ = 0;
  writing_ = (writing_ + encoders_.size()) % slots_.size();
  queued_ = writing_;
  for (std::size_t picture = 0; picture < encoders_.size(); ++picture) {
    encoders_[picture].restart();
    slots_[writing_ + picture].complete = 0;
  }

  // The raster keeps its phase unless the input's has jumped. A 720p frame may take either field.
  constexpr int tolerance = 16;
  const Raster& carrier = *carriage_.carrier;
  const int frame = carrier.clocks_per_frame();
  const int period = carriage_.format.fields ? frame : frame / 2;
  const int first_byte = (first_line(carrier, 0) - 1) * carrier.clocks_per_line() + carrier.active_start();
  const int due = (first_byte - carriage_.delay() + frame) % frame;
  if (framer_ && (2 * frame - framer_->clocks_left_in_frame() - due + tolerance) % period <= 2 * tolerance)
    return;
  framer_.emplace(carrier);
  framer_->skip(due);
  sending_.reset();
}

void Transmitter::encode_row() {
  filled_.reset();
  const int row = row_number_.value_or(0);
  const std::size_t picture = row % encoders_.size();
  Slot& slot = slots_[writing_ + picture];
  slot.complete = encoders_[picture].push_row(row_, slot.bytes);
  row_number_ = row + 1 < carriage_.source->height ? std::optional(row + 1) : std::nullopt;
}

// The picture for the field of `line`, until that field begins.
std::optional<std::size_t> Transmitter::slot_for(int line) const {
  if (!carriage_.format.fields || !carriage_.carrier->field(line)) return queued_;
  return sending_ ? std::optional(*sending_ | 1) : std::nullopt;
}

void Transmitter::send(std::span<std::uint32_t> out) {
  words_ += out.size();
  if (!framer_) return std::fill(out.begin(), out.end(), video::neutral_chroma);
  const Raster& carrier = framer_->raster();
  while (!out.empty()) {
    const int line = framer_->line();
    const int row = carrier.row_of_line(line);
    const int clock = framer_->clock_in_line();
    const bool active = row >= 0 && clock >= carrier.active_start();
    if (clock == 0 && is_identifier_line(carrier, line) && slot_for(line))
      announcement_ = words_ - out.size();
    if (active && row < 2 && clock == carrier.active_start()) {
      sending_ = slot_for(line);
      if (sending_ == queued_) queued_.reset();
      sent_ = 0;
    }
    const int end = clock < carrier.active_start() ? carrier.active_start() : carrier.clocks_per_line();
    const auto run = out.first(std::min<std::size_t>(out.size(), end - clock));
    out = out.subspan(run.size());

    // Bytes that are not ready leave black in their place.
    std::size_t ready = 0;
    if (active && sending_) {
      const Slot& slot = slots_[*sending_];
      ready = std::min(run.size(), slot.complete - std::min(slot.complete, sent_));
      std::transform(&slot.bytes[sent_], &slot.bytes[sent_] + ready, run.begin(),
                     [](std::uint8_t byte) { return word_of_byte[byte]; });
      framer_->skip(ready);
      sent_ += run.size();
    }
    framer_->process({}, run.subspan(ready));
  }
}

void Receiver::announce(const Carriage& carriage) {
  // One damaged identifier does not lose a picture.
  fields_of_trust_ = 3;
  if (carriage_ && carriage_->source == carriage.source) return;
  carriage_ = carriage;
  decoder_.emplace(carriage.format);
  receiving_ = have_first_field_ = false;
}

void Receiver::lose_lock() {
  if (receiving_) ++bad_pictures_;
  receiving_ = have_first_field_ = false;
  fields_of_trust_ = 0;
}

bool Receiver::take_line(const Raster& carrier, int line, std::span<const sdi::Word> active) {
  const Carriage* current = carriage();
  const int row = carrier.row_of_line(line);
  if (current == nullptr || current->carrier != &carrier || row < 0) return false;
  const std::size_t picture = current->format.fields && carrier.field(line) ? 1 : 0;
  std::vector<std::uint8_t>& bytes = pictures_[picture];
  if (row < 2) {
    if (receiving_) ++bad_pictures_;
    bytes.clear();
    damaged_ = false;
    receiving_ = --fields_of_trust_ > 0;
  }
  if (!receiving_) return false;
  damaged_ = damaged_ || !parity_good(active);
  if (bytes.size() <= current->format.picture_bytes())
    bytes.insert(bytes.end(), active.begin(), active.end());
  return row >= carrier.height - 2 && finish_picture(picture);
}

bool Receiver::finish_picture(std::size_t picture) {
  receiving_ = false;
  if (!carriage_ || !decoder_) return false;
  const Raster& source = *carriage_->source;
  if (frame_.width() != source.width || frame_.height() != source.height)
    frame_ = {source.width, source.height};
  const bool good = !damaged_ && decoder_->decode(pictures_[picture], frame_, static_cast<int>(picture));
  ++(good ? good_pictures_ : bad_pictures_);
  const bool had_first_field = std::exchange(have_first_field_, good && picture == 0);
  return good && (!carriage_->format.fields || (picture == 1 && had_first_field));
}

}  // namespace vboard::vc2
