// The unknowns of Newton's method and of continuation.
#pragma once

#include "states/linearisation.hpp"
#include "states/state.hpp"
#include "support/archive.hpp"

namespace fnls {

/// The μ or the mass that each group of components is to have. It changes linearly with a parameter p, from `from` at
/// p = 0 to `to` at p = 1.
struct Path {
  /// With `balance`, nothing is prescribed: gain and loss fix μ, or a driven state has none.
  enum class Of { chemical_potential, mass, balance };

  Of of;
  std::vector<double> from, to;

  double at(std::size_t group, double p) const { return (1 - p) * from[group] + p * to[group]; }
};

/// A stack of fields, each group's μ, and the parameter of a Path. It is either a point or a direction in that space.
struct StateVector {
  Field u;
  std::vector<double> mu;
  double p = 0;

  /// Returns the μ by which messages name the state. A driven state has none, and gets 0.
  double first_mu() const { return mu.empty() ? 0 : mu.front(); }
  /// this += factor · other
  void add(double factor, const StateVector& other);
  void scale(double factor);
  /// Collective. It saves a μ for each component, so that the saved form does not depend on how they are grouped.
  void transfer(Archive& archive, const Equation& equation);
};

/// Collective. Returns the state with its masses, its energies and its residual.
StationaryState measured(Linearisation& linear, const StateVector& state);

/// Collective. Transfers an optional value whose own transfer() needs the equation.
template <class Value>
void transfer_optional(Archive& archive, const std::string& name, std::optional<Value>& value,
                       const Equation& equation) {
  bool present = value.has_value();
  archive("has_" + name, present);
  if (!present) {
    value.reset();
    return;
  }
  if (!value) value = Value();
  value->transfer(archive.section(name), equation);
}

/// Collective. Transfers a list of values, whose own transfer() takes these further arguments.
template <class List, class... Arguments>
void transfer_each(Archive& archive, const std::string& name, List& list, const Arguments&... arguments) {
  std::size_t count = list.size();
  archive(name, count);
  if (archive.loading()) list.clear();
  // The list grows as it is read, so that a damaged count fails on a missing entry.
  for (std::size_t k = 0; k < count; ++k) {
    if (archive.loading()) list.emplace_back();
    list[k].transfer(archive.section(text(name, k)), arguments...);
  }
}

/// Transfers a list whose length is known, and throws bad_input if a loaded one has another.
template <class Number>
void transfer_list(Archive& archive, const std::string& name, std::vector<Number>& list, std::size_t length) {
  archive(name, list);
  if (list.size() != length) throw faulty_entry(name, "has the wrong length");
}

}  // namespace fnls
