#include "equation/slope.hpp"

namespace fnls {

void store_slopes(Equation& equation, double time, Densities& densities, Level& level) {
  equation.move_to(time);
  equation.refresh(level);
  for (std::size_t c = 0; c < level.size(); ++c) {
    double* const product = parts(level[c].product.data());
    set_scaled(2 * equation.grid.local_points(), equation.laplacian(c).present_factor(), product, product);
  }
  equation.add_field_terms(level, 1, targets_of(level, &FieldWithProduct::product));
  LocalTerm w;
  in_stretches(equation.grid.local_points(), Densities::longest, [&](Index first, Index count) {
    densities.read(level, level, first, count);
    for (std::size_t c = 0; c < level.size(); ++c) {
      equation.evaluate(c, densities, w);
      const Complex* const u = &level[c].u[first];
      Complex* const product = &level[c].product[first];
      for (Index j = 0; j < count; ++j) {
        const Complex sum = product[j] + Complex(w.real[j], w.imaginary[j]) * u[j];
        product[j] = {sum.imag(), -sum.real()};
      }
    }
  });
}

}  // namespace fnls
