#include <gtest/gtest.h>

#include "server/base/files.hpp"
#include "tests/fuzz/targets.hpp"

namespace tutti::fuzz {
namespace {

/// The cases are the fuzzers' seeds, and the smallest input for each fault that they found.
TEST(FuzzCases, AreTakenOrRefusedWithoutBreakingAProperty) {
  for (const auto& [name, target] : targets()) {
    int count = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(TUTTI_SOURCE_DIR "/tests/fuzz/cases/" + name)) {
      EXPECT_NO_THROW(target(read_file(file, 1 << 20))) << file.path();
      ++count;
    }
    EXPECT_GT(count, 0) << name;
  }
}

}  // namespace
}  // namespace tutti::fuzz
