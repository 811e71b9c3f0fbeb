// Stands in for libFuzzer: gives a fuzz target each file of a folder, once.
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <vector>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

int main(int argc, char** argv) {
  int replayed = 0;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(argc == 2 ? argv[1] : "", error)) {
    std::cout << entry.path().string() << std::endl;
    std::ifstream file(entry.path(), std::ios::binary);
    const std::vector<std::uint8_t> seed(std::istreambuf_iterator<char>(file), {});
    LLVMFuzzerTestOneInput(seed.data(), seed.size());
    ++replayed;
  }
  if (replayed == 0) {
    std::cerr << "expected one argument: a folder with at least one seed\n";
    return 1;
  }
  return 0;
}
