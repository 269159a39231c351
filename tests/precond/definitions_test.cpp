// Each preconditioner against the dense matrix that defines it.
#include "harness/circulants.hpp"
#include "precond/linear_solver.hpp"

namespace fnls {
namespace {

const Complex i = imaginary_unit;

class Definitions : public testing::TestWithParam<std::vector<Index>> {
 protected:
  /// Checks that the preconditioner of these options applies the inverse of `p`.
  void expect(const std::string& options, const Matrix& p) {
    EXPECT_LT(relative_error(system.precondition(options, r), solve(p, r)), 1e-10) << options;
  }
  Matrix pmhss_diagonal(double omega) const {
    return diagonal_matrix(t.n, [&](Index j) { return (omega + 1 + d(j, j)) / (omega + d(j, j)); });
  }

  TestSystem system{problem_on(GetParam(), 1.6), 0.1, 0.5, 11};
  const Matrix &t = system.t, &d = system.d;
  const Matrix c = dense_circulant(system.equation.grid, t, "strang");
  const Field r = random_field(t.n, 12);
};

TEST_P(Definitions, Dncb) {
  expect("-pc_type dncb -pc_omega 0.25", 2 * ((0.25 + -1 * d) * (0.25 + i + c)));
  expect("-pc_type dncb -pc_omega 0.5 -pc_circulant hann",
         (0.5 + -1 * d) * (0.5 + i + dense_circulant(system.equation.grid, t, "hann")));
  const double automatic = std::sqrt(system.block.range().modulus());
  expect("-pc_type dncb", (0.5 / automatic) * ((automatic + -1 * d) * (automatic + i + c)));
}

TEST_P(Definitions, Dntb) { expect("-pc_type dntb -pc_omega 0.25", 2 * ((0.25 + -1 * d) * (0.25 + i + t))); }

TEST_P(Definitions, Pmhss) {
  expect("-pc_type pmhss -pc_omega 1.2", (1.0 / (1.0 - i)) * ((1.2 + t) * pmhss_diagonal(1.2)));
  expect("-pc_type cpmhss -pc_omega 1.2", (1.0 / (1.0 - i)) * ((1.2 + c) * pmhss_diagonal(1.2)));
  EXPECT_THROW(system.precondition("-pc_type cpmhss -pc_omega 0.1", r), Error);
}

TEST_P(Definitions, CirculantAndLu) {
  expect("-pc_type circulant", i + c);
  expect("-pc_type lu", i + t + -1 * d);
}

TEST_P(Definitions, DtauIsTauAfterTheDiagonal) {
  EXPECT_LT(
      relative_error(system.precondition("-pc_type dtau", r), system.precondition("-pc_type tau", solve(1 + i * d, r))),
      1e-13);
}

INSTANTIATE_TEST_SUITE_P(Grids, Definitions,
                         testing::Values(std::vector<Index>{3}, std::vector<Index>{35}, std::vector<Index>{48},
                                         std::vector<Index>{5, 8}, std::vector<Index>{3, 4, 5}));

TEST(Toeplitz, IsTheExactInverseAndFusesOnBothSides) {
  TestSystem system(problem_on({101}, 1.9, 4, 0.02), 0.1, 0.5, 13);
  const Matrix block = i + system.t + -1 * system.d;
  const Field x = random_field(101, 14);
  const VecHandle from = system.block.hollow_vec(), to = system.block.hollow_vec(), spare = system.block.hollow_vec();
  for (const std::string name : {"toeplitz", "dtoeplitz"}) {
    const Matrix p = name == "toeplitz" ? i + system.t : (1 + i * system.d) * (i + system.t);
    EXPECT_LT(relative_error(system.precondition("-pc_type " + name, x), solve(p, x)), 1e-11);
    LinearSolver solver(PETSC_COMM_WORLD, "", {name});
    solver.attach(system.block);
    PC pc = nullptr;
    check(KSPGetPC(solver.ksp(), &pc));
    for (const PCSide side : {PC_LEFT, PC_RIGHT}) {
      Field work(system.equation.grid.local_points());
      const auto fused = [&](const Complex* in, Complex* out) {
        check(PCApplyBAorAB(pc, side, Lending(from, in), Lending(to, out), Lending(spare, work.data())));
      };
      const Field expected = side == PC_LEFT ? solve(p, block * x) : block * solve(p, x);
      EXPECT_LT(relative_error(applied(system.equation.grid, fused, x), expected), 1e-10) << name;
    }
  }
}

TEST(Toeplitz, OnlyOurOwnFlexibleGmresTakesAProductFromTheLastApplication) {
  TestSystem system(problem_on({101}, 1.5), 0.1, 0.5, 19);
  const Matrix block = i + system.t + -1 * system.d, p = (1 + i * system.d) * (i + system.t);
  const Field r = random_field(101, 20);
  LinearSolver solver(PETSC_COMM_WORLD, "", {"dtoeplitz"});
  solver.attach(system.block);
  PC pc = nullptr;
  Mat own = nullptr;
  check(KSPGetPC(solver.ksp(), &pc));
  check(KSPGetOperators(solver.ksp(), &own, nullptr));
  const VecHandle from = system.block.hollow_vec(), to = system.block.hollow_vec();
  for (const std::string which : {"its own matrix", "another vector", "the block matrix"}) {
    const bool shortcut = which == "its own matrix";
    const auto product = [&](const Complex* in, Complex* out) {
      VecHandle z, twice;
      check(MatCreateVecs(system.block.mat(), z.out(), twice.out()));
      const Lending residual(from, in);
      check(PCApply(pc, residual, z));
      check(VecAXPY(twice, 2, z));
      if (which == "the block matrix") check(VecScale(z, 2));
      PetscLogDouble before = 0, after = 0;
      check(PetscGetFlops(&before));
      check(MatMult(which == "the block matrix" ? system.block.mat() : own, which == "another vector" ? twice : z,
                    Lending(to, out)));
      check(PetscGetFlops(&after));
      const bool took_no_transform = global_sum(PETSC_COMM_WORLD, after - before) == 0;
      EXPECT_EQ(took_no_transform, shortcut) << which;
    };
    const Field expected = ((shortcut ? 1.0 : 2.0) * block) * solve(p, r);
    EXPECT_LT(relative_error(applied(system.equation.grid, product, r), expected), 1e-11) << which;
  }
}

}  // namespace
}  // namespace fnls
