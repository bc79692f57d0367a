#include <catch2/catch.hpp>

#include "vboard/cores/video/bars.hpp"
#include "vboard/testbenches/unit/support/sdi_link.hpp"

using namespace vboard;
using test::Bench;
using test::SdiLink;

TEST_CASE("every TW6872 recipe sends its format with no error and no warning", "[tw6872]") {
  for (const video::Raster& raster : video::rasters()) {
    for (const std::string mode : {"", "-master"}) {
      const std::string format(raster.name);
      INFO(format << mode);
      Bench bench(SdiLink{.format = format, .recipe = format + mode}.yaml());
      bench.run(test::wait_for_lock);
      bench.run("wait 25ms \n expect tx 0x08F 7 \n expect tx.fifo_slips == 0");
      bench.run(test::expect_no_errors);
      CHECK(bench.text("rx.format") == format);
      CHECK(bench.board().diagnostics().empty());
    }
  }
}
