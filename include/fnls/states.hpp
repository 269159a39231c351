#pragma once

#include "fnls/computation.hpp"
#include "fnls/stability.hpp"
#include "fnls/threshold.hpp"

namespace fnls {

/// Which stationary states to find. Members mean what the options of the same name mean.
struct StateRequest {
  enum class Method {
    newton,       ///< The state nearest the guess, stable or not, as with -stationary.
    descent,      ///< The minimum that the guess leads to, as with -ground_state and -u0.
    ground_state  ///< The lowest minimum that the guess or any of fnls's own starts leads to.
  };

  Method method = Method::newton;
  /// Give one of these two, unless gain and loss or a drive fix the state.
  std::vector<double> mass{}, chemical_potential{};
  /// The END of -family. Without it, there is one state.
  std::vector<double> family_end{};
  /// The COUNT of -family. With 0, every step along the branch gives a state.
  Index family_count = 0;
  /// The number of eigenvalues to find for each state. With 0, the stability is not examined.
  int stability = 0;
  /// If this is set, the family varies a parameter of the equation at a fixed mass or μ, from `family_start` to the one
  /// value of `family_end`. It is called on every rank, and returns the problem for a value. Only the terms of that
  /// problem count, and not its grid, its shape or its absorbing layer.
  std::function<Problem(double)> family_parameter{};
  double family_start = 0;
  /// The branches that leave this many bifurcations are followed too.
  int family_branches = 0;
};

/// The estimated errors that the grid and the box cause in a state or a mode. Each is the largest relative error of the
/// field, the mass and μ.
struct StateEstimate {
  double grid, box;
};

/// Finds a stationary state, and if that is requested its stability and its family. The fields are those of the last
/// state that has been found. The constructor and run() are collective.
class StateSearch : public Computation {
 public:
  using Observer = std::function<void(const StateSearch&)>;

  /// `guess` holds 1 to 16 components. The solvers read -snes_*, -ksp_*, -eps_* and -st_ksp_* from PETSc's options.
  StateSearch(MPI_Comm comm, const Problem& problem, const std::vector<InitialData>& guess, const StateRequest& request,
              const Files& files = {});

  /// Finds all the states, and calls the observer on every rank with each. It can be called once.
  void run(const Observer& observer = {});

  double chemical_potential(int component) const;
  /// The value of the family's parameter, and the number of the state's branch, counted from 0.
  double parameter() const;
  int branch() const;
  /// How well the state solves its equation, relative to the size of the terms.
  double residual() const;
  StateEstimate estimate() const;
  /// Throws unless the stability was requested, and this run has found it.
  Stability stability() const;
  /// Collective. Returns one component of the perturbation that belongs to an eigenvalue of stability(), as it is at
  /// t = 0. Its mass is about 1. The Vec belongs to the search, and the next call for the same component fills it
  /// again.
  Vec perturbation(int eigenvalue, int component) const;
  /// Returns the thresholds of the family. The list is complete once run() has returned.
  std::vector<Threshold> thresholds() const;

 private:
  class Search;
  Search& search() const;
};

/// Finds the lowest eigenpairs of the equation's linear part. That leaves out f, and all sources but a linear formula.
/// The fields are those of one mode, which has the mass 1; energy() is that of the whole equation.
/// The constructor, run() and select() are collective.
class LinearModes : public Computation {
 public:
  LinearModes(MPI_Comm comm, const Problem& problem, int components, int modes, const Files& files = {});

  /// Finds the modes, and selects the lowest. It can be called once.
  void run();
  /// Returns the eigenvalues, sorted by their real parts.
  std::vector<Complex> eigenvalues() const;
  /// Makes the fields those of this mode, counted from 0.
  void select(int mode);
  StateEstimate estimate() const;

 private:
  class Search;
  Search& search() const;
};

}  // namespace fnls
