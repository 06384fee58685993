#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

// One program serves every target, since each would link nearly all of Tutti.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const name = std::getenv("FUZZ_TARGET");
  static const tutti::fuzz::Target target = tutti::fuzz::targets().at(name ? name : "osc");
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
