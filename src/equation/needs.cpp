#include "equation/needs.hpp"

#include "equation/coefficients.hpp"
#include "equation/wavenumbers.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

struct Entry {
  Need need;
  const char* name;
  bool (*applies_to)(const Problem&);
  bool has_option = true;
};

const std::vector<Entry>& entries() {
  static const std::vector<Entry> table{
      {Need::complex_nonlinearity, "a complex -nonlinearity", has_complex_nonlinearity},
      {Need::linear_mixing, "-coupling", [](const Problem& p) { return !p.coupling.empty(); }},
      {Need::symbol, "-dispersion", [](const Problem& p) { return has(p, &Component::dispersion); }},
      {Need::complex_symbol, "a complex -dispersion", has_complex_dispersion},
      {Need::derivatives, "-rotation", [](const Problem& p) { return p.rotation != 0; }},
      {Need::source, "Problem::sources", [](const Problem& p) { return !p.sources.empty(); }, false},
      {Need::medium, "-medium", [](const Problem& p) { return static_cast<bool>(p.medium); }},
      {Need::shape, "-shape", [](const Problem& p) { return static_cast<bool>(p.shape); }},
      {Need::adaptive_steps, "-ts_adapt_type basic", is_adaptive},
  };
  return table;
}

}  // namespace

std::string name_of(Need need) {
  return std::find_if(entries().begin(), entries().end(), [&](const Entry& entry) { return entry.need == need; })->name;
}

std::vector<Need> needs_of_options() {
  std::vector<Need> needs;
  for (const Entry& entry : entries()) {
    if (entry.has_option) needs.push_back(entry.need);
  }
  return needs;
}

Needs needs_of(const Problem& problem) {
  Needs needs;
  for (const Entry& entry : entries()) {
    if (entry.applies_to(problem)) needs.insert(entry.need);
  }
  return needs;
}

}  // namespace fnls
