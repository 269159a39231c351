#pragma once

#include "states/eigen/whole_flow.hpp"

namespace fnls {

/// A whole field with few values that are not zero.
struct SparseField {
  struct Entry {
    Index position;
    Complex value;
  };
  std::vector<Entry> entries;

  Index first_position() const;
  SparseField times(Complex factor) const;
  /// Returns Σ conj(this) · whole.
  Complex product(const Field& whole) const;
  /// whole += factor · this
  void add_to(Complex factor, Field& whole) const;
};

/// A map of whole fields that is its own inverse. It may mirror axes, reverse the order of the components and
/// conjugate, and it then turns the phase of each component. Nothing here is collective.
class Reflection {
 public:
  struct Kind {
    /// The axes whose bits are set are mirrored.
    unsigned axes;
    bool reverses_components;
    bool conjugates;
  };

  /// Returns the reflection of this kind that leaves a whole state as it is, if any does. Returns nothing if the shape
  /// is not symmetric.
  static std::optional<Reflection> fitted_to(const Field& state, const WholeFlow& whole, const Kind& kind);

  Field operator()(const Field& whole) const;
  SparseField operator()(const SparseField& sparse) const;

 private:
  SparseField::Entry image_of(const SparseField::Entry& entry) const;

  bool conjugates_ = false;
  /// Each position's value goes to its image, and is multiplied by its factor.
  std::vector<Index> images_;
  Field factors_;
};

}  // namespace fnls
