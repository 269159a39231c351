#include <gtest/gtest.h>
#include <unistd.h>

#include <numeric>

#include "store/hdf5/storage.hpp"
#include "store/hdf5/writer.hpp"

namespace fnls {
namespace {

struct SerialHdf5 : testing::Test {
  void TearDown() override { unlink(path.c_str()); }
  std::string path = text(testing::TempDir(), "fnls_hdf5_", getpid(), ".h5");
};

TEST_F(SerialHdf5, NoPieceIsLargerThanAsked) {
  for (const hsize_t most : {hsize_t{1} << 25, hsize_t{1000} * 1000 * 7 + 1}) {
    hsize_t done = 0;
    for_each_piece({2, 0, 0, 0}, {1, 3, 100'000'001, 2}, most, [&](const Shape&, const Shape& piece, hsize_t before) {
      const hsize_t size = piece[0] * piece[1] * piece[2] * piece[3];
      EXPECT_LE(size, most);
      EXPECT_EQ(before, done);
      done += size;
    });
    EXPECT_EQ(done, 600'000'006U);
  }
}

TEST_F(SerialHdf5, ABoxIsWrittenAndReadInPieces) {
  const Shape start{1, 2, 0}, count{3, 5, 2};
  std::vector<double> values(30);
  std::iota(values.begin(), values.end(), 1);
  for (const hsize_t doubles : {1, 2, 5, 10, 21, 30}) {
    Hdf5Writer writer(MPI_COMM_SELF, path, Hdf5Writer::Mode::create);
    writer.create("a", H5T_NATIVE_DOUBLE, {4, 8, 2});
    writer.piece_bytes = doubles * sizeof(double);
    writer.write("a", H5T_NATIVE_DOUBLE, start, count, values.data());
    writer.close();
    Hdf5Reader reader(path);
    for (const hsize_t bytes : {reader.piece_bytes, writer.piece_bytes}) {
      std::vector<double> found(values.size());
      reader.piece_bytes = bytes;
      reader.read("a", H5T_NATIVE_DOUBLE, start, count, found.data());
      EXPECT_EQ(found, values) << doubles;
    }
  }
}

TEST_F(SerialHdf5, AnAttributeMayPass64KiB) {
  std::vector<double> values(50'000);
  std::iota(values.begin(), values.end(), 1);
  for (const Hdf5Writer::Mode mode : {Hdf5Writer::Mode::create, Hdf5Writer::Mode::create_checksummed}) {
    Hdf5Writer writer(MPI_COMM_SELF, path, mode, /*long_attributes=*/mode == Hdf5Writer::Mode::create);
    writer.set("long", std::vector<double>(20'000));
    writer.set("long", values);
    writer.set("empty", std::vector<double>());
    writer.close();
    EXPECT_EQ(Hdf5Reader(path).numbers("long"), values);
  }
}

TEST_F(SerialHdf5, ChunksAreWhereHdf5SaysTheyAre) {
  Hdf5Writer writer(MPI_COMM_SELF, path, Hdf5Writer::Mode::create);
  writer.create("a", H5T_NATIVE_DOUBLE, {0, 9, 2}, {2, 2, 2});
  writer.grow("a", 1999);  // an index of three levels
  writer.close();
  const Hdf5Reader reader(path);
  const std::vector<ByteRange> storage = storage_of(reader, "a").chunks;
  ASSERT_EQ(storage.size(), 5000U);
  for (hsize_t k = 0; k < storage.size(); k += 37) {
    haddr_t address = 0;
    hsize_t size = 0;
    const Shape corner{k / 5 * 2, k % 5 * 2, 0};
    reader.require(H5Dget_chunk_info_by_coord(reader.dataset("a"), corner.data(), nullptr, &address, &size));
    EXPECT_EQ(storage[k].offset, static_cast<Index>(address));
    EXPECT_EQ(storage[k].length, static_cast<Index>(size));
  }
}

}  // namespace
}  // namespace fnls
