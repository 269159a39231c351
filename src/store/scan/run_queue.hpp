#pragma once

#include "support/standard.hpp"

namespace fnls {

/// Deals the places 0, 1, ... of a list to groups of ranks, each place to the first group that asks. Every call is
/// serial, and each group has an object of its own.
///
/// A place is taken by creating a file for it, which only one process can do. So no rank has to serve the others, and
/// none waits for one that is computing, as it would with MPI's one-sided calls on many networks.
class RunQueue {
 public:
  /// The `folder` must be empty at first. Each group begins with the place of its own number.
  RunQueue(std::string folder, Index places, int group, int groups)
      : folder_(std::move(folder)), places_(places), first_(group), next_(groups) {}

  /// Returns nothing if no place is left.
  std::optional<Index> take();
  /// After this call no group takes a further place.
  void close() const;
  /// Takes any other work that only one group should do. Returns false if the name has been taken before.
  bool claim(const std::string& name) const;

 private:
  bool is_claimed(const std::string& name) const;

  std::string folder_;
  Index places_;
  std::optional<Index> first_;
  /// All places before this one are taken.
  Index next_;
};

}  // namespace fnls
