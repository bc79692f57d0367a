#pragma once

#include <stdexcept>
#include <string>

namespace vboard {

/// Something that the user can mend: bad input, or an output that cannot be written. The message gives the
/// cause; the runner puts the file and line in front and exits with 2.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace vboard
