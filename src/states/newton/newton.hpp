#pragma once

#include <petscsnes.h>

#include "states/linearisation.hpp"
#include "states/shell.hpp"

namespace fnls {

/// What each group of components is to have, along a line from p = 0 to p = 1.
struct Path {
  /// With `balance`, nothing is prescribed: gain and loss fix μ, or a driven state has none.
  enum class Of { chemical_potential, mass, balance } of;
  std::vector<double> from, to;

  double at(std::size_t g, double p) const { return (1 - p) * from[g] + p * to[g]; }
};

/// A stack of fields with each group's μ, somewhere along a Path; or a direction in that space.
struct StateVector {
  Field u;
  std::vector<double> mu;
  double p = 0;

  /// The μ by which messages name the state; 0 for a driven one, which has none.
  double first_mu() const { return mu.empty() ? 0 : mu.front(); }
  /// this += factor · other
  void add(double factor, const StateVector& other);
  void scale(double factor);
};

/// Newton's method, on SNES and GMRES, for P F(u) / ‖u‖ = 0. The preconditioner P makes every norm independent of the
/// mesh, and the division removes the solution u = 0. Each group also has a complex μ, whose two parts go with a
/// condition from the Path and with one that fixes its phase. Every call is collective.
class Newton {
 public:
  struct Outcome {
    /// `unbalanced`: it has converged, but to a μ with an imaginary part.
    enum class End { state, unbalanced, stalled } end;
    /// Relative, and preconditioned; and the rate at which the field grows.
    double residual, gain;
    explicit operator bool() const { return end == End::state; }
  };

  explicit Newton(Linearisation& linear);
  /// Has SNES read its options, so that they can be checked before any work.
  static void read_options(MPI_Comm comm);

  Linearisation& linear() const { return linear_; }
  /// Keeps p; or with a `normal` stays on the plane through `place`, in the metric Re Σ ū v / ‖u‖² + p q. A `corrector`
  /// gives up soon.
  Outcome solve(StateVector& place, const Path& path, const StateVector* normal = nullptr, bool corrector = false);
  /// The direction of the branch through a state, whose product with `normal`, or whose p, is 1. False if it is not
  /// found.
  bool find_tangent(const StateVector& state, const Path& path, const StateVector* normal, StateVector& tangent);

  /// Of all solves.
  Index iterations = 0, krylov_iterations = 0;

 private:
  using SnesHandle = Handle<SNES, SNESDestroy>;
  /// The last entries of rank 0's vector: each group's μ over `unit_`, and p.
  using Border = std::vector<Complex>;
  static SnesHandle make_snes(MPI_Comm comm, double stacked_points);

  void begin(const StateVector& place, const Path& path, const StateVector* normal);
  void share_border(const Complex* x, Border& border) const;
  void unpack(Vec x, StateVector& place);
  /// Fills the border's rows for u and the border b or, if `of_change`, their derivative along those.
  void form_conditions(const Complex* u, const Border& b, bool of_change, Complex* out);
  void residual(const Complex* x, Complex* out);
  void jacobian(const Complex* change, Complex* out);
  SNESConvergedReason judge(PetscInt iteration, double norm, SNESConvergedReason usual);

  Linearisation& linear_;
  Index size_;
  Shell jacobian_;
  SnesHandle snes_;
  VecHandle x_, g_, y_;
  // Of the present solve. Its vectors hold u over `scale_`, the norm of the first u.
  const Path* path_ = nullptr;
  const StateVector* normal_ = nullptr;
  bool corrector_ = false;
  double scale_ = 1, unit_ = 1, first_p_ = 0, first_along_normal_ = 0, norm_ = 1;
  Field first_, u_, residual_, work_;
  std::vector<double> first_squares_;  // of the phase generators
  Border border_, change_;
  std::vector<double> history_;
};

}  // namespace fnls
