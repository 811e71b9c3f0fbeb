#include <cstddef>
#include <cstdio>
#include <exception>

#include "sbc/cli/commands.hpp"

int main(int count, char** arguments) {
  using namespace varco::sbc::cli;
  try {
    const int status = run_command_line({arguments, static_cast<std::size_t>(count)});
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return status;
    std::perror("varco: the output could not be written");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "varco: %s\n", error.what());
  }
  return exit_failed;
}
