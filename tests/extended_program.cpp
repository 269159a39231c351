// The program with a term that depends on phases, S = 0.3 ū, added through the public interface.
#include "fnls/program.hpp"

int main(int argc, char** argv) {
  return fnls::run_program(argc, argv, [](fnls::Problem& problem) {
    fnls::SourceTerm drive;
    drive.value = [](const fnls::Point&, double, const fnls::Complex* u, fnls::Complex* s) {
      s[0] = 0.3 * std::conj(u[0]);
    };
    drive.steady = true;
    problem.sources = {drive};
  });
}
