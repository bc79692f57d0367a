#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>

// The SystemC library refers to sc_main, but only its own main() calls it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return 1; }
