// Any nonlinearity, W_c = -f_c. Its energy is minus the integral of Σ f_c dn_c along the ray from no density to the
// present one. Between two levels it takes the mean of f along the segment, so that Σ f_c Δn_c is just what that
// integral changes by: the average vector field method of Quispel and McLaren.
#include "equation/nonlinearity.hpp"

#include <list>

#include "equation/term.hpp"
#include "support/errors.hpp"
#include "support/quadrature.hpp"

namespace fnls {
namespace {

using Function = decltype(Problem::nonlinearity);

/// One function on a grid.
class Evaluator {
 public:
  Evaluator(const Function& f, const Grid& grid, std::size_t components) : grid_(grid) {
    const auto* known = f.target<GridNonlinearity>();
    for (std::size_t k = 0; k < 2 + components; ++k) {
      if (known == nullptr || known->uses[k]) used.push_back(k);
    }
    if (known != nullptr) degree = known->degree;
    values = known != nullptr ? known->on(grid) : point_by_point(f);
  }
  Evaluator(const Evaluator&) = delete;

  GridNonlinearity::Values values;
  std::vector<std::size_t> used;  ///< of the arguments
  std::optional<int> degree;

 private:
  GridNonlinearity::Values point_by_point(const Function& f) {
    return [this, f](double time, Index first, Index count, const GridNonlinearity::Arguments& arguments) {
      Site site{{}, time, 0, {}, 0};
      for (Index j = 0; j < count; ++j) {
        site.x = grid_.point(grid_.index_of(first + j));
        for (const std::size_t k : used) (k == 0 ? site.n : k == 1 ? site.m : site.densities[k - 2]) = arguments[k][j];
        const Complex value = f(site);
        std::tie(result_.real[j], result_.imaginary[j]) = std::pair(value.real(), value.imag());
      }
      return GridNonlinearity::Result(result_.real.data(), result_.imaginary.data());
    };
  }

  const Grid& grid_;
  LocalTerm result_{};
};

/// to = kept - f, where `kept` may be null. Returns the sum of the moduli of f.
FNLS_VECTORISED double subtract(Index n, const double* kept, const double* f, double* to) {
  double size = 0;
  for_case(kept != nullptr, [&](auto keeps) {
#pragma omp simd reduction(+ : size)
    for (Index j = 0; j < n; ++j) {
      size += std::abs(f[j]);
      to[j] = keeps ? kept[j] - f[j] : -f[j];
    }
  });
  return size;
}

class Nonlinearity : public Term {
 public:
  Nonlinearity(const Problem& problem, const Grid& grid, std::size_t components)
      : grid_(grid), shaped_(static_cast<bool>(problem.shape)), scaled_((2 + components) * Densities::longest) {
    const Function cubic = [rho = problem.rho](const Site& site) { return rho * site.n; };
    Evaluator* shared = nullptr;
    for (std::size_t c = 0; c < components; ++c) {
      const bool own = !problem.components.empty() && problem.components[c].nonlinearity;
      if (!own && shared == nullptr)
        shared = &evaluators_.emplace_back(problem.nonlinearity ? problem.nonlinearity : cubic, grid, components);
      of_.push_back(own ? &evaluators_.emplace_back(problem.components[c].nonlinearity, grid, components) : shared);
    }
    for (Evaluator& f : evaluators_) {
      if (!problem.kernel) f.used.erase(std::remove(f.used.begin(), f.used.end(), 1), f.used.end());
      degree_ = degree_ && f.degree ? std::optional(std::max(*degree_, *f.degree)) : std::nullopt;
    }
    if (degree_) rule_ = GaussRule(*degree_ / 2 + 1);
    nonlinear = given = true;
    steady = problem.steady_nonlinearity;
    affine = degree_ && *degree_ <= 1;
    complex = has_complex_nonlinearity(problem);
  }

  void move_to(double time) override { time_ = time; }
  void add(std::size_t c, const Densities& n, LocalTerm& sum) const override { take(c, n, sum.real.data(), sum); }
  void set_real(std::size_t c, const Densities& n, LocalTerm& sum) const override { take(c, n, nullptr, sum); }

  double energy(const Densities& now, const Densities& before) const override {
    if (&now != &before) return -(work(before, 1, now) + work(now, 0, before)) / 2;
    double integral = 0;
    if (degree_) {
      for (const GaussRule::Node& node : rule_.nodes) integral += node.weight * work(now, node.at, now);
      return -integral;
    }
    // In the fourth root of the density, powers and logarithms are smooth enough at 0. Neighbouring stretches need
    // about the same rule.
    for (ray_rule_ = now.first == 0 ? 0 : ray_rule_;; ++ray_rule_) {
      double size = integral = 0;
      std::array<double, 2> rest{};
      for (const auto& [root, weight, highest_two] : on_ray_[ray_rule_].nodes) {
        const double cube = root * root * root, part = 4 * cube * weight * work(now, cube * root, now);
        integral += part;
        size += std::abs(part);
        for (const int k : {0, 1}) rest[k] += part * highest_two[k];
      }
      const double unresolved = std::abs(rest[0]) + std::abs(rest[1]);
      if (unresolved > 1e-6 * size && ray_rule_ + 1 < on_ray_.size()) continue;
      if (unresolved <= 1e-10 * size && ray_rule_ > 0) --ray_rule_;
      return -integral;
    }
  }

  void report_failure() override {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  static const double* argument(std::size_t k, std::size_t c, const Densities& n) {
    return k == 0 ? n.felt(c) : k == 1 ? n.response(c) : n.own(k - 2);
  }

  /// f_c where each argument is `scale` times its value, plus `shift` times its half change.
  GridNonlinearity::Result evaluate(std::size_t c, const Densities& n, double scale, double shift = 0) const try {
    GridNonlinearity::Arguments arguments{};
    for (const std::size_t k : of_[c]->used) {
      const double* values = arguments[k] = argument(k, c, n);
      if (scale == 1 && shift == 0) continue;
      double* const row = &scaled_[k * Densities::longest];
      shift == 0 ? set_scaled(n.count, scale, values, row)
                 : set_sum(n.count, scale, values, shift, n.half_change(values), row);
      arguments[k] = row;
    }
    const GridNonlinearity::Result f = of_[c]->values(time_, n.first, n.count, arguments);
    return shaped_ ? where_it_acts(f, n.own(c), n.count) : f;
  } catch (...) {
    if (!failure_) failure_ = std::current_exception();
    return {zeros_.data(), nullptr};
  }

  /// Outside a shape there is no field, so f need have no value.
  GridNonlinearity::Result where_it_acts(const GridNonlinearity::Result& f, const double* density, Index count) const {
    for (Index j = 0; j < count; ++j) {
      const double imaginary = f.second != nullptr ? f.second[j] : 0;
      const bool kept = density[j] > 0 || std::abs(f.first[j]) + std::abs(imaginary) < too_large;
      acting_.real[j] = kept ? f.first[j] : 0;
      acting_.imaginary[j] = kept ? imaginary : 0;
    }
    return {acting_.real.data(), f.second != nullptr ? acting_.imaginary.data() : nullptr};
  }

  /// Σ_c ∫ Re f_c n_c, with f at `scale` times the densities `at`, and n_c from `weights`.
  double work(const Densities& at, double scale, const Densities& weights) const {
    double sum = 0;
    for (std::size_t c = 0; c < of_.size(); ++c) sum += dot(at.count, evaluate(c, at, scale).first, weights.own(c));
    return std::isfinite(sum) ? sum : 0;  // f need have no value on the ray; at its end, add() reports that
  }

  // The rule is fixed: a mean that jumped from one rule to another would keep the sweeps of cn from converging.
  GridNonlinearity::Result mean_along_segment(std::size_t c, const Densities& n) const {
    bool has_imaginary = false;
    mean_ = {};
    for (const GaussRule::Node& node : rule_.nodes) {
      const auto [real, imaginary] = evaluate(c, n, 1, 2 * node.at - 1);
      add_scaled(n.count, node.weight, real, mean_.real.data());
      if (imaginary != nullptr) add_scaled(n.count, node.weight, imaginary, mean_.imaginary.data());
      has_imaginary |= imaginary != nullptr;
    }
    return {mean_.real.data(), has_imaginary ? mean_.imaginary.data() : nullptr};
  }

  void take(std::size_t c, const Densities& n, const double* kept, LocalTerm& sum) const {
    const auto [real, imaginary] = n.spans_levels() ? mean_along_segment(c, n) : evaluate(c, n, 1);
    const double size = subtract(n.count, kept, real, sum.real.data());
    double* const losses = complex ? sum.imaginary.data() : mean_.real.data();
    const double imaginary_size =
        imaginary != nullptr ? subtract(n.count, complex ? losses : nullptr, imaginary, losses) : 0;
    if (size + imaginary_size < too_large && (complex || imaginary_size <= 1e-14 * size)) return;
    note_failure(c, n, sum.real.data(), imaginary);
    for (auto* values : {&sum.real, &sum.imaginary}) values->fill(0);
  }

  void note_failure(std::size_t c, const Densities& n, const double* real, const double* imaginary) const {
    for (Index j = 0; j < n.count && !failure_; ++j) {
      const double lost = imaginary != nullptr ? std::abs(imaginary[j]) : 0;
      const bool finite = std::abs(real[j]) + lost < too_large / Densities::longest;
      if (finite && (complex || lost == 0)) continue;
      const double density = n.felt(c)[j];
      failure_ = std::make_exception_ptr(
          !(density < 1e60) ? solve_failed("the field is not finite; use a smaller -ts_dt or less gain")
                            : solve_failed("-nonlinearity", of_.size() > 1 ? " of " + component_name(c) : "",
                                           " is not ", finite ? "real" : "finite", " at n = ", density, ", ",
                                           grid_.describe(grid_.point(grid_.index_of(n.first + j))), ", t = ", time_,
                                           "; give it a value there", density == 0 ? ", as in log(n+1e-30)" : ""));
    }
  }

  static constexpr double too_large = 1e150;
  const Grid& grid_;
  bool shaped_;
  std::list<Evaluator> evaluators_;
  std::vector<Evaluator*> of_;
  std::optional<int> degree_ = 0;
  GaussRule rule_{8};  ///< exact, if f is a polynomial
  const std::vector<GaussRule> on_ray_ =
      each(std::array{10, 14, 19, 26, 36, 50, 70}, [](int points) { return GaussRule(points); });
  double time_ = 0;
  const Densities::Values zeros_{};
  mutable Reals scaled_;
  mutable LocalTerm mean_{}, acting_{};
  mutable std::size_t ray_rule_ = 0;
  mutable std::exception_ptr failure_;
};

}  // namespace

std::unique_ptr<Term> nonlinearity_term(const Problem& problem, const Grid& grid, std::size_t components) {
  return has(problem, &Component::nonlinearity) ? std::make_unique<Nonlinearity>(problem, grid, components) : nullptr;
}

}  // namespace fnls
