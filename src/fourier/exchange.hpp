#pragma once

#include <vector>

#include "fourier/context.hpp"
#include "fourier/tiles.hpp"
#include "grid/grid.hpp"

namespace fnls {

/// The global transpose between "all blocks of my lines" and "my blocks of all lines". Messages go straight from and
/// to the Tiles. Ranks that see each other's buffers copy nothing: they work on a piece where it lies, and an empty
/// message hands it over. So after to_blocks() a rank may not use its buffer for anything else before a to_lines().
/// The data lasts only until another transform runs.
class Exchange {
 public:
  /// Exchanges with different `slot` numbers, and otherwise equal arguments, can hold data at the same time.
  Exchange(FourierContext& context, const Grid& grid, Index blocks, Index width, int slot = 0);

  Index first_block() const { return block_owners_.first(rank_); }
  Index local_blocks() const { return block_owners_.count(rank_); }

  Tiles my_lines() const;
  /// One piece from each rank; block 0 of each is first_block().
  const std::vector<Tiles>& my_blocks();

  /// Collective. Between a start and its finish() the data is out of bounds, and other work can go on.
  void start_to_blocks() { start(true); }
  void start_to_lines() { start(false); }
  void finish();
  void to_blocks() {
    start_to_blocks();
    finish();
  }
  void to_lines() {
    start_to_lines();
    finish();
  }

 private:
  void start(bool towards_blocks);

  FourierContext& context_;
  int rank_;
  Partition block_owners_;
  Index origin_ = 0;
  std::vector<Index> offsets_;
  std::vector<Tiles> pieces_;
  std::vector<MPI_Request> requests_;
  int pending_ = 0;
};

}  // namespace fnls
