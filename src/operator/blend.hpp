#pragma once

#include "operator/laplacian.hpp"

namespace fnls {

/// An approximate inverse of shift + scale · K in K's surroundings, from functions of a matrix S that approximates the
/// plain K. For a real shift it is symmetric, and takes one value of the medium. Every call is collective.
class Blend {
 public:
  /// visit(entries, S's eigenvalues)
  using Multiplier = std::function<void(Complex*, const double*)>;
  /// (in, out, multiplier), on S's transform.
  using Plain = std::function<void(const TransformInput&, Complex*, const Multiplier&)>;

  /// `spectrum` gives the layout of that transform.
  Blend(const Laplacian& laplacian, const Transform& spectrum, const Plain& plain);

  /// `out` may be `in`.
  void solve(const TransformInput& in, Complex* out, Complex shift, double scale, const Plain& plain);
  std::string describe() const;

 private:
  /// The share of each point that goes with one value of the medium.
  struct Node {
    double medium;
    Reals share;
  };
  /// The waves on which K lies between an eighth of `top` and `top`, and how much of them the wall leaves at each
  /// point.
  struct Band {
    double top;
    Reals left;
  };

  void choose_nodes(MPI_Comm comm);
  void weigh_bands(const Laplacian& laplacian, const Plain& plain);
  /// part_ = factor times the inverse with the shift `lower`, less that with `upper` if there is one.
  void invert(const TransformInput& in, Complex factor, Complex lower, std::optional<Complex> upper, double scale,
              const Plain& plain);
  /// part_ ≈ (shift / a + scale · S)⁻¹ weight_ · residual_
  void invert_in_medium(Complex shift, double scale, const Plain& plain);

  const MediumAndShape& around_;
  double diagonal_, normalisation_;
  Index row_length_;
  std::vector<Node> nodes_;
  std::vector<Band> bands_;  // falling
  Reals gate_, weight_;
  Field residual_, part_, guess_;
};

/// A Blend::Plain for a Transform or a MirroredTransform, with the eigenvalues on it.
template <class AnyTransform>
auto plain_of(AnyTransform& transform, EvenTable& eigenvalues) {
  return [&transform, &eigenvalues](const TransformInput& in, Complex* out, const Blend::Multiplier& multiplier) {
    transform.apply(in, out, [&](Complex* entries, Index row) { multiplier(entries, eigenvalues.row(row)); });
  };
}

}  // namespace fnls
