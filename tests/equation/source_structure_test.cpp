// What the algebra proves of a -source, and the near misses that it must not mistake for those properties.
#include "equation/source_structure.hpp"

#include "fnls/formula.hpp"
#include "harness/dense.hpp"
#include "observe/diagnostics.hpp"
#include "states/linearisation.hpp"

namespace fnls {
namespace {

using Words = std::vector<std::string>;

Problem plane(const std::string& boundary = "periodic") {
  Problem problem;
  problem.rho = 0;
  problem.grid = {14, 11};
  problem.domain = {-4, 4};
  problem.boundary = boundary;
  return problem;
}

Problem with_source(Problem problem, const std::string& source) {
  problem.sources.push_back(FormulaReader(problem).source(source));
  return problem;
}

std::size_t count_of(const std::string& source) { return 1 + std::count(source.begin(), source.end(), ';'); }

SourceStructure structure_of(const std::string& source, const Problem& problem = plane()) {
  return {with_source(problem, source), count_of(source)};
}

std::string sums_in(const PhaseSymmetries& symmetries) {
  Words sums;
  for (std::size_t g = 0; g < symmetries.count(); ++g) sums.push_back(symmetries.describe(g, ""));
  return join(sums, ", ");
}

std::string phases_of(const std::string& source) {
  PhaseSymmetries phases(count_of(source));
  structure_of(source).restrict_phases(phases);
  return sums_in(phases);
}

std::string masses_of(const std::string& source) {
  PhaseSymmetries masses(count_of(source));
  structure_of(source).restrict_masses(masses);
  return sums_in(masses);
}

const char* const spin_orbit = "dx(v)-i*dy(v)-n1*u; -dx(u)-i*dy(u)-n2*v";
const char* const four_waves = "-2*conj(u)*v*u3; -u^2*conj(u3); -u^2*conj(v)";

/// Each of these is the gradient of an energy.
const Words gradients{"-n*u",
                      "-conj(u)*v; -v-u^2/2",
                      "-exp(i*x)*conj(u)*v; -u^2/(2*exp(i*x))",
                      four_waves,
                      spin_orbit,
                      "0.3*conj(u)",
                      "(1+2i)*exp(-r^2)-n*u",
                      "-filter(exp(-k^2)*cos(kx),n)*u",
                      "filter(kx^3+abs(ky)+sign(kx),u)",
                      "i*(x*dy(u)-y*dx(u))",
                      "-dx((2+cos(x))*dx(u))",
                      "-u*dx(dx(n))",
                      "integral(n)*u+sech(r)*integral(sech(r)*u)",
                      "-n*u/(1+n)",
                      "u*log(n)",
                      "-abs(u)^1.3*u",
                      "-sqrt(1+n)*u; -sqrt(1+n)*v",
                      "2*conj(u)*v*cos(real(u^2*conj(v))); u^2*cos(real(u^2*conj(v)))",
                      "sin(real(u))",
                      "filter(exp(i*kx),v); filter(exp(-i*kx),u)"};

TEST(SerialSourceStructure, PhaseSymmetries) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"-conj(u)*v; -v-u^2/2", "u + 2 v"},
      {"-conj(u)*dx(v)*integral(n); filter(1/(1+k^2),u^2)", "u + 2 v"},
      {"conj(v); conj(u)", "u - v"},
      {four_waves, "u + 2 u3, v - u3"},
      {"-u*real(v); -n1", "u"},
      {"where(abs(u)>1,u,i*u)*tanh(n2); v/(1+n)", "u, v"},
      {"n*u+1e-20*conj(u)", ""},
      {"n*u+1e-20", ""},
      {"n*u+(n>1e9)", ""},
      {"sqrt(u^2)", ""},
      {"u*exp(real(u))", ""}};
  for (const auto& [source, phases] : cases) EXPECT_EQ(phases_of(source), phases) << source;
}

TEST(SerialSourceStructure, ConservedMasses) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"-conj(u)*v; -v-u^2/2", "u + 2 v"},
      {"-conj(u)*v; -u^2", "u + v"},
      {"-conj(u)*filter(k,v); -filter(k,u^2)/2", "u + 2 v"},
      {"-u*real(v); -n1", "u"},
      {"-i*dx(n*u)", "u"},
      {"i*n*dx(u)+i*n^2*dy(u)", "u"},
      {"u*dx(n)", "u"},
      {"u*filter(kx,n)", "u"},
      {"n*u*(1+x+y+t+sin(x)+sin(y))^8*(2+x+cos(y)+cos(t))^8", "u"},
      {"i*(x*dx(u)+u/2)", "u"},
      {"u*real(u)*cos(t)", "u"},
      {"i*u*(n-integral(n^2)/integral(n))", "u"},
      {"i*n2*u; -i*n1*v", "u + v"},
      {"white()*u", "u"}};
  for (const auto& [source, masses] : cases) EXPECT_EQ(masses_of(source), masses) << source;
}

TEST(SerialSourceStructure, NearMissesConserveNoMass) {
  for (const char* source :
       {"(1+1e-9i)*n*u", "n*u+1e-30i*u", "dx(n*u)", "i*x*dx(u)", "i*sech(x)*dx(n*u)", "i*u/n", "i*u/integral(n)",
        "u*sqrt(1-n)", "u*log(x)", "filter(sqrt(kx),u)", "u*filter(i*k,n)", "n*u+i*u*(n>1e9)", "u*exp(i*t)", "conj(u)",
        "i*white()*u", "white()", "-conj(u)*v; -i*u^2/2", "-exp(i*x)*conj(u)*v; -exp(i*x)*u^2/2", "dx(v); i*dx(u)"})
    EXPECT_EQ(masses_of(source), "") << source;
}

TEST(SerialSourceStructure, GradientsAreRecognised) {
  for (const std::string& source : gradients) {
    EXPECT_TRUE(structure_of(source).is_gradient()) << source;
    EXPECT_TRUE(structure_of(source, plane("zero")).is_gradient()) << source;
  }
}

TEST(SerialSourceStructure, NearMissesHaveNoEnergy) {
  for (const char* source :
       {"-i*dx(n*u)", "u*dx(n)", "i*n*u", "dx(u)", "x*dx(dx(u))", "i*x*dx(u)", "filter(exp(i*kx),n)*u", "i/conj(u)",
        "filter(kx,conj(u))", "filter(k,n*u)", "u*integral(x*n)", "u^2", "v; 0", "-n2^2*u; -n1^2*v", "u/(n+n^2)",
        "white()*u", "dx(v)-i*dy(v); -dx(u)+i*dy(u)", "-conj(u)*v-n2*u; -u^2/2-1.000001*n1*v"})
    EXPECT_FALSE(structure_of(source).energy) << source;
}

TEST(SerialSourceStructure, WeightsNeedAnEquationThatCanTakeThem) {
  const char* const source = "-conj(u)*v; -u^2";
  EXPECT_EQ(structure_of(source).energy.value().factors, (std::vector<double>{1, 0.5}));
  Problem with_kerr_term = plane();
  with_kerr_term.rho = 1;
  EXPECT_FALSE(structure_of(source, with_kerr_term).energy);
}

TEST(SerialSourceStructure, AWeightHoldsKOnlyInAPeriodicBox) {
  const auto energy_of = [](const char* boundary, const char* symbol) {
    Problem problem = plane(boundary);
    problem.components.resize(2);
    problem.components[1].dispersion = FormulaReader(problem).dispersion(symbol);
    return structure_of("-u*real(v); -filter(1/sqrt(1+k^2),n1)", problem).energy;
  };
  const EnergyWeights weights = energy_of("periodic", "sqrt(1+k^2)").value();
  EXPECT_EQ(weights.factors, (std::vector<double>{1, 0.5}));
  EXPECT_EQ(weights.holds_kinetic, (std::vector<bool>{false, true}));
  EXPECT_FALSE(energy_of("zero", "sqrt(1+k^2)"));
  EXPECT_FALSE(energy_of("periodic", "sqrt(2+k^2)"));
}

TEST(SerialSourceStructure, LinearityAndDegree) {
  EXPECT_TRUE(structure_of("x*dy(v)+conj(conj(u)); integral(u)").linear);
  EXPECT_TRUE(structure_of("real(u)+i*imag(u)").linear);
  for (const char* source : {"conj(u)", "u+1", "abs(u)", "u^2/conj(u)", "u+1e-30*n*u"})
    EXPECT_FALSE(structure_of(source).linear) << source;
  EXPECT_EQ(structure_of("1+u*filter(k,n)^2").polynomial_degree(), 5);
  EXPECT_EQ(structure_of("abs(u)*u").polynomial_degree(), std::nullopt);
}

TEST(SerialSourceStructure, ShiftsAndTurns) {
  const auto motions_of = [](const char* source) {
    const SourceStructure structure = structure_of(source);
    return text(structure.commutes_with(Motion::shift(0)) ? "x" : "",
                structure.commutes_with(Motion::shift(1)) ? "y" : "",
                structure.commutes_with(Motion::turn(0, 1)) ? "t" : "");
  };
  const std::vector<std::pair<const char*, const char*>> cases{{"u*(dx(n)^2+dy(n)^2)+filter(k^1.5,u)", "xyt"},
                                                               {"x*dy(u)-y*dx(u)+sech(r)", "t"},
                                                               {"filter(kx^2+1.000001*ky^2,u)", "xy"},
                                                               {"u*(x>1e9)", "y"},
                                                               {"u*integral(y*n)", "x"},
                                                               {spin_orbit, "xy"}};
  for (const auto& [source, motions] : cases) EXPECT_EQ(motions_of(source), motions) << source;
}

TEST(SerialSourceStructure, SixteenComponentsAreNotTooMany) {
  Words sources;
  for (std::size_t c = 0; c < most_components; ++c) sources.push_back("(n+filter(k,n))*" + component_name(c));
  const SourceStructure structure = structure_of(join(sources, ";"));
  EXPECT_FALSE(structure.too_long);
  EXPECT_TRUE(structure.is_gradient());
}

TEST(SerialSourceStructure, AFormulaThatIsTooLongHasNoProperties) {
  const SourceStructure structure =
      structure_of("(u+conj(u)+x+y+t+sin(x)+sin(y)+sin(t)+n+dx(u)+dy(u))^8*(1+u+x+dx(n))^8");
  EXPECT_TRUE(structure.too_long);
  EXPECT_FALSE(structure.energy);
  EXPECT_FALSE(structure.commutes_with(Motion::shift(0)));
}

// The semi-vortex (f(r), g(r) e^{iθ}) is at rest under this turn, so the charge of v is less by 1.
TEST(SourceStructure, SpinOrbitCouplingTurnsThePhasesToo) {
  Equation equation(PETSC_COMM_WORLD, with_source(plane(), spin_orbit), 2, PlanEffort::estimate);
  const auto charges = equation.charges_under(Motion::turn(0, 1), equation.make_level()).value();
  EXPECT_EQ(charges[1] - charges[0], -1);

  Problem coupled = plane();
  coupled.coupling = {{1}};
  Equation with_coupling(PETSC_COMM_WORLD, with_source(coupled, spin_orbit), 2, PlanEffort::estimate);
  EXPECT_FALSE(with_coupling.charges_under(Motion::turn(0, 1), with_coupling.make_level()));
}

/// Returns the slope of the reported energy along a change of the fields, over 2 Re⟨F(u), change⟩.
double slope_over_work(const Problem& problem, std::size_t components) {
  Equation equation(PETSC_COMM_WORLD, problem, components, PlanEffort::estimate);
  const auto fields = [&](double along_change) {
    std::vector<Field> all;
    for (std::size_t c = 0; c < components; ++c) {
      all.push_back(equation.grid.sample([&](const Point& x) {
        const double number = static_cast<double>(c) + 1;
        const Complex change = std::polar(1 / (2 + x[1] * x[1]), x[0] + number * x[1] + 1);
        return std::polar(2 / (1 + x[0] * x[0] + number * x[1] * x[1]), number * x[0]) + along_change * change;
      }));
    }
    return level_of(std::move(all), equation.grid.local_points());
  };
  const auto energy = [&](double along_change) {
    Level level = fields(along_change);
    equation.measure(level);
    return Diagnostics(equation).measure(level).energy.sum();
  };
  Watch unwatched;
  Linearisation linear(equation, unwatched);
  const Field u = stack_of(fields(0));
  Field value(u.size());
  linear.move_to(u.data());
  linear.apply(u.data(), value.data());
  const Complex work =
      linear.product(value.data(), stack_of(fields(1)).data()) - linear.product(value.data(), u.data());
  constexpr double step = 1e-5;
  return (energy(step) - energy(-step)) / (2 * step) / (2 * equation.grid.cell() * work.real());
}

TEST(SourceEnergy, ItsSlopeIsTheSource) {
  for (const std::string& source : gradients)
    EXPECT_NEAR(slope_over_work(with_source(plane(), source), count_of(source)), 1, 1e-6) << source;
  EXPECT_NEAR(slope_over_work(with_source(plane("zero"), spin_orbit), 2), 1, 1e-6);
}

}  // namespace
}  // namespace fnls
