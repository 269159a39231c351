// The derivative of each operation, and the chain rule.
#include "formula/calculus.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

using Id = Builder::Id;

/// The partial derivatives of an operation, as formulas in its arguments a to d and its own value f. A null pointer
/// stands for a derivative that formulas cannot express.
struct Slopes {
  const char* operations;
  std::array<const char*, Operation::most_arguments> by_argument;
};

// clang-format off
const std::initializer_list<Slopes> slopes{
    {"exp", {"f"}}, {"expm1", {"f+1"}}, {"sqrt", {"1/(2*f)"}}, {"cbrt", {"1/(3*f^2)"}},
    {"pow", {"b*a^(b-1)", "f*log(a)"}},
    {"log", {"1/a"}}, {"log2", {"1/(log(2)*a)"}}, {"log10", {"1/(log(10)*a)"}}, {"log1p", {"1/(1+a)"}},
    {"sin", {"cos(a)"}}, {"cos", {"-sin(a)"}}, {"tan", {"1+f^2"}},
    {"sinh", {"cosh(a)"}}, {"cosh", {"sinh(a)"}}, {"tanh", {"sech(a)^2"}}, {"sech", {"-f*tanh(a)"}},
    // Written in the value, these hold on either side of a branch cut.
    {"asin", {"1/cos(f)"}}, {"acos", {"-1/sin(f)"}}, {"asinh", {"1/cosh(f)"}}, {"acosh", {"1/sinh(f)"}},
    {"atan", {"1/(1+a^2)"}}, {"atanh", {"1/(1-a^2)"}},
    {"atan2", {"b/(a^2+b^2)", "-a/(a^2+b^2)"}}, {"hypot", {"a/f", "b/f"}},
    {"erf", {"2/sqrt(pi)*exp(-a^2)"}}, {"erfc", {"-2/sqrt(pi)*exp(-a^2)"}},
    {"min", {"a<=b", "b<a"}}, {"max", {"b<=a", "a<b"}}, {"mod", {"1", "-floor(a/b)"}}, {"rem", {"1", "-trunc(a/b)"}},
    {"< <= == sign floor ceil trunc round", {"0", "0"}},
    {"airy", {nullptr, "mod(a,2) == 0 ? airy(a+1,b) : b*airy(a-1,b)"}},
    {"besselj", {nullptr, "(besselj(a-1,b)-besselj(a+1,b))/2"}},
    {"bessely", {nullptr, "(bessely(a-1,b)-bessely(a+1,b))/2"}},
    {"besseli", {nullptr, "(besseli(a-1,b)+besseli(a+1,b))/2"}},
    {"besselk", {nullptr, "-(besselk(a-1,b)+besselk(a+1,b))/2"}},
    {"hermite", {nullptr, "a > 0 ? 2*a*hermite(a-1,b) : 0"}},
    {"laguerre", {nullptr, nullptr, "a > 0 ? -laguerre(a-1,b+1,c) : 0"}},
    {"hyp1f1", {nullptr, nullptr, "a/b*hyp1f1(a+1,b+1,c)"}},
    {"hyp2f1", {nullptr, nullptr, nullptr, "a*b/c*hyp2f1(a+1,b+1,c+1,d)"}},
};
// clang-format on

/// The derivative of one step, from the derivatives of its arguments.
class ChainRule {
 public:
  ChainRule(Builder& builder, Id id, Steps changes)
      : builder_(builder), id_(id), step_(builder.step(id)), changes_(std::move(changes)) {}

  Id derivative() {
    const auto [a, b, c, d] = step_.arguments;
    const std::string& name = step_.operation->name;
    if (applies(step_, "+ - conj real imag ?finite dx dy dz integral")) return apply(name, changes_);
    if (name == "filter") return apply(name, {changes_[0], b});
    if (name == "where") return apply(name, {a, changes_[1], changes_[2]});
    if (name == "*") return apply("+", {apply("*", {changes_[0], b}), apply("*", {a, changes_[1]})});
    if (name == "/") return apply("/", {apply("-", {changes_[0], apply("*", {id_, changes_[1]})}), b});
    if (name == "?norm") return apply("*", {builder_.constant(2), along(a)});
    if (name == "abs") return along(apply("?finite", {apply("/", {a, id_})}));

    Id sum = builder_.constant(0);
    for (std::size_t k = 0; k < changes_.size(); ++k) {
      if (is_zero(builder_.step(changes_[k]))) continue;
      const Id slope = apply("?finite", {slope_by(k)});
      sum = apply("+", {sum, apply("*", {slope, changes_[k]})});
    }
    return sum;
  }

 private:
  Id apply(const std::string& operation, const Steps& arguments) { return simplified(builder_, operation, arguments); }

  /// Re(conj(direction) · the change of the first argument)
  Id along(Id direction) { return apply("real", {apply("*", {apply("conj", {direction}), changes_[0]})}); }

  Id slope_by(std::size_t argument) {
    const auto [a, b, c, d] = step_.arguments;
    if (step_.operation->name == "gamma") return apply("*", {id_, apply("?digamma", {a})});
    for (const Slopes& entry : slopes) {
      if (!applies(step_, entry.operations) || entry.by_argument[argument] == nullptr) continue;
      const Id e = id_;  // No formula of the table uses this letter.
      return parse(builder_, entry.by_argument[argument], Vocabulary(), {a, b, c, d, e, id_});
    }
    throw bad_input(step_.operation->name, " has no derivative by its argument number ", argument + 1,
                    "; keep the fields out of that argument");
  }

  Builder& builder_;
  const Id id_;
  const Program::Step step_;
  const Steps changes_;
};

}  // namespace

Steps differentiated(Builder& builder, const Steps& goals, const StepMap& changes) {
  const Id zero = builder.constant(0);
  StepMap derivatives = changes;
  const auto derivative_of = [&](Id id) { return derivatives.at(id); };
  const Steps changing = each(changes, &StepMap::value_type::first);
  for (const Id id : needed_for(builder.program(), goals, changing)) {
    if (derivatives.count(id) > 0) continue;
    const Steps of_arguments = each(arguments_of(builder.step(id)), derivative_of);
    const bool is_fixed =
        std::all_of(of_arguments.begin(), of_arguments.end(), [&](Id one) { return is_zero(builder.step(one)); });
    derivatives[id] = is_fixed ? zero : ChainRule(builder, id, of_arguments).derivative();
  }
  return substituted(builder, each(goals, derivative_of), {});
}

}  // namespace fnls
