#include "equation/nonlinearity_data.hpp"

#include "equation/nonlinearity.hpp"
#include "support/text.hpp"

namespace fnls {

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

std::function<Complex(const Site&)> nonlinearity_of(const Expression& formula) {
  GridNonlinearity f;
  f.at_site = [formula](const Site& site) {
    std::array<double, 2 + most_components> variables{site.n, site.m};
    std::copy(site.densities.begin(), site.densities.end(), &variables[2]);
    return formula(site.x, site.t, variables.data());
  };
  f.on = [formula](const Grid& grid) {
    return [sweep = formula.on(grid), known = std::optional<double>()](
               double time, Index first, Index count, const GridNonlinearity::Arguments& arguments) mutable {
      if (std::exchange(known, time) != time) sweep.set_scalars(&time);
      const Block values = sweep.block(first, count, arguments.data());
      return GridNonlinearity::Result(values.real, values.imaginary);
    };
  };
  for (std::size_t k = 0; k < f.uses.size(); ++k) f.uses[k] = formula.uses_variable(k);
  f.complex = formula.formula().is_complex();
  f.uniform = !formula.uses_position() && !formula.uses_time();
  f.degree = formula.formula().degree();
  return f;
}

}  // namespace fnls
