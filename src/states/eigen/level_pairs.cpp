#include "states/eigen/level_pairs.hpp"

namespace fnls {
namespace {

/// In the choice of parents, their gap counts by this share beside the distance of their mean from the pair. Below a
/// half, it prefers two levels on either side of the pair to two copies of one of them.
constexpr double weight_of_gap = 0.25;

/// The levels of a list, sorted into conjugate pairs and the others.
struct Pairing {
  std::vector<LevelPair> pairs;
  std::vector<std::size_t> singles;
};

// A grid may break the symmetry slightly, as the end of a periodic box does. Next to an exceptional point that moves
// the real parts apart by its square root, so the test is much looser for them than for the imaginary parts.
bool are_conjugates(Complex upper, Complex lower, double resolution) {
  return upper.imag() > resolution && lower.imag() < 0 && std::abs(upper.imag() + lower.imag()) <= 2 * resolution &&
         std::abs(upper.real() - lower.real()) <= upper.imag();
}

Pairing pairing_of(const LevelList& list) {
  const std::vector<Complex>& levels = list.levels;
  Pairing pairing;
  std::vector<bool> is_paired(levels.size());
  for (std::size_t j = 0; j < levels.size(); ++j) {
    std::optional<std::size_t> partner;
    const auto distance = [&](std::size_t k) { return std::abs(levels[k] - std::conj(levels[j])); };
    for (std::size_t k = 0; k < levels.size(); ++k) {
      if (is_paired[k] || !are_conjugates(levels[j], levels[k], list.resolution)) continue;
      if (!partner || distance(k) < distance(*partner)) partner = k;
    }
    if (!partner) continue;
    pairing.pairs.emplace_back(list, j, *partner);
    is_paired[j] = true;
    is_paired[*partner] = true;
  }
  for (std::size_t k = 0; k < levels.size(); ++k) {
    if (!is_paired[k]) pairing.singles.push_back(k);
  }
  return pairing;
}

/// Returns the numbers of the upper levels of the pairs, also of those whose conjugates lie beyond the end of the list.
std::vector<std::size_t> upper_levels(const LevelList& list, const Pairing& pairing) {
  std::vector<std::size_t> uppers = each(pairing.pairs, &LevelPair::first);
  for (const std::size_t k : pairing.singles) {
    const Complex level = list.levels[k];
    if (level.imag() > list.resolution && level.real() > list.top - list.resolution) uppers.push_back(k);
  }
  return uppers;
}

/// Returns the pairs that are left when the nearest ones have been matched with the upper levels of another list. A
/// match has kept its number, or has moved by less than its distance from the real axis.
std::vector<LevelPair> unmatched(const LevelList& list, const std::vector<LevelPair>& pairs, const LevelList& other,
                                 const std::vector<std::size_t>& uppers) {
  std::vector<std::tuple<double, std::size_t, std::size_t>> matches;
  for (const LevelPair& pair : pairs) {
    const Complex own = list.levels[pair.first];
    for (const std::size_t k : uppers) {
      const double distance = std::abs(other.levels[k] - own);
      if (k == pair.first || distance <= std::min(own.imag(), other.levels[k].imag()))
        matches.emplace_back(distance, pair.first, k);
    }
  }
  std::sort(matches.begin(), matches.end());
  std::vector<bool> is_matched(list.levels.size());
  std::vector<bool> is_taken(other.levels.size());
  for (const auto& [distance, j, k] : matches) {
    if (is_matched[j] || is_taken[k]) continue;
    is_matched[j] = true;
    is_taken[k] = true;
  }
  std::vector<LevelPair> left;
  for (const LevelPair& pair : pairs) {
    if (!is_matched[pair.first]) left.push_back(pair);
  }
  return left;
}

std::optional<LevelPair> likeliest_parents(const LevelList& list, const std::vector<std::size_t>& singles,
                                           Complex mean) {
  const auto misfit = [&](const LevelPair& pair) { return std::abs(pair.mean - mean) + weight_of_gap * pair.gap(); };
  std::optional<LevelPair> best;
  for (std::size_t j = 0; j < singles.size(); ++j) {
    for (std::size_t k = j + 1; k < singles.size(); ++k) {
      const LevelPair pair(list, singles[j], singles[k]);
      if (!best || misfit(pair) < misfit(*best)) best = pair;
    }
  }
  return best;
}

}  // namespace

void LevelList::transfer(Archive& archive) {
  archive("p", p);
  archive("levels", levels);
  archive("top", top);
  archive("resolution", resolution);
  archive("depth", depth);
}

LevelPair::LevelPair(const LevelList& list, std::size_t a, std::size_t b)
    : first(a),
      second(b),
      mean((list.levels[a] + list.levels[b]) / 2.0),
      square((list.levels[a] - list.levels[b]) * (list.levels[a] - list.levels[b])) {}

bool LonePair::has_near_parents() const {
  return parents && std::abs(parents->mean - conjugates.mean) <= parents->gap() + conjugates.gap();
}

std::vector<LonePair> lone_pairs(const LevelList& with, const LevelList& without) {
  const Pairing others = pairing_of(without);
  std::vector<LonePair> lone;
  for (const LevelPair& pair : unmatched(with, pairing_of(with).pairs, without, upper_levels(without, others)))
    lone.push_back({with, without, pair, likeliest_parents(without, others.singles, pair.mean)});
  return lone;
}

}  // namespace fnls
