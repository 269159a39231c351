// The operators beside K that act through the spectrum. Between walls they take a field to be zero outside, and act as
// in the whole space. The highest frequency of an axis has no sign, so there a symbol counts with the mean of its
// values at both signs.
#pragma once

#include "operator/symbol.hpp"

namespace fnls {

class FieldMultiplier {
 public:
  virtual ~FieldMultiplier() = default;
  /// Collective. `out` may be the input.
  virtual void apply(const TransformInput& in, Complex* out) const = 0;

  /// The largest modulus of the symbol, and its mean over the spectrum.
  double norm = 0, mean_modulus = 0;
};

/// The spectral derivative along an axis, or that of the elements' polynomials. `transform` is that of the grid's
/// embedding, and must outlive the result.
std::unique_ptr<FieldMultiplier> make_derivative(int axis, const Grid& grid, Transform& transform);

class Filter : public FieldMultiplier {
 public:
  /// Collective. Throws bad_input, naming the option, where the symbol is not finite.
  Filter(const Symbol& symbol, const std::string& option, const Grid& grid, Transform& transform);
  void apply(const TransformInput& in, Complex* out) const override;
  /// Whether the symbol is real at every wavenumber.
  bool is_hermitian() const { return hermitian_; }

 private:
  Transform& transform_;
  SymbolTable table_;
  bool hermitian_;
};

/// Collective. Whether σ(-k) = conj σ(k) at every wavenumber of the grid, so that the filter keeps real fields real.
bool keeps_fields_real(const Symbol& symbol, const Grid& grid);

}  // namespace fnls
