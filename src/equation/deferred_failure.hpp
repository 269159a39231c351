#pragma once

#include "support/errors.hpp"

namespace fnls {

/// A term's value is taken to be missing if it is beyond this, so that its square is still finite.
inline constexpr double largest_term = 1e150;
/// Beyond this density it is the field that has failed, and not the term that was given it.
inline constexpr double largest_density = 1e60;

/// Keeps a rank's first failure until all ranks can throw it together.
class DeferredFailure {
 public:
  bool has_happened() const { return static_cast<bool>(first_); }
  void note(const std::exception_ptr& failure) {
    if (!first_) first_ = failure;
  }
  void note(const Error& error) { note(std::make_exception_ptr(error)); }
  void note_unbounded_field() { note(solve_failed("the field is not finite; use a smaller -ts_dt or less gain")); }

  /// Collective. Throws if any rank has failed, and forgets the failure.
  void share(MPI_Comm comm) {
    const std::exception_ptr failure = first_;
    first_ = nullptr;
    share_failure(comm, failure);
  }

 private:
  std::exception_ptr first_;
};

}  // namespace fnls
