// Taking a formula of the fields apart into its forcing, its linear part and the rest.
#include "formula/field_formula.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

using Id = Builder::Id;

struct Parts {
  Id forcing, linear, nonlinear;
};

class Splitter {
 public:
  explicit Splitter(const FieldFormula& formula)
      : builder(formula.program), dependence_(formula.dependence()), zero_(builder.constant(0)) {
    for (const Id id : formula.needed()) parts[id] = split(id);
  }

  Builder builder;
  std::map<Id, Parts> parts;

 private:
  Id sum(Id a, Id b) { return simplified(builder, "+", {a, b}); }
  Id product(Id a, Id b) { return simplified(builder, "*", {a, b}); }

  Parts split(Id id) {
    const Program::Step step = builder.step(id);
    const auto [a, b, c, d] = step.arguments;
    if (!dependence_[id].fields) return {id, zero_, zero_};
    if (step.input) return {zero_, id, zero_};
    if (applies(step, "*")) return split_product(parts.at(a), parts.at(b));
    if (applies(step, "+ - conj real imag dx dy dz integral")) return distribute(step, std::nullopt);
    if (applies(step, "/ filter") && !dependence_[b].fields) return distribute(step, 1);
    if (applies(step, "where") && !dependence_[a].fields) return distribute(step, 0);
    return {zero_, zero_, id};
  }

  /// Applies to each part an operation that is linear in all its arguments but the one numbered `fixed`.
  Parts distribute(const Program::Step& step, std::optional<std::size_t> fixed) {
    Parts result{};
    for (Id Parts::*part : {&Parts::forcing, &Parts::linear, &Parts::nonlinear}) {
      Steps arguments = arguments_of(step);
      for (std::size_t k = 0; k < arguments.size(); ++k) {
        if (k != fixed) arguments[k] = parts.at(arguments[k]).*part;
      }
      result.*part = simplified(builder, step.operation->name, arguments);
    }
    return result;
  }

  Parts split_product(const Parts& a, const Parts& b) {
    const Id forcing = product(a.forcing, b.forcing);
    const Id linear = sum(product(a.forcing, b.linear), product(a.linear, b.forcing));
    const Id of_both = product(sum(a.linear, a.nonlinear), sum(b.linear, b.nonlinear));
    const Id of_one = sum(product(a.forcing, b.nonlinear), product(a.nonlinear, b.forcing));
    return {forcing, linear, sum(of_both, of_one)};
  }

  std::vector<Dependence> dependence_;
  Id zero_;
};

}  // namespace

FieldFormula FieldFormula::part(Part which) const {
  const Splitter splitter(*this);
  const auto part_of = [&](Id result) {
    const Parts& parts = splitter.parts.at(result);
    if (which == Part::forcing) return parts.forcing;
    return which == Part::linear ? parts.linear : parts.nonlinear;
  };
  return with(splitter.builder, each(results, part_of));
}

}  // namespace fnls
