#pragma once

#include <string>

#include "vboard/golden/sdi/sdi_analyzer.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {

/// A bench of a video source `cam`, a TW6872 `tx` and an analyzer `rx`, on a fast I2C bus.
struct SdiLink {
  std::string format = "720p60";
  std::string recipe = format;  ///< With `-master` in its name, the source runs from CLKO. May be empty.
  std::string source = "pattern: ramp";
  std::string chip;
  std::string analyzer;
  bool free_running = false;
  std::string steps;

  std::string yaml() const {
    const bool locked = recipe.find("-master") != std::string::npos && !free_running;
    return "parts:\n  cam: {type: video_source, format: " + format + ", " + source +
           "}\n  tx: {type: tw6872, " + chip + "}\n  rx: {type: sdi_analyzer, " + analyzer +
           "}\nconnect: [cam.out -> tx.vd, tx.sdo -> rx.in" + (locked ? ", tx.clko -> cam.clock" : "") +
           "]\nsteps: \"set i2c0.rate 400kHz\\n" + (recipe.empty() ? "" : "load tx " + recipe + "\\n") +
           escaped(steps) + "\"\n";
  }

 private:
  static std::string escaped(const std::string& lines) {
    std::string text;
    for (const char letter : lines) text += letter == '\n' ? "\\n" : std::string(1, letter);
    return text;
  }
};

inline const std::string wait_for_lock = "wait until rx.locked == 1 within 100ms\n";
inline const std::string expect_no_errors =
    "expect rx.locked == 1\nexpect rx.crc_errors == 0\nexpect rx.line_errors == 0\nexpect rx.trs_errors == "
    "0\n"
    "expect rx.edh_errors == 0\nexpect rx.checksum_errors == 0\nexpect rx.parity_errors == 0\n";

inline const video::Picture& received_picture(Bench& bench) {
  return dynamic_cast<golden::SdiAnalyzer&>(bench.board().part("rx")).picture();
}

}  // namespace vboard::test
