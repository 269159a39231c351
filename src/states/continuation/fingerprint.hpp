#pragma once

#include "support/archive.hpp"

namespace fnls {

/// The numbers that tell a state of a family from all others but its mirror images. Two branches that have just parted
/// differ at first order in μ or in the mass, whichever is free.
struct Fingerprint {
  double p = 0;
  /// These are sums over the components.
  double mu = 0;
  double mass = 0;
  double energy = 0;

  /// The tolerance is absolute for p, and relative for the others.
  bool matches(const Fingerprint& other, double tolerance) const {
    const double scale_of_mu = std::max(std::abs(mu), std::abs(energy) / mass);
    const auto agree = [&](double a, double b, double scale) { return std::abs(a - b) <= tolerance * scale; };
    return agree(p, other.p, 1) && agree(mu, other.mu, scale_of_mu) && agree(mass, other.mass, mass) &&
           agree(energy, other.energy, scale_of_mu * mass);
  }

  void transfer(Archive& archive) {
    archive("p", p);
    archive("mu", mu);
    archive("mass", mass);
    archive("energy", energy);
  }
};

}  // namespace fnls
