#pragma once

#include "support/standard.hpp"

namespace fnls {

/// The input of a transform, which asks for a stretch at a time. A field that is formed on the way costs no array and
/// no pass through memory.
class TransformInput {
 public:
  /// form(first, count, to) writes the values at this rank's points first .. first + count - 1.
  explicit TransformInput(std::function<void(Index, Index, Complex*)> form) : form_(std::move(form)) {}
  TransformInput(const Complex* values)
      : form_([values](Index first, Index count, Complex* to) { std::copy_n(values + first, count, to); }),
        values_(values) {}

  /// Makes an input from the result of the last transform, which was told to hold it. On the way,
  /// change(first, count, values) may alter each stretch in place.
  static TransformInput held(std::function<void(Index, Index, Complex*)> change) {
    TransformInput source(std::move(change));
    source.held_ = true;
    return source;
  }

  /// Writes a stretch of the input to `to`. For a held result `to` has the values already, and they are altered there.
  void read(Index first, Index count, Complex* to) const { form_(first, count, to); }

  /// Returns the array of all values, or null if they are formed on the way.
  const Complex* values() const { return values_; }

  bool is_held() const { return held_; }

 private:
  std::function<void(Index, Index, Complex*)> form_;
  const Complex* values_ = nullptr;
  bool held_ = false;
};

}  // namespace fnls
