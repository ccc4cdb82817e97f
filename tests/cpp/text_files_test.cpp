#include <filesystem>
#include <fstream>

#include "ellone/io/cfl.hpp"
#include "ellone/io/matrix_market.hpp"
#include "ellone/io/table.hpp"
#include "helpers.hpp"

namespace ellone::tests {
namespace {

class TextFiles : public testing::Test {
 protected:
  void TearDown() override {
    for (const char* extension : {"", ".cfl", ".hdr"}) std::filesystem::remove(path + extension);
  }

  const std::string path =
      testing::TempDir() + testing::UnitTest::GetInstance()->current_test_info()->name();
};

TEST_F(TextFiles, ATableReadsBackBitForBit) {
  const Table table = {.space = {{2, 2}, Field::complex},
                       .values = normal_vector<double>(8, 1),
                       .column_names = {"a;b", "the \"c\""},
                       .row_names = {"first", "two\nlines"},
                       .corner = "name",
                       .separator = ';',
                       .decimal_comma = true};
  OutputFile file(path);
  write_table(file, table);
  const Table found = read_table(path);
  EXPECT_EQ(found.values, table.values);
  EXPECT_EQ(found.column_names, table.column_names);
  EXPECT_EQ(found.row_names, table.row_names);
}

TEST_F(TextFiles, ACflPairReadsBackBitForBit) {
  const CflArray array = {{3, 1, 2}, normal_vector<float>(12, 1)};
  CflOutput(path).write(array);
  EXPECT_EQ(read_cfl(path + ".hdr").shape, array.shape);
  EXPECT_EQ(read_cfl(path + ".cfl").values, array.values);
}

// Under the sanitizers, this also shows that no reader leaves its buffer.
TEST_F(TextFiles, DamagedTextIsReadWithinItsShapeOrRefused) {
  const std::string alphabet = "019 ,;\t\n\r\"-+.eij(%\xff";
  Random random(0);
  const auto damage = [&](std::string text) {
    const auto any = [&](const std::string& of) { return random.below(std::ssize(of)); };
    text[any(text)] = alphabet[any(alphabet)];
    std::ofstream(path, std::ios::binary) << text.substr(0, any(text) + any(text));
  };
  int refused = 0;
  for (int trial = 0; trial < 1000; ++trial) {
    try {
      if (trial % 2 == 0) {
        damage("Title\n,\"a\",b\nx,1.5,NA\ny,(3+4j),2D1\n");
        const Table table = read_table(path);
        EXPECT_EQ(std::ssize(table.values), table.space.real_size());
      } else {
        damage("%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 3 -2\n");
        const MatrixEntries entries = read_matrix_market(path);
        for (const Index row : entries.rows) EXPECT_LT(row, entries.shape[0]);
      }
    } catch (const InputError& error) {
      EXPECT_NE(std::string(error.what()).find(path), std::string::npos) << error.what();
      ++refused;
    }
  }
  EXPECT_GT(refused, 0);
}

}  // namespace
}  // namespace ellone::tests
