// The linear coupling of the components, S_k = -Σ_l κ_kl u_l.
#include "equation/coupling.hpp"

#include "equation/term.hpp"

namespace fnls {
namespace {

using Entries = CouplingMatrix::Entries;

/// While time · ‖κ‖ is at most this, so many terms of the exponential's series reach rounding.
constexpr double series_radius = 0.25;
constexpr int series_terms = 13;

/// sum += factor · u
FNLS_VECTORISED void add_multiple(Index n, Complex factor, const double* u, double* sum) {
  const double a = factor.real(), b = factor.imag();
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    const double re = u[2 * j], im = u[2 * j + 1];
    sum[2 * j] += a * re - b * im;
    sum[2 * j + 1] += a * im + b * re;
  }
}

/// factor · a · b, for matrices of order n.
Entries product(std::size_t n, const Entries& a, const Entries& b, Complex factor) {
  Entries result{};
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t l = 0; l < n; ++l)
      add_multiple(static_cast<Index>(n), factor * a[k * n + l], parts(&b[l * n]), parts(&result[k * n]));
  }
  return result;
}

class CouplingFlow : public PointwiseFlow {
 public:
  /// `scratch` holds a stretch of each component.
  CouplingFlow(const CouplingMatrix& kappa, Field& scratch) : kappa_(kappa), scratch_(scratch) {}

  void set_length(double length) override { flow_ = kappa_.exponential(length); }

  void apply(const Densities::Starts& from, Index /*first*/, Index count, const Targets& to) override {
    const std::size_t n = kappa_.size();
    for (std::size_t k = 0; k < n; ++k) {
      double* const sum = parts(&scratch_[k * Densities::longest]);
      std::fill_n(sum, 2 * count, 0.0);
      for (std::size_t l = 0; l < n; ++l) {
        if (flow_[k * n + l] != 0.0) add_multiple(count, flow_[k * n + l], parts(from[l]), sum);
      }
    }
    for (std::size_t k = 0; k < n; ++k) std::copy_n(&scratch_[k * Densities::longest], count, to[k]);
  }

  bool is_exact() const override { return true; }

 private:
  const CouplingMatrix& kappa_;
  Field& scratch_;
  Entries flow_{};
};

class Coupling : public FieldTerm {
 public:
  Coupling(const CouplingMatrix& kappa, Index points)
      : FieldTerm({"coupling", &Energies::coupling}),
        kappa_(kappa),
        points_(points),
        scratch_(kappa.size() * Densities::longest) {
    properties.gain_or_loss = !kappa.is_hermitian();
    bounds.mixing = kappa.norm();
  }

  void add_value(const Level& level, Complex factor, const Targets& sums) override {
    for (std::size_t c = 0; c < kappa_.size(); ++c) {
      if (sums[c] != nullptr) add_row(level, c, factor, 0, points_, sums[c]);
    }
  }

  bool gives_stretches() const override { return true; }

  void begin_stretches(const Level& level) override { level_ = &level; }

  void add_on_stretch(Index first, Index count, Complex factor, const Targets& sums) override {
    for (std::size_t c = 0; c < kappa_.size(); ++c) add_row(*level_, c, factor, first, count, sums[c]);
  }

  void add_integrals(const Level& level, FieldIntegrals& integrals) override {
    in_stretches(points_, Densities::longest, [&](Index first, Index count) {
      for (std::size_t c = 0; c < kappa_.size(); ++c) {
        std::fill_n(parts(scratch_.data()), 2 * count, 0.0);
        add_row(level, c, 1, first, count, scratch_.data());
        integrals.energy.coupling += dot(2 * count, parts(&level[c].u[first]), parts(scratch_.data()));
      }
    });
  }

  std::unique_ptr<PointwiseFlow> make_flow() override { return std::make_unique<CouplingFlow>(kappa_, scratch_); }

  /// Two components that an entry joins must turn together.
  void restrict_phases(PhaseSymmetries& phases) const override {
    for (std::size_t k = 0; k < kappa_.size(); ++k) {
      for (std::size_t l = 0; l < kappa_.size(); ++l) {
        if (k == l || kappa_(k, l) == 0.0) continue;
        PhaseSymmetries::Charges difference(kappa_.size());
        difference[k] = 1;
        difference[l] = -1;
        phases.require(difference);
      }
    }
  }

  bool commutes_with(const Motion& /*motion*/, const Level& /*level*/) const override { return true; }

 private:
  /// sum += factor · S_c on a stretch of this rank's points, with `sum` at its start.
  void add_row(const Level& level, std::size_t c, Complex factor, Index first, Index count, Complex* sum) const {
    for (std::size_t l = 0; l < kappa_.size(); ++l) {
      if (kappa_(c, l) != 0.0)
        add_multiple(count, -factor * kappa_(c, l), parts(level[l].u.data() + first), parts(sum));
    }
  }

  CouplingMatrix kappa_;
  Index points_;
  /// The level that add_on_stretch() works on.
  const Level* level_ = nullptr;
  Field scratch_;
};

}  // namespace

CouplingMatrix::CouplingMatrix(const Problem& problem, std::size_t components) : size_(components) {
  const auto& rows = problem.coupling;
  for (std::size_t k = 0; k < size_; ++k) {
    for (std::size_t l = 0; l < size_; ++l) {
      const bool neighbours = k + 1 == l || l + 1 == k;
      if (rows.size() > 1) kappa_[k * size_ + l] = rows[k][l];
      if (rows.size() == 1 && neighbours) kappa_[k * size_ + l] = rows[0][0];
    }
  }
  // The 2-norm is at most the larger of the norms by rows and by columns.
  for (std::size_t k = 0; k < size_; ++k) {
    double sum = 0;
    for (std::size_t l = 0; l < size_; ++l) sum += std::max(std::abs((*this)(k, l)), std::abs((*this)(l, k)));
    norm_ = std::max(norm_, sum);
  }
}

bool CouplingMatrix::is_hermitian() const {
  constexpr double rounding = 1e-15;  // of entries such as exp(i) and exp(-i)
  for (std::size_t k = 0; k < size_; ++k) {
    for (std::size_t l = 0; l < size_; ++l) {
      const Complex entry = (*this)(k, l);
      if (std::abs(entry - std::conj((*this)(l, k))) > rounding * std::abs(entry)) return false;
    }
  }
  return true;
}

// The series gives the exponential for a fraction of the time, and each squaring doubles that.
Entries CouplingMatrix::exponential(double time) const {
  const double size = std::abs(time) * norm_;
  const int squarings = size > series_radius ? std::ilogb(size / series_radius) + 1 : 0;
  Entries flow{};
  for (int term = series_terms; term >= 1; --term) {
    flow = product(size_, kappa_, flow, Complex(0, std::ldexp(time, -squarings) / term));
    for (std::size_t k = 0; k < size_; ++k) flow[k * size_ + k] += 1;
  }
  for (int k = 0; k < squarings; ++k) flow = product(size_, flow, flow, 1);
  return flow;
}

std::unique_ptr<Term> coupling_term(const TermContext& context) {
  const CouplingMatrix kappa(context.problem, context.components);
  if (kappa.norm() == 0) return nullptr;
  return std::make_unique<Coupling>(kappa, context.grid.local_points());
}

}  // namespace fnls
