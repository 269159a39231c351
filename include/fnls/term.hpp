#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "fnls/types.hpp"

namespace fnls {

class SourceFormula;

/// A term S_k(x, t, u) that is added to the right side of i ∂u_k/∂t. It may depend on the phases of all components, but
/// only on their values at its own point. Each array holds one number for each component, and those to be written
/// arrive as zeros. The functions may throw.
struct SourceTerm {
  /// Writes S to `s`.
  std::function<void(const Point& x, double t, const Complex* u, Complex* s)> value;
  /// Writes to `ds` the derivative of S along `du`, which is linear over the real numbers only. If this is empty,
  /// differences of fourth order stand in.
  std::function<void(const Point& x, double t, const Complex* u, const Complex* du, Complex* ds)> derivative{};
  /// The energy density E with S_k = ∂E/∂ū_k. If this is empty, neither energy nor mass counts as conserved.
  std::function<double(const Point& x, double t, const Complex* u)> energy{};
  /// The phase symmetries that S keeps. Each is a list q with S_k(e^{iθq} u) = e^{iθq_k} S_k(u) for all θ, such as
  /// {1, 2} for a second harmonic. A driven term has none.
  std::vector<std::vector<double>> charges{};
  /// S does not depend on t.
  bool steady = false;
  /// FormulaReader::source() sets this in place of all the members above. A formula may reach other points too.
  std::shared_ptr<const SourceFormula> formula{};
};

/// An element that acts on the fields at once, such as an amplifier or a mirror. Set one of the two members.
struct FieldMap {
  /// Writes the new values at a point to `mapped`. Each array holds one number for each component, and `mapped` arrives
  /// as a copy of `u`. It may throw.
  std::function<void(const Point& x, double t, const Complex* u, Complex* mapped)> value{};
  /// FormulaReader::map() sets this. A formula may reach other points too.
  std::shared_ptr<const SourceFormula> formula{};

  explicit operator bool() const { return value || formula; }
};

}  // namespace fnls
