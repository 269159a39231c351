#include "fnls/formula.hpp"
#include "harness/dense.hpp"
#include "states/eigen/dense_spectrum.hpp"
#include "states/eigen/energy_bounds.hpp"
#include "states/eigen/mode_properties.hpp"
#include "states/eigen/modes.hpp"
#include "states/eigen/propagator.hpp"
#include "states/eigen/stability_analysis.hpp"
#include "support/lapack.hpp"

namespace fnls {
namespace {

/// Skips its tests in a build without SLEPc.
class EigenTest : public testing::Test {
 protected:
  void SetUp() override {
    try {
      read_eigen_options(PETSC_COMM_WORLD);
    } catch (const Error& error) {
      GTEST_SKIP() << error.what();
    }
  }
};

double distance_to_nearest(Complex value, const Field& values) {
  double distance = INFINITY;
  for (const Complex other : values) distance = std::min(distance, std::abs(other - value));
  return distance;
}

/// Copies the state of one object into another through an archive.
template <class Object>
void copy_through_archive(Object& from, Object& to) {
  SavedState state;
  Archive saving = Archive::saving_to(state);
  from.transfer(saving);
  Archive loading = Archive::loading_from(state);
  to.transfer(loading);
}

/// A trap on a line of points that does not divide among the ranks, with gain on one side and loss on the other.
struct Trap {
  static constexpr Index points = 43;

  static Problem problem(double gain) {
    Problem trap = problem_on({points}, 1.5);
    const double middle = (trap.domain[0] + trap.domain[1]) / 2;
    trap.potential = [=](const Point& x, double /*t*/) { return (x[0] - middle) * Complex(x[0] - middle, gain); };
    trap.steady_potential = true;
    return trap;
  }

  explicit Trap(double gain) : equation(PETSC_COMM_WORLD, problem(gain), 1, PlanEffort::estimate) {}

  Matrix dense() {
    const auto potential = [&](Index j) { return equation.problem.potential(equation.grid.point({j, 0, 0}), 0); };
    return dense_laplacian(equation) + diagonal_matrix(points, potential);
  }

  Equation equation;
  Watch watch;
  Linearisation linear{equation, watch};
};

TEST_F(EigenTest, ModesAreTheLowestEigenpairsOfTheDenseMatrix) {
  constexpr std::size_t count = 3;
  for (const double gain : {0.0, 0.4}) {
    Trap trap(gain);
    ModeSearch search(trap.linear, count);
    while (!search.finished()) search.advance();
    const Matrix matrix = trap.dense();
    Field levels = eigenvalues(Trap::points, matrix.entries);
    std::sort(levels.begin(), levels.end(), [](Complex a, Complex b) { return a.real() < b.real(); });
    for (std::size_t k = 0; k < count; ++k) {
      EXPECT_LT(std::abs(search.modes().levels[k] - levels[k]), 1e-8) << gain;
      const Field mode = whole_of(trap.equation.grid, search.modes().fields[k]);
      Field expected = mode;
      for (Complex& value : expected) value *= levels[k];
      EXPECT_LT(relative_error(matrix * mode, expected), 1e-7) << gain;
    }
  }
}

TEST_F(EigenTest, ModesAreTheSameIfSavedAfterEachPiece) {
  Trap trap(0);
  ModeSearch unbroken(trap.linear, 2);
  while (!unbroken.finished()) unbroken.advance();
  auto search = std::make_unique<ModeSearch>(trap.linear, 2);
  while (!search->finished()) {
    search->advance();
    auto next = std::make_unique<ModeSearch>(trap.linear, 2);
    copy_through_archive(*search, *next);
    search = std::move(next);
  }
  EXPECT_EQ(search->modes().levels, unbroken.modes().levels);
  EXPECT_EQ(search->modes().solves, unbroken.modes().solves);
}

/// The wave exp(i · winding · x) on a ring of length 2π, with α = 2 and f = ρn. Its ripple of wavenumber q has
/// λ = -2i · winding · q ± √(q² (2ρ - q²)).
struct PlaneWave {
  static constexpr Index points = 17;

  static Problem problem(double rho) {
    Problem ring;
    ring.alpha = 2;
    ring.rho = rho;
    ring.grid = {points};
    ring.domain = {0, 2 * pi};
    ring.boundary = "periodic";
    ring.space_order = 0;
    return ring;
  }

  PlaneWave(double rho, double winding) : equation(PETSC_COMM_WORLD, problem(rho), 1, PlanEffort::estimate) {
    state.u = equation.grid.sample([&](const Point& x) { return std::polar(1.0, winding * x[0]); });
    state.mu = {winding * winding - rho};
    linear.mu = {state.mu[0]};
    linear.move_to(state.u.data());
    linear.differentiate();
    linear.prepare();
    phase.add_null_vector(linear.phase_generator(0, state.u));
  }

  Equation equation;
  Watch watch;
  Linearisation linear{equation, watch};
  EigenOperator flow{linear, EigenOperator::Kind::flow};
  InvariantSubspace phase{flow};
  StateVector state;
};

Complex ripple(double rho, double winding, double q) {
  return Complex(0, 2 * winding * q) + std::sqrt(Complex(q * q * (2 * rho - q * q)));
}

TEST_F(EigenTest, TheDenseSpectrumHoldsTheRipplesOfAPlaneWave) {
  for (const double winding : {0, 1}) {
    const PlaneWave wave(1.5, winding);
    const FlowBlocks blocks(wave.phase, wave.state.u, 1);
    const DenseSpectrum spectrum(blocks, 1);
    for (const double q : {1, 2, 5})
      EXPECT_LT(distance_to_nearest(ripple(1.5, winding, q), spectrum.eigenvalues()), 1e-9) << winding << " " << q;
  }
}

/// Any field on a line has a flow with the field's symmetries, whether it is stationary or not.
struct FlowOfField {
  static Problem problem(const std::string& boundary, const std::string& potential) {
    Problem line;
    line.grid = {15};
    line.domain = {-3, 3};
    line.boundary = boundary;
    line.rho = 1;
    line.beta = 0.5;
    line.potential = FormulaReader(line).potential(potential);
    line.steady_potential = true;
    return line;
  }

  FlowOfField(const Problem& line, const std::vector<std::string>& fields)
      : equation(PETSC_COMM_WORLD, line, fields.size(), PlanEffort::estimate) {
    for (const std::string& formula : fields) {
      const Field one = equation.grid.sample(FormulaReader(line).initial_data(formula));
      u.insert(u.end(), one.begin(), one.end());
    }
    linear.move_to(u.data());
    linear.differentiate();
    linear.prepare();
  }

  Equation equation;
  Watch watch;
  Linearisation linear{equation, watch};
  EigenOperator flow{linear, EigenOperator::Kind::flow};
  Field u;
};

struct SymmetricField {
  const char *boundary, *potential;
  std::vector<std::string> fields;
  std::size_t blocks;
  bool reversible;
};

TEST_F(EigenTest, SymmetriesSplitTheDenseFlowAndKeepItsEigenpairs) {
  const std::vector<SymmetricField> cases{{"zero", "x^2", {"exp(0.7i)*x*sech(x)"}, 2, true},
                                          {"zero", "x^2+0.2i*x", {"sech(x)*exp(0.3i*x)"}, 1, true},
                                          {"zero", "x^2+0.2i", {"sech(x)"}, 2, false},
                                          {"zero", "x^2+1e-6*x+0.2i", {"sech(x)"}, 1, false},
                                          {"periodic", "0", {"2+cos(pi*(x-0.6)/3)"}, 2, true},
                                          {"zero", "x^2", {"sech(x)", "i*sech(x)"}, 4, true},
                                          {"zero", "x^2", {"sech(x-1)*exp(i*x^2)", "sech(x+1)*exp(i*x^2)"}, 2, false}};
  for (const SymmetricField& symmetric : cases) {
    SCOPED_TRACE(text(symmetric.potential, " ", symmetric.fields.front()));
    const FlowOfField field(FlowOfField::problem(symmetric.boundary, symmetric.potential), symmetric.fields);
    InvariantSubspace everything(field.flow);
    const FlowBlocks blocks(everything, field.u, 1);
    EXPECT_EQ(blocks.bases.size(), symmetric.blocks);
    EXPECT_EQ(blocks.reversible, symmetric.reversible);

    const DenseSpectrum spectrum(blocks, 1);
    everything.complete();
    everything.diagonalise();
    for (const Complex value : everything.eigenvalues())
      EXPECT_LT(distance_to_nearest(value, spectrum.eigenvalues()), 1e-8);
    for (const std::size_t k : {std::size_t{0}, spectrum.eigenvalues().size() - 1}) {
      const Eigenvector vector = spectrum.eigenvector(k);
      const double size = std::hypot(field.linear.norm(vector.real.data()), field.linear.norm(vector.imaginary.data()));
      EXPECT_LT(preconditioned_residual(field.flow, spectrum.eigenvalues()[k], vector, 1), 1e-9 * size);
    }
  }
}

TEST_F(EigenTest, TheEnergyProvesStabilityOnlyBelowTheThreshold) {
  EXPECT_TRUE(energy_rules_out_other_growth(PlaneWave(0.499, 0).phase, 1));
  EXPECT_FALSE(energy_rules_out_other_growth(PlaneWave(0.501, 0).phase, 1));
}

TEST_F(EigenTest, GrowingModesLieBelowTheBoundOnTheirFrequency) {
  const PlaneWave wave(1.5, 2);
  const double bound = highest_growing_frequency(wave.flow, 1, 1000);
  EXPECT_GT(bound, ripple(1.5, 2, 1).imag());
  EXPECT_LT(bound, 20);
}

// The ripple cos x + iλ cos x grows at the rate λ = √2.
TEST_F(EigenTest, BothPropagatorsMultiplyAModeByTheirFunctionOfItsEigenvalue) {
  const PlaneWave wave(1.5, 0);
  const Grid& grid = wave.equation.grid;
  const double rate = std::sqrt(2.0);
  const auto mode_times = [&](double factor) {
    return grid.sample([&](const Point& x) { return factor * std::cos(x[0]) * Complex(1, rate); });
  };
  const auto error_of_plan = [&](const PropagatorPlan& plan, double factor) {
    Field result(grid.local_points());
    FlowPropagator(wave.flow, plan).apply(mode_times(1).data(), result.data(), 1e-9);
    return relative_error(whole_of(grid, result), whole_of(grid, mode_times(factor)));
  };
  const PropagatorPlan chebyshev = plan_propagator(wave.flow, 1, 1e9, true);
  EXPECT_LT(error_of_plan(chebyshev, std::exp(rate * chebyshev.step)), 1e-8);
  PropagatorPlan cayley;
  cayley.shift = 3;
  EXPECT_LT(error_of_plan(cayley, (rate + 3) / (rate - 3)), 1e-8);
}

// The growing ripple has the frequency 8, and modes that do not grow lie nearer to the shift.
TEST_F(EigenTest, FollowingTheFlowFindsAFastOscillationThatGrowsSlowly) {
  constexpr double rho = 0.55;
  PlaneWave wave(rho, 4);
  EigenSearch eigensolver(wave.phase);
  GrowthSearch search(wave.phase, eigensolver);
  search.plan = plan_propagator(wave.flow, 1, 1e9, true);
  wave.phase.diagonalise();
  GrowthSearch::Progress progress = GrowthSearch::Progress::going_on;
  while (progress == GrowthSearch::Progress::going_on) progress = search.advance(0.1);
  EXPECT_EQ(progress, GrowthSearch::Progress::found_mode);
  EXPECT_LT(distance_to_nearest(ripple(rho, 4, 1), wave.phase.eigenvalues()), 1e-7);
}

TEST_F(EigenTest, FollowingTheFlowNeverBoundsGrowthBelowATrueRate) {
  constexpr double rho = 0.55;
  PlaneWave wave(rho, 4);
  EigenSearch eigensolver(wave.phase);
  GrowthSearch search(wave.phase, eigensolver);
  search.plan = plan_propagator(wave.flow, 1, 1e9, true);
  ASSERT_EQ(search.advance(1), GrowthSearch::Progress::reached_limit);
  EXPECT_GT(search.bound(), ripple(rho, 4, 1).real());
}

TEST_F(EigenTest, AnAnalysisGoesOnFromEachPiece) {
  struct Interruption {};
  struct Interrupter : Watch {
    void complete_piece() override { throw Interruption(); }
  } watch;
  PlaneWave wave(1.5, 1);
  Linearisation linear(wave.equation, watch);
  auto analysis = std::make_unique<StabilityAnalysis>(linear, wave.state, 2);
  while (!analysis->finished()) {
    EXPECT_THROW(analysis->run(), Interruption);
    auto next = std::make_unique<StabilityAnalysis>(linear, wave.state, 2);
    copy_through_archive(*analysis, *next);
    analysis = std::move(next);
  }
  EXPECT_EQ(analysis->result().verdict, Verdict::unstable);
  EXPECT_LT(std::abs(analysis->result().eigenvalues.at(0) - ripple(1.5, 1, 1)), 1e-8);
}

}  // namespace
}  // namespace fnls
