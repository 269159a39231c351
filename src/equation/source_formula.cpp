#include "equation/source_formula.hpp"

#include "equation/coefficients.hpp"
#include "equation/field_reader.hpp"
#include "formula/bloch_formula.hpp"
#include "formula/white_parts.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

/// The names of single components, which one formula for all must not use, each with the remedy.
std::vector<Definition> names_needing_a_list(const std::string& option, std::size_t components) {
  std::vector<Definition> absent;
  for (std::size_t c = components == 1 ? 1 : 0; c < most_components; ++c) {
    for (const std::string& name : {component_name(c), text("u", c + 1), text("n", c + 1)}) {
      const std::string cause = components == 1 ? text(name, " is of a further component")
                                                : text(name, " is one of the run's ", components, " components");
      absent.push_back({name, text(cause, "; give ", option, " a formula for each, as in 'v;u' or 'u;0'",
                                   components == 2 ? ", or give -u0 alone for one component" : "")});
    }
  }
  return absent;
}

}  // namespace

SourceFormula::SourceFormula(Option option, Problem read_for, Index noise_seed)
    : list(std::move(option)), problem(std::move(read_for)), seed(noise_seed), items_(split(list.value, ';')) {
  if (items_.size() > 1 && trimmed(items_.back()).empty()) items_.pop_back();
  if (items_.empty()) items_.emplace_back();
  if (items_.size() > most_components)
    throw bad_input(list.name, " lists ", items_.size(), " values, but a run takes at most ", most_components);
  listed_ = for_components(items_.size());
  require_linear_in_white(listed_);
}

FieldFormula SourceFormula::for_components(std::size_t count) const {
  const bool is_list = items_.size() > 1;
  if (is_list && items_.size() != count) {
    throw bad_input(list.name, " lists ", items_.size(), " values, but the run has ", count,
                    count == 1 ? " component" : " components", "; give one for each");
  }
  const std::vector<Definition> absent = is_list ? std::vector<Definition>() : names_needing_a_list(list.name, count);
  FieldReader reader(list.name, problem, count, seed);
  for (std::size_t c = 0; c < count; ++c) {
    const std::string name = is_list || c > 0 ? text(list.name, " (", component_name(c), ")") : list.name;
    reader.read_term({name, items_[is_list ? c : 0]}, c, absent);
  }
  const FieldFormula formula = reader.as_typed().simplified();
  return bloch_wavenumber == Point{} ? formula : for_bloch_waves(formula, bloch_wavenumber);
}

const SourceFormula* source_formula_of(const Problem& problem) {
  for (const SourceTerm& term : problem.sources) {
    if (term.formula) return term.formula.get();
  }
  return nullptr;
}

bool has_white_noise(const Problem& problem) {
  const SourceFormula* source = source_formula_of(problem);
  return source != nullptr && source->listed().depends().white;
}

}  // namespace fnls
