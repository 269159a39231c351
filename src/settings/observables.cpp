#include "settings/observables.hpp"

#include <cctype>

namespace fnls {
namespace {

/// Returns the names that an integrand may use. Its variables are m, and then the real and the imaginary part of each
/// component.
Vocabulary field_names(const Problem& problem, std::size_t components) {
  Vocabulary names;
  if (!problem.kernel) names.absent.push_back({"m", "m needs a -kernel"});
  names.variables = {problem.kernel ? "m" : "m_"};
  std::vector<std::string> densities;
  for (std::size_t c = 0; c < most_components; ++c) {
    const std::string field = component_name(c), density = text("n", c + 1), numbered = text("u", c + 1);
    for (const std::string& name : {field, density, numbered}) {
      if (c >= components) names.absent.push_back({name, text(name, " is of a component that this run lacks")});
    }
    if (c >= components) continue;
    names.variables.insert(names.variables.end(), {"real_" + field, "imag_" + field});
    names.definitions.push_back({field, text("real_", field, "+1i*imag_", field)});
    densities.push_back(density);
    names.definitions.push_back({density, text("real_", field, "^2+imag_", field, "^2")});
    if (numbered != field) names.definitions.push_back({numbered, field});
  }
  names.definitions.push_back({"n", join(densities, "+")});
  names.hint = "it may use the fields u, v, u3, ..., their densities n1, n2, ..., the sum n of those, x, y, z and t";
  return names;
}

constexpr std::size_t longest_name = 64;

bool is_name(const std::string& word) {
  return !word.empty() && word.size() <= longest_name &&
         std::all_of(word.begin(), word.end(),
                     [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; });
}

}  // namespace

std::vector<std::pair<std::string, Expression>> observables_of(const Settings& settings, std::size_t components) {
  std::vector<std::pair<std::string, Expression>> all;
  for (const std::string& item : split(settings.observe, ';')) {
    if (trimmed(item).empty()) continue;
    const std::size_t sign = item.find('=');
    const std::string name(trimmed(std::string_view(item).substr(0, sign)));
    if (sign == std::string::npos || !is_name(name) || item[sign + 1] == '=')
      throw bad_input("-observe ", quoted_excerpt(item),
                      " lacks a name of letters, digits and _; write it like right=n*(x>0)");
    if (std::any_of(all.begin(), all.end(), [&](const auto& other) { return other.first == name; }))
      throw bad_input("-observe names ", name, " twice; give each integral its own name");
    all.emplace_back(name, Expression({"-observe " + name, item.substr(sign + 1)}, settings.problem, settings.seed,
                                      field_names(settings.problem, components)));
  }
  return all;
}

Observables::Observables(const Settings& settings, const Equation& equation)
    : grid_(equation.grid),
      medium_and_shape_(equation.laplacian().medium_and_shape()),
      parts_(2 * Block::longest * equation.components.size()) {
  for (const auto& [name, integrand] : observables_of(settings, equation.components.size())) {
    integrands_.push_back(integrand.on(grid_));
    results_.push_back({name, integrand.formula().is_complex(), 0});
  }
  sums_.resize(results_.size());
}

double Observables::sum_inside(const double* values, Index first, Index count) const {
  if (values == nullptr) return 0;
  double sum = 0;
  for (Index j = 0; j < count; ++j) {
    const bool is_inside = medium_and_shape_ == nullptr || medium_and_shape_->weight[first + j] > 0;
    sum += is_inside ? values[j] : 0;
  }
  return sum;
}

const std::vector<Observed>& Observables::measure(const Level& level, double time) {
  if (results_.empty()) return results_;
  for (Sweep& integrand : integrands_) integrand.set_scalars(&time);
  std::fill(sums_.begin(), sums_.end(), 0.0);
  std::array<const double*, 1 + 2 * most_components> variables{};
  in_stretches(grid_.local_points(), Block::longest, [&](Index first, Index count) {
    if (!level[0].response.empty()) variables[0] = &level[0].response[first];
    for (std::size_t k = 0; k < 2 * level.size(); ++k) {
      double* const row = &parts_[k * Block::longest];
      const double* u = parts(&level[k / 2].u[first]) + k % 2;
      for (Index j = 0; j < count; ++j) row[j] = u[2 * j];
      variables[1 + k] = row;
    }
    for (std::size_t k = 0; k < sums_.size(); ++k) {
      const Block values = integrands_[k].block(first, count, variables.data());
      sums_[k] += Complex(sum_inside(values.real, first, count), sum_inside(values.imaginary, first, count));
    }
  });
  reduce(grid_.comm(), sums_, MPI_SUM);
  for (std::size_t k = 0; k < sums_.size(); ++k) {
    const bool has_value = results_[k].complex || sums_[k].imag() == 0;
    results_[k].value = has_value ? grid_.cell() * sums_[k] : NAN;
  }
  return results_;
}

const std::vector<Observed>& Observables::check(const Level& level, double time) {
  for (const Observed& result : measure(level, time)) {
    if (std::isfinite(std::abs(result.value))) continue;
    throw bad_input("-observe ", result.name, " is not ", result.complex ? "finite" : "real and finite",
                    " at every point; give it a value there, as in n*log(n+1e-30)");
  }
  return results_;
}

}  // namespace fnls
