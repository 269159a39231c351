#include "equation/nonlinearity_evaluator.hpp"

namespace fnls {
namespace {

double& member_of(Site& site, std::size_t number) {
  if (number == argument::effective_density) return site.n;
  if (number == argument::response) return site.m;
  return site.densities[number - argument::first_density];
}

}  // namespace

NonlinearityEvaluator::NonlinearityEvaluator(NonlinearityFunction f, const TermContext& context)
    : f_(std::move(f)), grid_(context.grid) {
  const Expression* expression = expression_of(f_);
  if (expression != nullptr) sweep_ = expression->on(grid_);
  for (std::size_t k = 0; k < argument::first_density + context.components; ++k) {
    if (k == argument::response && !context.problem.kernel) continue;
    if (expression == nullptr || expression->uses_variable(k)) used_.push_back(k);
  }
}

Block NonlinearityEvaluator::operator()(double time, Index first, Index count, const Arguments& arguments) {
  if (!sweep_) return point_by_point(time, first, count, arguments);
  if (sweep_time_ != time) sweep_->set_scalars(&time);
  sweep_time_ = time;
  return sweep_->block(first, count, arguments.data());
}

Block NonlinearityEvaluator::point_by_point(double time, Index first, Index count, const Arguments& arguments) {
  Site site{{}, time, 0, {}, 0};
  for (Index j = 0; j < count; ++j) {
    site.x = grid_.point(grid_.index_of(first + j));
    for (const std::size_t k : used_) member_of(site, k) = arguments[k][j];
    const Complex value = f_(site);
    values_.real[j] = value.real();
    values_.imaginary[j] = value.imag();
  }
  return {values_.real.data(), values_.imaginary.data()};
}

}  // namespace fnls
