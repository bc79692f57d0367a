#include "vboard/runner/commands/commands.hpp"

int main(int argc, char** argv) { return vboard::commands::main(argc, argv); }
