#pragma once

#include "store/hdf5/writer.hpp"
#include "store/scan/run_folder.hpp"

namespace fnls {

/// The means of the paths that have ended, and their squared deviations from those means. Every call is serial, and
/// holds only a piece of a field at a time.
///
/// Each file covers a block of 2^k paths that begins at a multiple of 2^k, and two halves are joined as soon as both
/// exist. So the arithmetic is the same in whatever order the paths end, any group can do it, and few files exist at
/// once. A block is in place before its halves go, so a kill loses no path, and none can count twice.
class PathSums {
 public:
  /// Tells whether this process is the first of its job to ask for a name.
  using Claim = std::function<bool(const std::string&)>;

  explicit PathSums(RunFolder folder) : folder_(std::move(folder)) {}

  /// Takes a path in from its closed output file. Several processes may add paths at once.
  void add(Index path, const Claim& claim) const;

  // No process may be adding a path during the calls below.

  /// Removes what a kill has left, and joins what it has kept from being joined. Returns which paths are in the sums.
  std::vector<bool> tidy(Index paths) const;
  /// Writes /ensemble, after tidy(). `example` is the output file of any path that is in the sums.
  void write_ensemble(Hdf5Writer& file, const std::string& example) const;

 private:
  struct Block {
    Index first;
    Index count;
  };

  std::string path_of(const Block& block) const;
  /// Returns the blocks in the order of their first paths, and of two with the same the larger one first.
  std::vector<Block> blocks() const;
  void join_upwards(Block block, const Claim& claim) const;
  /// Returns the moments of all the blocks together, for a stretch of the values.
  struct Moments;
  std::vector<Moments> read_joined(const std::vector<Block>& blocks, Index first, Index count) const;

  RunFolder folder_;
};

}  // namespace fnls
