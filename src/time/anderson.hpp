#pragma once

#include "equation/level.hpp"

namespace fnls {

/// Anderson's acceleration of an iteration u ← G(u) on the fields of a level. It replaces each result by the
/// combination of the last ones that would change least, and so converges like GMRES even where G itself diverges.
/// Its coefficients are real, so G may depend on the conjugate fields.
class AndersonAcceleration {
 public:
  /// How many differences between iterates it keeps.
  static constexpr std::size_t depth = 12;
  /// Its memory in complex fields, for each component. None of it is taken until it is first used.
  static constexpr double fields_needed = 2 * depth + 3;

  AndersonAcceleration(MPI_Comm comm, std::size_t components, Index points);

  /// Forgets all iterates, and takes this level as the argument of the next G.
  void start(const Level& level);
  /// Alters the change that G has made to one component.
  using Preconditioner = std::function<void(std::size_t c, Complex* change)>;
  /// Collective. Replaces the result of G by the argument of the next G. It alters only the fields u.
  void improve(Level& level, const Preconditioner& precondition);

 private:
  /// The difference between the changes G(u) - u of two iterates, and that between their results G(u). The differences
  /// of changes are kept orthonormal, and those of results go through the same combinations.
  struct Difference {
    Field of_changes;
    Field of_results;
  };

  void add_difference(const Level& result, const Field& change);
  /// Collective. Returns the products of a field with the first `count` differences of changes.
  std::array<double, depth> projections(const Field& field, std::size_t count) const;
  void gather(const Level& level, Field& all) const;

  MPI_Comm comm_;
  Index points_;
  /// The number of real unknowns on this rank. Each field below holds all components, one after another.
  Index unknowns_;
  Field argument_;
  Field last_change_;
  Field last_result_;
  bool has_last_ = false;
  /// The first `count_` are in use, the oldest first.
  std::array<Difference, depth> differences_;
  std::size_t count_ = 0;
};

}  // namespace fnls
