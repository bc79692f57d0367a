#pragma once

#include <map>
#include <memory>
#include <systemc>

#include "vboard/board/board.hpp"

/// The board under SystemC: each part is a module with TLM-2.0 sockets, and SystemC keeps the time.
namespace vboard::sc {

class Module;

/// Any time resolution works. At femtoseconds nothing is rounded; otherwise times round up.
sc_core::sc_time to_systemc(Time time);
Time from_systemc(const sc_core::sc_time& time);
Time present();

/// The module that advances a board's parts. Make it before them.
class Platform : public sc_core::sc_module, Board::Carrier {
 public:
  /// With a board of its own, which keeps up with the simulation by itself. The simulation then never runs
  /// out of events: give `sc_start` a duration, or call `sc_stop`.
  explicit Platform(const sc_core::sc_module_name& name);
  /// For a board that is driven from outside the simulation, as by a bench's steps.
  Platform(const sc_core::sc_module_name& name, Board& driven);
  ~Platform() override;

  /// Caught up to the present. Its `run_for` and `transfer` may be called from `sc_main` or from a thread,
  /// and its `connect` binds sockets.
  Board& board();
  /// Notified when the board has been handed out, and whenever it steps by itself.
  const sc_core::sc_event& board_event() const { return next_step_; }

 private:
  friend class Module;
  SC_HAS_PROCESS(Platform);

  void carry(Output& from, InputPort& to) override;
  void pass_time(Time time) override;
  void start_of_simulation() override;
  void keep_up();
  Module& module_of(Part& part);

  std::unique_ptr<Board> own_board_;
  Board& board_;
  std::map<const Part*, Module*> modules_;
  std::vector<std::unique_ptr<Module>> own_modules_;
  sc_core::sc_event next_step_;
  bool elaborated_ = false;
  /// Within a step, a target that is being sent a burst may call on the board, which cannot catch up then.
  static inline thread_local int deliveries_ = 0;
};

}  // namespace vboard::sc
