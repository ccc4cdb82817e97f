#include "ellone/io/npy.hpp"

#include <filesystem>
#include <fstream>

#include "helpers.hpp"

namespace ellone::tests {
namespace {

class NpyTest : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }

  void write(const Space& space, const std::vector<double>& values) const {
    OutputFile file(path);
    write_npy<double>(file, space, values);
  }

  const std::string path =
      testing::TempDir() + testing::UnitTest::GetInstance()->current_test_info()->name() + ".npy";
};

TEST_F(NpyTest, ReadsBackBitForBit) {
  const Space space = {{2, 3}, Field::complex};
  const auto values = normal_vector<double>(12, 1);
  write(space, values);
  EXPECT_EQ(NpyFile(path).space(), space);
  EXPECT_EQ(NpyFile(path).read<double>(), values);
}

TEST_F(NpyTest, AnAbandonedOutputLeavesTheOldFile) {
  write({{1}}, {7});
  OutputFile(path).write("junk", 4);
  EXPECT_EQ(NpyFile(path).read<double>(), std::vector{7.0});
}

TEST_F(NpyTest, EveryTruncationIsRefused) {
  write({{4}}, {1, 2, 3, 4});
  for (auto size = std::filesystem::file_size(path); size-- > 0;) {
    std::filesystem::resize_file(path, size);
    EXPECT_TRUE(is_refused([&] { NpyFile{path}; }, path)) << size;
  }
}

TEST_F(NpyTest, ADamagedHeaderIsRefusedOrStaysWithinTheFile) {
  Random random(1);
  const std::string characters = "0123456789(),:'\" -<>|fciubO[L";
  for (int trial = 0; trial < 500; ++trial) {
    write({{2, 2}}, {1, 2, 3, 4});
    std::fstream(path, std::ios::in | std::ios::out | std::ios::binary)
        .seekp(6 + random.below(70))
        .put(characters[random.below(std::ssize(characters))]);
    try {
      EXPECT_LE(NpyFile(path).read<double>().size(), 4 * sizeof(double));
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(path), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace ellone::tests
