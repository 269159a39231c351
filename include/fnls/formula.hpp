#pragma once

#include <functional>
#include <string>

#include "fnls/error.hpp"
#include "fnls/problem.hpp"

namespace fnls {

/// Turns formulas, written as for the program's options, into the functions of a Problem. Unlike a lambda, such a
/// function is evaluated many points at a time, and tells fnls whether it is real, steady or comes from an energy.
///
/// Each method throws Error for a faulty formula. `name` stands in its messages, and sets its noise() apart from that
/// of other formulas.
class FormulaReader {
 public:
  /// The formulas get their axes, their constants, and the values of alpha, gamma, rho and beta from the problem as it
  /// is now.
  explicit FormulaReader(Problem problem, Index seed = 0);

  /// V, in the coordinates and t.
  std::function<Complex(const Point&, double)> potential(const std::string& formula,
                                                         const std::string& name = "-potential");
  /// f, in n, m, n1, n2, ..., the coordinates and t.
  std::function<Complex(const Site&)> nonlinearity(const std::string& formula,
                                                   const std::string& name = "-nonlinearity");
  /// S, as a term for Problem::sources: one formula, or a list with one for each component. Set the kernel first if it
  /// uses m.
  SourceTerm source(const std::string& formula, const std::string& name = "-source");
  /// These two are symbols, in kx, ky, kz and their norm k. A dispersion may use t too, which a lambda cannot.
  std::function<Complex(const Point&)> dispersion(const std::string& formula, const std::string& name = "-dispersion");
  std::function<Complex(const Point&)> kernel(const std::string& formula, const std::string& name = "-kernel");
  /// These three are functions of the coordinates.
  std::function<double(const Point&)> medium(const std::string& formula, const std::string& name = "-medium");
  std::function<double(const Point&)> shape(const std::string& formula, const std::string& name = "-shape");
  std::function<Complex(const Point&)> initial_data(const std::string& formula, const std::string& name = "-u0");

  /// A real function of t, for Problem::gamma_factor. Unlike a lambda, it tells fnls where it jumps.
  std::function<double(double)> gamma_factor(const std::string& formula, const std::string& name = "-gamma");
  /// The new fields, written like a source.
  FieldMap map(const std::string& formula, const std::string& name = "-map");

  /// Whether any formula so far has used noise(), and so depends on the seed and on the grid.
  bool has_used_noise() const { return has_used_noise_; }

 private:
  Problem problem_;
  Index seed_;
  bool has_used_noise_ = false;
};

}  // namespace fnls
