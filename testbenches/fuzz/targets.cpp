#include "vboard/testbenches/fuzz/targets.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "vboard/cores/vc2/decoder.hpp"
#include "vboard/golden/vectors/manifest.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/firmware/device.hpp"
#include "vboard/runner/firmware/protocol.h"
#include "vboard/runner/firmware/server.hpp"
#include "vboard/runner/matrix.hpp"
#include "vboard/runner/steps/compiler.hpp"
#include "vboard/stimuli/io/text_file.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/stimuli/media/y4m.hpp"

namespace vboard::fuzz {
namespace {

constexpr const char* chips = R"(
parts: {tx: {type: tw6872}, enc: {type: pnx8510}, i2c0: {type: i2c_bus, rate: 3.4MHz}, osc: {type: oscillator}})";

Session small_board(const std::string& yaml, const std::string& folder) {
  return {parse_bench(yaml, folder + "/bench.yaml"), {folder}};
}

void end_run_at(Board& board, Time time) {
  board.schedule(time, [] { throw Error("enough has been simulated"); });
}

template <class Action>
void whether_refused_or_not(const Action& action) {
  try {
    action();
  } catch (const Error&) {
  }
}

/// So that no input reads or writes a file outside its folder. A backslash could spell a slash in YAML.
std::string without_paths(std::string_view input) {
  std::string text = decode_text(input);
  if (text.find_first_of("/\\") != std::string::npos) throw Error("it may name a path");
  return text;
}

void parse_steps(std::string_view input, const std::string& folder) {
  whether_refused_or_not([&] { parse_rate(input); });
  whether_refused_or_not([&] { parse_number(input, "V"); });
  const std::string text = without_paths(input);
  Session session = small_board(chips, folder);
  end_run_at(session.board(), 500 * microsecond);
  const std::vector<Phrase> phrases = {{text, {"steps", 1}}};
  const auto lines = split(text, '\n');
  const auto runs_a_program = [](std::string_view line) {
    return same_name(steps::Words(line).peek(), "exec");
  };
  if (std::any_of(lines.begin(), lines.end(), runs_a_program)) {
    steps::compile(session, phrases);
    return;
  }
  session.run(phrases);
}

void parse_benches(std::string_view input, const std::string& folder) {
  const BenchFile bench = apply_matrix(parse_bench(without_paths(input), folder + "/bench.yaml"), {});
  // These run a compiler or draw pictures as they start.
  for (const BenchFile::PartEntry& part : bench.parts) {
    if (same_name(part.type.text, "rtl") || lower_case(part.type.text).ends_with("_source")) return;
  }
  write_file(folder + "/words.bin", "abcd");
  Session session(bench, {folder});
  steps::compile(session, bench.steps);
}

void parse_listings(std::string_view input, const std::string& folder) {
  if (lower_case(decode_text(input)).find("load") != std::string::npos) without_paths(input);
  Session session = small_board("parts: {adc: {type: isl98002}}", folder);
  for (const std::string name : {"listing.csv", "listing.txt"}) {
    write_file(resolve_path(folder, name), input);
    whether_refused_or_not([&] { steps::compile(session, {{"load adc " + name, {"steps", 1}}}); });
  }
}

void parse_y4m(std::string_view input, const std::string& folder) {
  std::string_view rest = input;
  media::Y4mReader piped("pipe", [&](void* into, std::size_t bytes) {
    const std::size_t count = rest.copy(static_cast<char*>(into), bytes);
    rest.remove_prefix(count);
    return count;
  });
  // From a pipe, a frame's memory is taken before its bytes have come.
  if (piped.header().width * piped.header().height < 100'000) {
    whether_refused_or_not([&] {
      for (video::Picture picture; piped.read(picture);) continue;
    });
  }
  write_file(folder + "/clip.y4m", input);
  const auto frames =
      media::open_frames(folder + "/clip.y4m", {16, 8}, static_cast<video::Fit>(input.size() % 3));
  for (const int index : {2, 1, 7}) frames->frame(index);
}

/// The input is FILE.json, a form feed, and the elements.
void parse_recordings(std::string_view input, const std::string& folder) {
  const std::size_t middle = std::min(input.find('\f'), input.size());
  const std::string_view elements = input.substr(std::min(middle + 1, input.size()));
  for (const std::string name : {"take.bin", "take.hex"}) {
    const std::string path = resolve_path(folder, name);
    write_file(path, elements);
    if (middle != 0) write_file(path + ".json", input.substr(0, middle));
    whether_refused_or_not([&] {
      RecordingReader reader(path, 2);
      std::array<std::uint32_t, 16> words{};
      std::array<std::uint32_t, 16> unknown{};
      while (reader.read(words.data(), words.size(), unknown.data()) != 0) continue;
    });
    whether_refused_or_not([&] {
      small_board("parts: {p: {type: player, loop: true, file: " + name + "}}", folder)
          .board()
          .run_for(microsecond);
    });
  }
}

void parse_manifests(std::string_view input, const std::string& folder) {
  write_file(folder + "/manifest.json", input);
  const auto manifest = golden::Manifest::read(folder + "/manifest.json");
  manifest.differences_from({});
  manifest.check_files(folder);
}

/// The first byte picks the size of a slice, and the rest is slice data.
void parse_vc2(std::string_view input, const std::string& /*folder*/) {
  if (input.empty()) throw Error("it is empty");
  const auto choice = static_cast<std::uint8_t>(input.front());
  const vc2::Format format{32, 12, Ratio(120 + choice, 3), 0, choice % 2 == 1};
  std::vector<std::uint8_t> slices(input.begin() + 1, input.end());
  slices.resize(format.picture_bytes());
  video::Picture frame(format.width, format.height * format.pictures_per_frame());
  if (!vc2::Decoder(format).decode(slices, frame, format.fields ? 1 : 0)) throw Error("it is no picture");
}

// For both of these, the input is packets, each after two bytes of length. A request's `device` counts the
// files opened so far.
constexpr const char* firmware_board = "parts: {tx: {type: tw6872}, i2c0: {type: i2c_bus, rate: 3.4MHz}}";
constexpr Time longest_program = 20 * millisecond;

/// What the requests carry, with no process in between: hundreds of times quicker than the socket.
void parse_device_requests(std::string_view input, const std::string& folder) {
  Session session = small_board(firmware_board, folder);
  Board& board = session.board();
  end_run_at(board, longest_program);
  const firmware::GpioChip gpio(board, [] {});
  std::vector<std::shared_ptr<firmware::Device>> devices;
  bool answered = false;
  const firmware::Respond respond = [&](const firmware::Reply& reply) {
    answered = true;
    if (reply.opened) devices.push_back(reply.opened);
  };
  while (const auto length = firmware::unpacked<std::uint16_t>(input)) {
    const std::string_view packet = input.substr(2, *length);
    input.remove_prefix(2 + packet.size());
    const auto request = firmware::unpacked<VboardRequest>(packet);
    if (!request) throw Error("a request is too short");
    const std::string_view payload = packet.substr(sizeof *request);
    const auto device = request->device < devices.size() ? devices[request->device] : nullptr;
    answered = false;
    if (request->operation == VBOARD_OPEN) {
      const auto bus = firmware::open_i2c_dev(board, payload);
      respond({.opened = bus ? bus : gpio.open(payload)});
    } else if (device && request->operation == VBOARD_IOCTL) {
      device->ioctl(request->command, request->argument, payload, respond);
    } else if (device && request->operation == VBOARD_READ) {
      device->read(request->argument, respond);
    } else if (device && request->operation == VBOARD_WRITE) {
      device->write(payload, respond);
    } else {
      continue;
    }
    board.run_until(never, [&] { return answered; });
  }
}

void parse_socket_requests(std::string_view input, const std::string& folder) {
  Session session = small_board(firmware_board, folder);
  end_run_at(session.board(), longest_program);
  write_file(folder + "/packets", input);
  const firmware::Ending ending =
      firmware::run_program(session.board(), {VBOARD_PACKET_SENDER, {"send_packets", "packets"}, folder, 60});
  if (ending.abnormal) throw std::logic_error("the sender was left waiting: " + ending.description);
  if (!ending.succeeded) throw Error("the board hung up");
}

}  // namespace

std::span<const Target> targets() {
  static constexpr Target all[] = {
      {"steps", parse_steps}, {"bench", parse_benches},           {"listing", parse_listings},
      {"y4m", parse_y4m},     {"recording", parse_recordings},    {"manifest", parse_manifests},
      {"vc2", parse_vc2},     {"devices", parse_device_requests}, {"socket", parse_socket_requests},
  };
  return all;
}

}  // namespace vboard::fuzz
