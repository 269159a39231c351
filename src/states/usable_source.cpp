#include "states/usable_source.hpp"

#include "equation/source_formula.hpp"
#include "equation/source_structure.hpp"
#include "grid/geometry.hpp"
#include "support/errors.hpp"

namespace fnls {

void require_steady_source(const Problem& problem, const std::string& option) {
  const SourceFormula* source = source_formula_of(problem);
  if (source == nullptr) return;
  const Dependence on = source->listed().depends();
  if (on.white)
    throw bad_input(option, " needs a -source without white(), as nothing is stationary in noise; leave it out");
  if (!on.time) return;
  throw bad_input(option, " needs a -source without t. If it drives at one frequency w, leave out exp(-i*w*t) and add ",
                  "-w to -potential");
}

bool has_nonlocal_source(const Problem& problem) {
  const SourceFormula* source = source_formula_of(problem);
  return source != nullptr && source->listed().depends().nonlocal;
}

void require_source_for_stability(const Problem& problem) {
  if (!is_radial(problem) || !has_nonlocal_source(problem)) return;
  throw bad_input("-stability with -geometry ", problem.geometry,
                  " cannot tell how a -source with filter(), integral() ",
                  "or m acts on other angular numbers; write the term with -kernel and -nonlinearity or with ",
                  "-dispersion, or use a Cartesian grid");
}

void require_source_with_energy(const SourceStructure& source) {
  if (!source.energy) {
    throw bad_input("-ground_state needs a -source that comes from an energy E, as S_k = dE/d conj(u_k), and ",
                    source.too_long ? "this one is too long to tell" : "the formula shows none",
                    ". A component's source may have a factor of its own only with -rho 0 and no -nonlinearity, "
                    "-coupling or -rotation. ",
                    "Check the signs and factors, or use -stationary instead");
  }
  const auto is_negative = [](double factor) { return factor < 0; };
  if (std::any_of(source.energy->factors.begin(), source.energy->factors.end(), is_negative)) {
    throw bad_input("-ground_state: with this -source the components count towards the energy with opposite signs, ",
                    "so it has no minimum; check the signs, or use -stationary instead");
  }
  if (contains(source.energy->holds_kinetic, true)) {
    throw bad_input("-ground_state cannot minimise an energy that weights a component by its -dispersion, as that of ",
                    "this -source does; use -stationary instead");
  }
}

void require_linear_source(const SourceStructure& source, const std::string& option) {
  if (source.linear) return;
  if (source.is_real_linear()) {
    throw bad_input(option, " needs a -source without conj, real or imag of a field, since with those a mode has no ",
                    "single frequency; leave that part out");
  }
  throw bad_input(option, " needs a -source that is linear in the fields; leave out its other parts");
}

}  // namespace fnls
