#include "options/command_line.hpp"

#include "options/schema.hpp"
#include "report/console.hpp"

namespace fnls {
namespace {

constexpr const char* introduction = R"(fnls solves the space-fractional (coupled) nonlinear Schrodinger equations

    i du_k/dt = K u_k + V u_k - f u_k - sum_l kappa_kl u_l - Omega L_z u_k

for up to 16 components, in 1, 2 or 3 dimensions: between walls, on a periodic box or in the whole space. By default
K = gamma (-Laplacian)^(alpha/2) and f = rho n, where n is |u_k|^2 plus beta times the other components' densities.

Examples:
  mpirun -n 2 fnls                                 the coupled problem of Zhang, Yang and Chen
  fnls -alpha 2 -rho 2 -u0 'sech(x)*exp(2i*x)' -space_order 8 -ts_type cn4 -output soliton.h5
  mpirun -n 8 fnls -grid 512,512 -domain -10,10 -u0 '(x+i*y)*exp(-x^2-y^2)' -max_walltime 01:00:00
  fnls -nonlinearity 'n/(1+n)' -u0 '2*sech(x);0' -coupling 1 -observe 'right=n*(x>0)'
  fnls -ground_state -mass 1 -potential 'x^2' -output trapped.h5
  fnls -stationary -rho 1 -u0 'sech(x)' -chemical_potential -1 -family -4 -stability 4
  fnls -stationary -rho 1 -u0 'sech(x)' -chemical_potential -1 -alpha 2 -family_parameter alpha -family 1.5
  fnls -modes 5 -potential 'x^2'
  fnls -bands 4 -domain 0,pi -potential '6*sin(x)^2'
  fnls -ground_state -geometry polar -winding 1 -boundary infinite -domain 0,8 -rho 1 -chemical_potential -1
  mpirun -n 8 fnls -scan 'alpha=1.2:2:5;rho=-2,2' -output scan.h5
  fnls -restart fnls.checkpoint.h5
  fnls-plot fnls.h5

EXPR is a formula in x, y, z and r, as in Python, MATLAB, Julia or Mathematica. A number may be one too, such as pi/2.
A list like 'a;b;c' gives each component its own -u0, -alpha, -riesz, -gamma, -dispersion, -potential,
-nonlinearity or -kick.
)";

/// The help of each option begins in this column.
constexpr std::size_t usage_width = 32;

constexpr const char* exit_codes =
    "Exit codes: 0 done, 2 bad input, 3 a solve failed, 4 a file could not be written, 85 stopped with a checkpoint.";

}  // namespace

bool answer_questions(MPI_Comm comm, const std::vector<Option>& given) {
  const Console console(comm);
  if (find_option(given, "-help") == nullptr) {
    if (find_option(given, "-version") == nullptr) return false;
    console.say("fnls " + program_version());
    return true;
  }
  console.say(introduction);
  // The Python package reads the options from these lines, by the two spaces before a name and after its usage.
  for (const OptionGroup& group : described_options()) {
    console.say(group.title + ":");
    for (const OptionEntry& entry : group.entries) {
      std::string usage = text("  ", entry.name, " ", entry.placeholder);
      usage.resize(std::max<std::size_t>(usage.size() + 2, usage_width), ' ');
      console.say(text(usage, entry.help, " [", entry.fallback, "]"));
    }
    console.say("");
  }
  console.say("PETSc's -ksp_* options, below, apply too. LICD's first step takes -start_ksp_* and -start_pc_*.");
  console.say("Newton's method takes PETSc's -snes_*, and the eigensolver SLEPc's -eps_* and -st_ksp_*.\n");
  console.say(exit_codes);
  console.say("");
  // With -help set, PETSc lists the options of each solver that is made.
  check(PetscOptionsSetValue(nullptr, "-help", nullptr));
  const LinearSolver solver(comm, "", {"tau"});
  return true;
}

bool print_points(MPI_Comm comm, const Problem& problem) {
  if (!options::flag("-print_points").value_or(false)) return false;
  const std::vector<Axis> axes = axes_of(problem);
  std::vector<std::string> lines;
  for (std::size_t a = 0; a < axes.size(); ++a) {
    for (Index j = 0; j < axes[a].points; ++j)
      lines.push_back(text(axis_names(problem)[a], " ", exact(axes[a].coordinate(j))));
  }
  Console(comm).say(join(lines, "\n"));
  return true;
}

}  // namespace fnls
