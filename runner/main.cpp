#include "vboard/runner/commands/commands.hpp"

// The SystemC library refers to sc_main, but only its own main(), with its banner, calls it.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) { return 1; }

int main(int argc, char** argv) { return vboard::commands::main(argc, argv); }
