#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "vboard/cores/support/ratio.hpp"
#include "vboard/kernel/time.hpp"

namespace vboard {

class Part;

/// A setting of a part that a bench gives as text. It is a member of the part, and fixed once the board has
/// started unless the part calls `allow_changes`.
class Parameter {
 public:
  /// Which folder a relative path starts from: that of the file that names it, or the output folder.
  enum class Path { none, input, output };

  virtual ~Parameter() = default;
  Parameter(const Parameter&) = delete;
  Parameter& operator=(const Parameter&) = delete;

  const std::string& name() const { return name_; }
  const std::string& description() const { return description_; }
  /// What it takes, such as "true|false" or "0 to 255".
  const std::string& form() const { return form_; }
  Path path() const { return path_; }
  /// The present value as it was written.
  const std::string& text() const { return text_; }
  /// Whether it has been set, rather than left at its default.
  bool given() const { return given_; }
  bool live() const { return live_; }

  /// Lets it be set in mid-run. `changed` is then called, with the board caught up.
  void allow_changes(std::function<void()> changed = {});

  /// Both throw `Error`. `check` tells whether a later `set` in mid-run would be taken.
  void set(std::string_view text);
  void check(std::string_view text) const;

 protected:
  Parameter(Part& owner, std::string name, std::string description, std::string form, Path path = Path::none);
  void set_default(std::string_view text);

 private:
  virtual void validate(std::string_view text) const = 0;
  virtual void store(std::string_view text) = 0;

  Part& owner_;
  std::string name_;
  std::string description_;
  std::string form_;
  std::string text_;
  Path path_;
  bool given_ = false;
  bool live_ = false;
  std::function<void()> changed_;
};

/// A parameter of any type, read by `parse`, which throws `Error`. The default is text too; an empty one
/// leaves the value at T{}. `*parameter` is the value.
template <class T>
class Setting : public Parameter {
 public:
  Setting(Part& owner, std::string name, std::string_view initial, std::string description, std::string form,
          std::function<T(std::string_view)> parse, Path path = Path::none)
      : Parameter(owner, std::move(name), std::move(description), std::move(form), path),
        parse_(std::move(parse)) {
    if (!initial.empty()) value_ = parse_(initial);
    set_default(initial);
  }

  const T& operator*() const { return value_; }
  const T* operator->() const { return &value_; }

 private:
  void validate(std::string_view text) const override { parse_(text); }
  void store(std::string_view text) override { value_ = parse_(text); }

  std::function<T(std::string_view)> parse_;
  T value_{};
};

struct FlagSetting : Setting<bool> {
  FlagSetting(Part& owner, std::string name, bool initial, std::string description);
};

struct IntegerSetting : Setting<std::int64_t> {
  IntegerSetting(Part& owner, std::string name, std::int64_t initial, std::int64_t least, std::int64_t most,
                 std::string description);
};

/// A real number; `unit` is "V", "Hz", "ppm", "dB", "%" or the like, and users may leave it out.
struct NumberSetting : Setting<double> {
  NumberSetting(Part& owner, std::string name, double initial, double least, double most,
                const std::string& unit, std::string description);
};

struct TimeSetting : Setting<Time> {
  TimeSetting(Part& owner, std::string name, std::string_view initial, Time most, std::string description);
};

struct RateSetting : Setting<Ratio> {
  RateSetting(Part& owner, std::string name, std::string_view initial, std::string description);
};

/// One of `choices`, the first by default. The value is its index.
struct ChoiceSetting : Setting<std::size_t> {
  ChoiceSetting(Part& owner, std::string name, const std::vector<std::string>& choices,
                std::string description);

  /// As an enumeration in the order of the choices.
  template <class Enum>
  Enum as() const {
    return static_cast<Enum>(**this);
  }
};

/// A path, empty by default. The runner resolves it before the part sees it.
struct FileSetting : Setting<std::string> {
  FileSetting(Part& owner, std::string name, Path path, std::string description);
};

}  // namespace vboard
