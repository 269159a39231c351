#pragma once

#include "fnls/preconditioner.hpp"
#include "operator/block_matrix.hpp"

namespace fnls {

/// The base of the built-in preconditioners, which see the BlockMatrix itself and work on complex arrays. A constructor
/// only reads options, so that they can be checked before any work.
class BlockPreconditioner : public Preconditioner {
 public:
  void set_up(Mat block) final;
  void apply(Vec r, Vec z) override;
  void apply_transpose(Vec r, Vec z) final;
  std::string describe() const final { return block_ != nullptr ? details() : "not set up"; }
  /// Returns a setting of its own to try when a solve fails, followed by a comma and a space. It may be empty.
  virtual std::string advice() const { return ""; }

  /// Whether this Mat is the very i + T - D that the preconditioner works with. Only then may it take a shortcut.
  bool matches(Mat mat) const;

 protected:
  /// If the Mat has been altered, this is Alterations::nearest_block().
  BlockMatrix& block() const { return *block_; }
  /// The Mat of the last set_up(), and what has been done to it.
  Mat block_mat() const { return mat_; }
  Alterations& alterations() const { return *alterations_; }
  /// Throws bad_input if there is a medium, in which the inverses of the circulants and of the sine-transform matrix
  /// are not symmetric, and have no transposes.
  void refuse_medium() const;

 private:
  /// Is called once for each matrix, and does all allocation and planning.
  virtual void prepare() = 0;
  /// Is called whenever D or s has changed.
  virtual void update() {}
  /// Sets z = P⁻¹r. `z` is not `r`.
  virtual void solve(const Complex* r, Complex* z) = 0;
  /// Sets z = P⁻ᵀr, with the transpose of the complex P and no conjugation. `z` is not `r`.
  virtual void solve_transposed(const Complex* r, Complex* z) = 0;
  /// Returns the lines that -ksp_view shows once the preconditioner is set up.
  virtual std::string details() const = 0;

  /// Returns a copy to work on, which only transposes and scaled matrices need. It lasts until the next call.
  Vec copy_of(Vec vec);

  BlockMatrix* block_ = nullptr;
  Mat mat_ = nullptr;
  Alterations* alterations_ = nullptr;
  PetscObjectId block_id_ = -1;
  VecHandle work_;
};

/// A preconditioner P whose product with R is cheaper than the two apart.
class FusedWithOperator {
 public:
  virtual ~FusedWithOperator() = default;
  /// y = P⁻¹R x on the left, R P⁻¹ x on the right. Call it only if the preconditioner matches the KSP's matrix.
  virtual void apply_fused(PCSide side, const Complex* x, Complex* y, Complex* work) = 0;
  /// Sets y = R x. Only flexible GMRES may call it, because it relies on that method's order of calls: if x is the
  /// result of the last application, then neither x nor that application's input has changed since.
  virtual void multiply_after_apply(Vec x, Vec y) = 0;
};

/// A value of -pc_type, and what the rest of fnls needs to know about it.
struct PreconditionerKind {
  enum Trait : unsigned {
    nearly_exact = 1,  ///< it all but inverts i + T, and so needs few iterations
    flexible = 2,      ///< its default method is flexible GMRES
    dense = 4,         ///< rank 0 holds a matrix
    definite = 8,      ///< it takes T to be positive definite
  };

  std::string name;
  PreconditionerFactory make;
  unsigned traits = 0;
  /// The number of field-sized arrays that it always holds.
  int fields = 0;
  /// The number of further such arrays for each value of s.
  int fields_a_scale = 0;

  bool is(Trait trait) const { return (traits & trait) != 0; }
};

/// The factory of a class whose constructor takes the PC and then these arguments.
template <class Class, auto... Arguments>
std::unique_ptr<Preconditioner> factory(PC pc) {
  return std::make_unique<Class>(pc, Arguments...);
}

std::string options_prefix(PC pc);
/// Returns a number that no other PETSc object ever has, unlike an address.
PetscObjectId id_of(Mat mat);
/// Returns the value of -pc_circulant for this PC.
std::string chosen_circulant(PC pc);

/// Collective. Calls PCSetUp, but throws bad_input with this remedy for a type that cannot work on the PC's matrix.
void set_up_or_refuse(PC pc, const std::string& remedy);

/// Registers fnls's own preconditioners with PETSc; harmless to repeat.
void register_built_in_preconditioners();

/// Returns the values of -pc_type that fnls offers: the built-in ones, a program's own, and "none".
std::vector<std::string> preconditioner_names();
/// Looks up a value of -pc_type. One of PETSc's own gives a kind with no factory and no traits.
PreconditionerKind preconditioner_kind(const std::string& name);

/// Calls PCSetType, but takes "lu" to be our dense elimination, since PETSc's own cannot factor a MatShell.
void set_preconditioner(PC pc, const std::string& name);
/// Returns the object inside a PC whose kind has a factory.
Preconditioner& preconditioner_in(PC pc);

}  // namespace fnls
