#include <gmock/gmock.h>

#include <fstream>

#include "networks.hpp"
#include "proto/instrument.pb.h"
#include "server/instruments/document.hpp"

namespace tutti::solver {
namespace {

const std::filesystem::path references = TUTTI_SOURCE_DIR "/tests/reference/modal";

Network network_in(const instruments::Document& document) {
  proto::Instrument instrument;
  document.read(instrument);
  return resolve(instrument.modal());
}

struct Row {
  double freq = 0;
  double t60 = 0;
  double amplitude = 0;
};

std::vector<Row> rows_in(const std::filesystem::path& path) {
  std::ifstream file(path);
  file.ignore(100, '\n');
  std::vector<Row> rows;
  char comma = 0;
  for (Row row; file >> row.freq >> comma >> row.t60 >> comma >> row.amplitude;) rows.push_back(row);
  return rows;
}

class Reference : public testing::TestWithParam<std::string> {};

TEST_P(Reference, IsMet) {
  const Network network = network_in(instruments::Document::from_file(references / (GetParam() + ".json")));
  const std::vector<Row> rows = rows_in(references / (GetParam() + ".csv"));
  const auto solution = solve(network);
  const auto found = residues(*solution, network.inputs[0].places, network.pickups[0].places);
  ASSERT_GE(rows.size(), 8);
  ASSERT_GE(found.size(), rows.size());
  const double loudest = std::ranges::max(rows, {}, &Row::amplitude).amplitude;
  for (size_t i = 0; i < rows.size(); ++i) {
    EXPECT_NEAR(cents(hertz(solution->poles()[i]), rows[i].freq), 0, 0.1) << "mode " << i;
    EXPECT_NEAR(t60(solution->poles()[i]) / rows[i].t60, 1, 0.005) << "mode " << i;
    EXPECT_NEAR(2 * std::abs(found[i]), rows[i].amplitude, 0.005 * loudest) << "mode " << i;
  }
}

INSTANTIATE_TEST_SUITE_P(Tables, Reference,
                         testing::Values("cantilever", "clamped-plate", "clamped-string", "damped-soundboard",
                                         "free-bar", "free-plate", "membrane", "mixed-plate",
                                         "plate-five-strings", "sympathetic-spring", "two-strings"));

}  // namespace
}  // namespace tutti::solver
