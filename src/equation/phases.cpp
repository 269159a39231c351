#include "equation/phases.hpp"

#include <numeric>

#include "equation/coefficients.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// Charges are ratios of small whole numbers, so anything below this is left over from rounding.
constexpr double rounding = 1e-12;

double overlap(const PhaseSymmetries::Charges& a, const PhaseSymmetries::Charges& b) {
  const auto shared = static_cast<std::ptrdiff_t>(std::min(a.size(), b.size()));
  const double sum = std::inner_product(a.begin(), a.begin() + shared, b.begin(), 0.0);
  return std::abs(sum) > rounding ? sum : 0;
}

}  // namespace

PhaseSymmetries::PhaseSymmetries(std::size_t components)
    : components_(components), basis_(components, Charges(components)) {
  for (std::size_t c = 0; c < components; ++c) basis_[c][c] = 1;
}

// The last group that breaks the relation is used up to mend the earlier ones. That keeps the echelon form.
void PhaseSymmetries::require(const Charges& relation) {
  const auto breaks = [&](const Charges& charges) { return overlap(charges, relation) != 0; };
  const auto last = std::find_if(basis_.rbegin(), basis_.rend(), breaks);
  if (last == basis_.rend()) return;
  const Charges removed = *last;
  basis_.erase(std::next(last).base());
  for (Charges& charges : basis_) {
    const double factor = overlap(charges, relation) / overlap(removed, relation);
    for (std::size_t c = 0; c < components_; ++c) {
      charges[c] -= factor * removed[c];
      if (std::abs(charges[c] - std::round(charges[c])) < rounding) charges[c] = std::round(charges[c]);
    }
  }
}

void PhaseSymmetries::exclude(std::size_t c) {
  Charges relation(components_);
  relation[c] = 1;
  require(relation);
}

// A list is a combination of the allowed ones if it is orthogonal to all that is orthogonal to them.
void PhaseSymmetries::restrict_to(const std::vector<Charges>& allowed) {
  PhaseSymmetries complement(components_);
  for (const Charges& charges : allowed) complement.require(charges);
  for (const Charges& relation : complement.basis_) require(relation);
}

std::size_t PhaseSymmetries::leader(std::size_t group) const {
  const Charges& charges = basis_[group];
  return std::find_if(charges.begin(), charges.end(), [](double q) { return q != 0; }) - charges.begin();
}

bool PhaseSymmetries::turn_together(std::size_t c, std::size_t other) const {
  return std::all_of(basis_.begin(), basis_.end(), [&](const Charges& q) { return q[c] == q[other]; });
}

bool PhaseSymmetries::is_partition() const {
  for (std::size_t c = 0; c < components_; ++c) {
    const auto groups = std::count_if(basis_.begin(), basis_.end(), [&](const Charges& q) { return q[c] != 0; });
    if (groups != 1 || charge(group_of(c), c) < 0) return false;
  }
  return true;
}

std::size_t PhaseSymmetries::group_of(std::size_t c) const {
  return std::find_if(basis_.begin(), basis_.end(), [&](const Charges& q) { return q[c] != 0; }) - basis_.begin();
}

std::string PhaseSymmetries::describe(std::size_t group, const std::string& prefix) const {
  std::string sum;
  for (std::size_t c = 0; c < components_; ++c) {
    const double factor = charge(group, c);
    if (factor == 0) continue;
    if (!sum.empty()) sum += factor > 0 ? " + " : " - ";  // The first factor is always 1.
    if (std::abs(factor) != 1) sum += text(std::abs(factor), " ");
    sum += prefix + component_name(c);
  }
  return sum;
}

bool PhaseSymmetries::is_alone(std::size_t c) const {
  Charges own(components_);
  own[c] = 1;
  return std::find(basis_.begin(), basis_.end(), own) != basis_.end();
}

std::vector<double> PhaseSymmetries::of_components(const std::vector<double>& mu_of_groups) const {
  std::vector<double> mu(components_);
  for (std::size_t c = 0; c < components_; ++c) mu[c] = of_component(c, mu_of_groups);
  return mu;
}

std::vector<double> PhaseSymmetries::of_groups(const std::vector<double>& mu_of_components) const {
  std::vector<double> mu(count());
  for (std::size_t g = 0; g < count(); ++g) mu[g] = mu_of_components[leader(g)];
  return mu;
}

}  // namespace fnls
