#include "equation/nonlinearity.hpp"
#include "equation/potential.hpp"
#include "equation/source_formula.hpp"
#include "fnls/formula.hpp"
#include "formula/constant_names.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

/// The variables of f, in the order of its arguments.
Vocabulary nonlinear_names() {
  Vocabulary names;
  names.variables = {"n", "m"};
  for (std::size_t c = 0; c < most_components; ++c) {
    names.variables.push_back(text("n", c + 1));
    names.absent.push_back({component_name(c), text("f depends on the densities alone; write n", c + 1, " for |",
                                                    component_name(c), "|^2")});
  }
  names.hint = "f may use n, n1, n2, ..., m, x, y, z and t; put a number in the place of any other name";
  return names;
}

/// The result is NaN wherever the function is complex, which its user then reports.
std::function<double(const Point&)> as_real(std::function<Complex(const Point&)> function) {
  return [function = std::move(function)](const Point& x) {
    const Complex value = function(x);
    return value.imag() == 0 ? value.real() : NAN;
  };
}

}  // namespace

FormulaReader::FormulaReader(Problem problem, Index seed) : problem_(std::move(problem)), seed_(seed) {
  check_box(problem_);
  for (const auto& [name, value] : problem_.constants) {
    check_constant_name("Problem::constants", name);
    if (!std::isfinite(std::abs(value)))
      throw bad_input("Problem::constants: ", name, " is not finite; give it a number");
  }
}

std::function<Complex(const Point&, double)> FormulaReader::potential(const std::string& formula,
                                                                      const std::string& name) {
  const Expression expression({name, formula}, problem_, seed_, true);
  has_used_noise_ |= expression.uses_noise();
  GridPotential potential;
  potential.formula = expression;
  potential.steady = !expression.uses_time();
  potential.on = [expression](const Grid& grid) {
    return [sweep = expression.on(grid)](double time, double* real, double* imaginary) mutable {
      return sweep(&time, real, imaginary);
    };
  };
  return potential;
}

std::function<Complex(const Site&)> FormulaReader::nonlinearity(const std::string& formula, const std::string& name) {
  const Expression expression({name, formula}, problem_, seed_, nonlinear_names());
  has_used_noise_ |= expression.uses_noise();
  return NonlinearityFormula{expression};
}

SourceTerm FormulaReader::source(const std::string& formula, const std::string& name) {
  SourceTerm term;
  term.formula = std::make_shared<const SourceFormula>(Option{name, formula}, problem_, seed_);
  const Dependence dependence = term.formula->listed().depends();
  term.steady = !dependence.time && !dependence.white;
  has_used_noise_ |= term.formula->listed().program.uses_noise;
  return term;
}

std::function<Complex(const Point&)> FormulaReader::dispersion(const std::string& formula, const std::string& name) {
  return SymbolFormula({name, formula}, problem_, true);
}

std::function<double(double)> FormulaReader::gamma_factor(const std::string& formula, const std::string& name) {
  return GammaFormula({name, formula}, problem_);
}

FieldMap FormulaReader::map(const std::string& formula, const std::string& name) {
  FieldMap map;
  map.formula = source(formula, name).formula;
  if (map.formula->listed().depends().white)
    throw bad_input(name, " acts at an instant, where white() has no value; put that noise into -source");
  return map;
}

std::function<Complex(const Point&)> FormulaReader::kernel(const std::string& formula, const std::string& name) {
  return SymbolFormula({name, formula}, problem_);
}

std::function<double(const Point&)> FormulaReader::medium(const std::string& formula, const std::string& name) {
  return as_real(initial_data(formula, name));
}

std::function<double(const Point&)> FormulaReader::shape(const std::string& formula, const std::string& name) {
  return as_real(initial_data(formula, name));
}

std::function<Complex(const Point&)> FormulaReader::initial_data(const std::string& formula, const std::string& name) {
  const Expression expression({name, formula}, problem_, seed_, false);
  has_used_noise_ |= expression.uses_noise();
  return expression;
}

}  // namespace fnls
