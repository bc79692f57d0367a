#pragma once

#include <array>
#include <optional>

#include "vboard/chips/pnx8510/input.hpp"
#include "vboard/chips/pnx8510/settings.hpp"

namespace vboard::pnx8510 {

/// The demultiplexer, three lanes and the sync engine with its tables.
class HdPath {
 public:
  using Outputs = composite::Encoder::Outputs;

  void configure(const InputSettings& input, const HdSettings& settings);
  /// Fills the tables through their data and address registers.
  void register_written(const RegisterFile& registers, int address);

  /// `second` are the words of the other interface, if the format has them. `partial` words of the first
  /// clock came earlier. The lanes go to red, green and blue of `outputs`.
  void process(D1Reader& reader, std::span<std::uint16_t> words, std::uint16_t* second, int partial,
               bool blue_low_bit, Outputs outputs);

  const component::SyncTables& tables() const { return engine_.tables; }
  const std::array<std::uint64_t, 3>& clipped() const { return clipped_; }

 private:
  /// The way into one table.
  struct Door {
    std::optional<int> address;  // of the entry that the next address write stores
    std::uint64_t entry = 0;
    bool fresh = false;      // the data registers have been written since the last address
    bool was_fresh = false;  // and so they had been before that
  };

  void write_address(int table, int address, std::uint64_t entry);
  void store(int table, int address, std::uint64_t entry);
  void make_video(const std::uint16_t* words, const std::uint16_t* second, bool blue_low_bit,
                  const Outputs& outputs, std::size_t clocks);
  void make_sync(const std::uint16_t* words, const Outputs& outputs, std::size_t clocks);
  void insert_sync(Outputs outputs, std::size_t clocks);

  InputSettings input_;
  HdSettings settings_;
  std::array<component::Lane, 3> lanes_;
  component::SyncEngine engine_;
  std::array<std::uint32_t, 8> values_{};
  std::array<Door, 4> doors_;
  std::array<std::uint64_t, 3> clipped_{};
  int alignment_ = 0;  // of a pixel's first word among the words of a clock
  bool odd_pixel_ = false;
  std::uint16_t sync_pins_ = 0;
};

}  // namespace vboard::pnx8510
