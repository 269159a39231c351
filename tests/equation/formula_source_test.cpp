// A source that is given as a formula: its derivative, its parts, its rates and its cost.
#include "equation/field_evaluator.hpp"
#include "equation/source_formula.hpp"
#include "fnls/formula.hpp"
#include "fnls/simulation.hpp"
#include "harness/dense.hpp"

namespace fnls {
namespace {

Problem with_source(const std::string& formula, const std::string& boundary = "periodic") {
  Problem problem;
  problem.rho = 0;
  problem.beta = 0.5;
  problem.grid = {7, 6};
  problem.domain = {-2, 3, -1, 2};
  problem.boundary = boundary;
  problem.ts_type = "rk4";
  FormulaReader for_kernel(problem);
  if (formula.find("m*") != std::string::npos) problem.kernel = for_kernel.kernel("1/(1+k^2)");
  problem.sources = {FormulaReader(problem).source(formula)};
  return problem;
}

/// Two random fields whose parts are below `size`.
Level random_level(const Equation& equation, unsigned seed, double size) {
  Level level = equation.make_level();
  for (std::size_t c = 0; c < level.size(); ++c) {
    level[c].u = my_part(equation.grid, random_field(equation.grid.points(), std::size_t{2} * seed + c));
    for (Complex& value : level[c].u) value *= size;
  }
  return level;
}

/// Collective. Calls add(targets) on zeros, and returns the whole of the first component.
Field first_sum(const Equation& equation, const std::function<void(const Targets&)>& add) {
  std::vector<Field> sums(equation.components.size(), Field(equation.grid.local_points()));
  add(targets_of(sums));
  equation.require_values();
  return whole_of(equation.grid, sums[0]);
}

Field derivative_at(Equation& equation, const Level& state, const Level& change) {
  equation.linearise_field_terms(state);
  return first_sum(equation, [&](const Targets& sums) { equation.add_field_derivatives(change, sums); });
}

/// The central difference of fourth order.
Field difference_at(const Equation& equation, const Level& state, const Level& change) {
  constexpr double step = 1e-5;
  return first_sum(equation, [&](const Targets& sums) {
    for (const auto& [offset, weight] : {std::pair(-2, 1), {-1, -8}, {1, 8}, {2, -1}}) {
      Level moved = state;
      for (std::size_t c = 0; c < moved.size(); ++c) {
        for (std::size_t j = 0; j < moved[c].u.size(); ++j) moved[c].u[j] += offset * step * change[c].u[j];
      }
      equation.add_field_terms(moved, weight / (12 * step), sums);
    }
  });
}

void expect_true_derivative(const std::string& formula, const std::string& boundary = "periodic") {
  Equation equation(PETSC_COMM_WORLD, with_source(formula + ";0", boundary), 2, PlanEffort::estimate);
  const Level state = random_level(equation, 1, 0.6);
  const Level change = random_level(equation, 2, 1);
  const Field expected = difference_at(equation, state, change);
  EXPECT_LT(relative_error(derivative_at(equation, state, change), expected), 1e-8) << formula;
}

TEST(FormulaSource, DifferentiatesFunctionsOfComplexNumbers) {
  const std::string names =
      "exp expm1 sqrt log log2 log10 log1p sin cos tan sinh cosh tanh sech asin acos atan asinh acosh atanh "
      "abs abs2 arg real imag conj";
  for (const std::string& name : split(names, ' ')) expect_true_derivative(name + "(u+0.3*conj(v))");
  for (const char* formula : {"u/v", "u^v", "u^5", "(x+2.5)^u", "n^0.7*u", "abs(u)^3*v", "where(x>0,u*v,conj(u))"})
    expect_true_derivative(formula);
}

TEST(FormulaSource, DifferentiatesFunctionsOfRealNumbers) {
  for (const char* formula : {"erf(n)",
                              "erfc(n)",
                              "cbrt(n)",
                              "gamma(1+n)",
                              "hypot(n1,n2)",
                              "atan2(n1,n2)",
                              "min(n1,n2)",
                              "max(n1,n2)",
                              "mod(n1,n2+0.1)",
                              "rem(n1,n2+0.1)",
                              "floor(5*n)*u",
                              "sign(real(v))*u",
                              "airy(n)",
                              "airybiprime(n)",
                              "besselj(0,n)",
                              "bessely(1,1+n)",
                              "besseli(0.5,1+n)",
                              "besselk(0,1+n)",
                              "hermite(3,n)",
                              "laguerre(3,0.5,n)",
                              "hyp1f1(0.5,1.5,n)",
                              "hyp2f1(0.5,1,1.5,-n)",
                              "asin(2+n)",
                              "acosh(n-3)"})
    expect_true_derivative(formula);
}

TEST(FormulaSource, DifferentiatesThroughOperators) {
  for (const char* boundary : {"periodic", "zero"}) {
    for (const char* formula : {"dx(n*u)*dy(conj(v))", "filter(kx+i*k,u*dx(n2))", "m*u", "v/integral(n*x^2)",
                                "dy(1/(1+n))", "filter(exp(-k^2),exp(u))"})
      expect_true_derivative(formula, boundary);
  }
}

TEST(FormulaSource, HasADerivativeWhereTheFieldVanishes) {
  for (const char* formula : {"abs(u)^2*u", "abs(u)*u", "sqrt(n)*u", "n^0.3*u", "abs(u)^1.5*v"}) {
    Equation equation(PETSC_COMM_WORLD, with_source(text("2*v+", formula, ";0")), 2, PlanEffort::estimate);
    const Level change = random_level(equation, 2, 1);
    const Field expected = whole_of(equation.grid, random_level(equation, 2, 2)[1].u);
    for (const double size : {0.0, 1e-170}) {
      const Field derivative = derivative_at(equation, random_level(equation, 1, size), change);
      EXPECT_LT(relative_error(derivative, expected), 1e-15) << formula << " at " << size;
    }
  }
}

Field value_of(Equation& equation, const FieldFormula& formula, const Level& level) {
  FieldEvaluator evaluator(formula, equation.grid, equation.laplacian().transform(),
                           equation.laplacian().medium_and_shape());
  evaluator.set_fields(level);
  return first_sum(equation, [&](const Targets& sums) { evaluator.write_to(sums); });
}

FieldFormula read(const std::string& formula, const Problem& problem = with_source("0")) {
  return SourceFormula({"-source", formula}, problem, 0).listed();
}

TEST(FormulaSource, FallsIntoItsParts) {
  Equation equation(PETSC_COMM_WORLD, with_source("0"), 2, PlanEffort::estimate);
  const Level level = random_level(equation, 1, 1);
  const FieldFormula whole = read("(2-i-n)*(u+x)+dx(y*conj(v)+u*v)/3+sin(u);0");
  for (const auto& [part, expected] : {std::pair(Part::forcing, "(2-i)*x;0"),
                                       {Part::linear, "(2-i)*u+dx(y*conj(v))/3;0"},
                                       {Part::nonlinear, "-n*(u+x)+dx(u*v)/3+sin(u);0"}}) {
    EXPECT_LT(relative_error(value_of(equation, whole.part(part), level), value_of(equation, read(expected), level)),
              1e-14)
        << expected;
  }
}

TEST(FormulaSource, IsZeroOutsideAShapeWhereItNeedsNoValue) {
  Problem problem = with_source("0", "zero");
  problem.shape = [](const Point& x) { return x[0] - 1; };
  Equation equation(PETSC_COMM_WORLD, problem, 2, PlanEffort::estimate);
  Level level = random_level(equation, 1, 1);
  equation.respond(level);
  const Field values = value_of(equation, read("dx(log(n1))+integral(u/u);0", problem), level);
  const Field expected = value_of(equation, read("where(x<1,dx(where(x<1,log(n1),0))+integral(x<1),0);0"), level);
  EXPECT_LT(relative_error(values, expected), 1e-14);
  EXPECT_EQ(values.back(), 0.0);
}

/// How many transforms, forward and back, one evaluation of a source takes.
int transforms_of(const std::string& formula) {
  const FieldFormula parsed = read(formula);
  const Steps steps = parsed.needed();
  const auto is_transform = [&](std::size_t k) { return applies(parsed.program.steps[k], "dx dy dz filter"); };
  return static_cast<int>(std::count_if(steps.begin(), steps.end(), is_transform));
}

TEST(FormulaSource, HasOneStepForARepeatedOperator) {
  EXPECT_EQ(transforms_of("dx(n1)*u;dx(abs(u)^2)*v+dx(u*conj(u))"), 1);
  EXPECT_EQ(transforms_of("filter(1/(1+k^2),u)*v;filter(1 / (1 + k**2), u)+filter(k,u)"), 2);
  EXPECT_EQ(transforms_of("dx(sech(x)*cos(t))*u"), 0);
}

TEST(FormulaSource, BoundsTheRateOfItsLinearPart) {
  const Equation mixing(PETSC_COMM_WORLD, with_source("x*v+0.5*conj(u)+n*u;u"), 2, PlanEffort::estimate);
  EXPECT_NEAR(mixing.bounds().mixing, 3 - 5.0 / 7 + 0.5, 1e-14);
  EXPECT_EQ(mixing.bounds().derivatives, 0);
  const Equation moving(PETSC_COMM_WORLD, with_source("3i*dy(u)"), 1, PlanEffort::estimate);
  EXPECT_NEAR(moving.bounds().derivatives, 3 * pi / 0.5, 1e-13);
}

TEST(FormulaSource, AddsToATermInCpp) {
  const auto final_field = [](const Problem& problem) {
    Simulation run(PETSC_COMM_WORLD, problem, {[](const Point& x) { return std::exp(Complex(-x[0] * x[0], x[1])); }});
    run.run(3);
    const Grid grid(PETSC_COMM_WORLD, axes_of(problem));
    return whole_of(grid, Field(run.field(0), run.field(0) + grid.local_points()));
  };
  Problem mixed = with_source("dx(n*u)");
  SourceTerm term;
  term.value = [](const Point& x, double t, const Complex* u, Complex* s) { s[0] = (x[1] + t) * std::conj(u[0]); };
  mixed.sources.push_back(term);
  EXPECT_LT(relative_error(final_field(mixed), final_field(with_source("dx(n*u)+(y+t)*conj(u)"))), 1e-14);
}

}  // namespace
}  // namespace fnls
