#pragma once

#include <deque>

#include "equation/coupling.hpp"
#include "equation/kernel.hpp"
#include "equation/rotation.hpp"
#include "equation/term.hpp"
#include "support/warnings.hpp"

namespace fnls {

/// The parts of the energy.
struct Energies {
  double kinetic = 0, potential = 0, nonlinear = 0, coupling = 0, rotation = 0;
  Energies times(double f) const { return {f * kinetic, f * potential, f * nonlinear, f * coupling, f * rotation}; }
  double sum() const { return kinetic + potential + nonlinear + coupling + rotation; }
};

/// A problem, discretised in space: what time runs and stationary states are both built on. Its equation is
/// i ∂u_c/∂t = K_c u_c + W_c u_c + (the coupling and the rotation), where W is the sum of the pointwise terms.
struct Equation {
  enum class Terms { all, linear, nonlinear };
  struct Member {
    std::string name;
    std::size_t kinetic;  ///< its K, among `laplacians`
  };

  /// Collective.
  Equation(MPI_Comm comm, const Problem& described, std::size_t component_count, PlanEffort effort);
  Equation(const Equation&) = delete;

  MPI_Comm comm() const { return grid.comm(); }
  Laplacian& laplacian(std::size_t c = 0) { return laplacians[components[c].kinetic]; }
  const Laplacian& laplacian(std::size_t c = 0) const { return laplacians[components[c].kinetic]; }
  Densities make_densities() const;
  /// Of zeros, with room for the responses.
  Level make_level() const;

  /// Collective. These bring up to date with a level's fields: its responses; those and its spectra; and those and its
  /// products too.
  void respond(Level& level);
  void measure(Level& level);
  void refresh(Level& level);

  /// Collective. Sets the time of the terms.
  void move_to(double time);
  /// W_c on a stretch, or a part of it.
  void evaluate(std::size_t c, const Densities& n, LocalTerm& w, Terms which = Terms::all) const;
  /// The same, but it leaves nonsense in the imaginary part.
  void evaluate_real(std::size_t c, const Densities& n, LocalTerm& w) const;
  /// Collective. sum += factor · (-κu - ΩL_z u)_c
  void add_mixing(const Level& level, std::size_t c, Complex factor, Field& sum) const;
  /// Collective. Throws if a term has had no value since the last call; W was then taken to be zero.
  void require_values();
  /// Collective. Throws bad_input unless the terms have values on this level.
  void check_start(const Level& level);
  /// Adds each Term::energy() to its part.
  void add_local_energy(const Densities& now, const Densities& before, Energies& sums) const;

  /// Whether every term, or any, has this property.
  bool all(bool Term::*property) const;
  bool any(bool Term::*property) const;
  bool steady() const { return all(&Term::steady); }
  bool absorbs() const;
  /// The sum of one of the terms' bounds.
  double bound(double Term::*which) const;
  /// About the highest rate of all that is linear, K apart.
  double stiffness() const;
  /// Of W, now or later.
  bool may_be_complex() const;
  /// Whether K, f and the coupling keep the total mass. The linear terms do while their imaginary bound is zero.
  bool hermitian() const;

  const Problem problem;
  const Grid grid;
  std::vector<Member> components;
  std::vector<std::unique_ptr<Term>> terms;
  /// The nonlinearity comes from an energy.
  const bool has_energy;
  FourierContext fourier;
  std::deque<Laplacian> laplacians;
  Coupling coupling;
  std::unique_ptr<Kernel> kernel;      ///< or null
  std::unique_ptr<Rotation> rotation;  ///< or null
  Warnings warnings;
};

struct EnergyPart {
  const char* name;
  double Energies::*value;
};
/// The first three, and those of the other terms that the equation has.
std::vector<EnergyPart> energy_parts(const Equation& equation);

/// Collective. Throws unless the fields are finite, and of a size whose powers a double can hold.
void check_initial_fields(const Grid& grid, const std::vector<Field>& fields);

}  // namespace fnls
