// Splittings into the exact flows of K and of the pointwise terms: Strang's, and the one of order 4 in six stages by
// Blanes and Moan (J. Comput. Appl. Math. 142, 2002).
//
// Each field term is a further flow. Any such splitting is a composition of a first-order step with its adjoint, and
// keeps its order whatever that step is made of (McLachlan, SIAM J. Sci. Comput. 16, 1995). So the field terms stand on
// both sides of each flow of K, in mirrored order and with the shares of that composition.
#include "fourier/multipliers.hpp"
#include "time/explicit_stepper.hpp"

namespace fnls {
namespace {

/// Shares of the step. The pointwise flows come first and last.
struct Shares {
  std::vector<double> pointwise, kinetic, field_terms{};
};

Shares shares_of_order(int order) {
  if (order == 2) return {{0.5, 0.5}, {1}};
  constexpr double a1 = 0.0829844064174052, a2 = 0.396309801498368, a3 = -0.0390563049223486;
  constexpr double b1 = 0.245298957184271, b2 = 0.604872665711080, b3 = 0.5 - b1 - b2;
  return {{a1, a2, a3, 1 - 2 * (a1 + a2 + a3), a3, a2, a1}, {b1, b2, b3, b3, b2, b1}};
}

Shares with_field_terms(Shares shares) {
  for (std::size_t k = 0; k < shares.kinetic.size(); ++k) {
    shares.field_terms.push_back(shares.pointwise[k] - (k > 0 ? shares.field_terms.back() : 0));
    shares.field_terms.push_back(shares.kinetic[k] - shares.field_terms.back());
  }
  return shares;
}

/// A flow that takes each point by itself.
struct Flow {
  enum Kind { field_term, growth, phase } kind;
  double length;
  PointwiseFlow* of_term = nullptr;
};

template <int Order>
class Splitting : public ExplicitStepper {
 public:
  Splitting(Equation& equation, StepperStart& start) : ExplicitStepper(equation, start, Order, Order == 2 ? 1 : 3) {
    constexpr std::size_t most_density_flows = 5;  // in one stage
    for (std::size_t k = 0; k < shares_.field_terms.size(); ++k) term_flows_.push_back(equation.make_flows());
    flows_.reserve(most_density_flows + 2 * term_flows_.front().size());
    for (const auto& flow : term_flows_.front()) keeps_mass_ &= flow->is_exact();
  }

 private:
  // The first component's transform asks for every point once, and the pointwise flows are taken then, for all of them.
  // A lone component stays inside the transforms from one stage to the next.
  void advance(const Level& from, Level& to, double time, double length, bool observed) override {
    set_lengths_of_term_flows(length);
    const std::size_t stages = shares_.kinetic.size();
    Complex* const u = to[0].u.data();
    bool held = false;
    for (std::size_t k = 0;; time += shares_.kinetic[k++] * length) {
      equation_.move_to(time);
      list_flows(k, length);
      const Level& level = has_responses_ ? respond_on_the_way(k == 0 ? from : to, to) : k == 0 ? from : to;
      const auto flow_of = [&](Index first, Index count, Complex* out) {
        in_stretches(count, Densities::longest, [&](Index done, Index some) {
          take(flows_.size(), held ? out + done : &level[0].u[first + done], level, first + done, some, out + done, to);
        });
        if (k == stages && held) std::copy_n(out, count, u + first);
      };
      const TransformInput source =
          held ? TransformInput::held(std::cref(flow_of)) : TransformInput(std::cref(flow_of));
      if (k == stages && held) {
        to[0].spectrum = equation_.laplacian().measure(source);
        return;
      }
      if (k == stages) {
        flow_of(0, equation_.grid.local_points(), u);
        return observed ? equation_.measure(to) : void();
      }
      const bool hold = to.size() == 1 && !has_responses_ && equation_.laplacian().transform().can_hold() &&
                        (k + 1 < stages || observed);
      for (std::size_t c = 0; c < to.size(); ++c) {
        propagator(c).apply(c == 0 ? source : TransformInput(to[c].u.data()), to[c].u.data(),
                            shares_.kinetic[k] * length, std::min(k, stages - 1 - k), hold);
      }
      held = hold;
    }
  }

  void set_lengths_of_term_flows(double length) {
    if (length == term_flows_length_) return;
    term_flows_length_ = length;
    for (std::size_t k = 0; k < term_flows_.size(); ++k) {
      for (const auto& flow : term_flows_[k]) flow->set_length(shares_.field_terms[k] * length);
    }
  }

  /// With gain or loss the densities change during a stage, and the phase follows them by Gauss's rule of two points.
  void list_flows(std::size_t k, double length) {
    const double own = shares_.pointwise[k] * length, early = own * (0.5 - std::sqrt(3.0) / 6);
    stage_length_ = own;
    flows_.clear();
    if (k > 0) {
      for (const auto& flow : term_flows_[2 * k - 1]) flows_.push_back({Flow::field_term, 0, flow.get()});
      std::reverse(flows_.begin(), flows_.end());
    }
    if (equation_.bounds().imaginary == 0) {
      flows_.push_back({Flow::phase, own});
    } else if (!equation_.nonlinear()) {
      flows_.insert(flows_.end(), {{Flow::growth, own}, {Flow::phase, own}});
    } else {
      flows_.insert(flows_.end(), {{Flow::growth, early},
                                   {Flow::phase, own / 2},
                                   {Flow::growth, own - 2 * early},
                                   {Flow::phase, own / 2},
                                   {Flow::growth, early}});
    }
    if (2 * k == term_flows_.size()) return;
    for (const auto& flow : term_flows_[2 * k]) flows_.push_back({Flow::field_term, 0, flow.get()});
  }

  /// A response needs the whole field. This takes the flows before the last phase everywhere, and drops them from the
  /// list.
  const Level& respond_on_the_way(const Level& from, Level& to) {
    for (std::size_t c = 0; &from != &to && c < to.size(); ++c) to[c].take_over(from[c]);
    const auto is_phase = [](const Flow& flow) { return flow.kind == Flow::phase; };
    for (auto next = flows_.begin(); (next = std::find_if(next, flows_.end(), is_phase)) != flows_.end();
         next = flows_.begin() + 1) {
      in_stretches(equation_.grid.local_points(), Densities::longest, [&](Index first, Index count) {
        take(next - flows_.begin(), &to[0].u[first], to, first, count, &to[0].u[first], to);
      });
      flows_.erase(flows_.begin(), next);
      equation_.respond(to);
    }
    return to;
  }

  /// The first `flows` of the list, on a stretch. The first component goes from `first_in` to `first_out`, and the
  /// others between their places in the levels.
  void take(std::size_t flows, const Complex* first_in, const Level& from, Index first, Index count, Complex* first_out,
            Level& to) {
    const std::size_t components = to.size();
    for (std::size_t c = 0; c < components; ++c) {
      in_[c] = c == 0 ? first_in : &from[c].u[first];
      out_[c] = c == 0 ? first_out : &to[c].u[first];
    }
    for (std::size_t k = 0; k < flows; ++k, std::copy_n(out_.begin(), components, in_.begin())) {
      const Flow& flow = flows_[k];
      if (flow.kind == Flow::field_term) {
        flow.of_term->apply(in_, first, count, out_);
        continue;
      }
      densities_.read(in_, to, first, count);
      for (std::size_t c = 0; c < components; ++c) {
        if (flow.kind == Flow::growth) {
          let_grow(c, flow.length);
          continue;
        }
        equation_.evaluate_real(c, densities_, w_);
        turn_phase(count, in_[c], w_.real.data(), flow.length, 1, out_[c]);
      }
    }
  }

  /// A loss that runs backwards may raise the field by a factor of e at most in a stage.
  void let_grow(std::size_t c, double length) {
    const Index count = densities_.count;
    equation_.evaluate(c, densities_, w_, Equation::Terms::linear);
    const double* rate = w_.imaginary.data();
    Densities::Values &bounded = w_.real, excess;
    for (Index j = 0; j < count; ++j) bounded[j] = length < 0 ? std::max(rate[j], 1 / stage_length_) : rate[j];
    growth_over(count, bounded.data(), length, excess.data());
    grow(count, in_[c], excess.data(), out_[c]);
    if (!equation_.absorbs()) return;
    const double* density = densities_.own(c);
    for (Index j = 0; j < count; ++j)  // twice the density's integral over the time
      excess[j] = density[j] * (rate[j] == 0 ? 2 * length : excess[j] * (2 + excess[j]) / rate[j]);
    absorbed_[c] += absorption(excess.data());
  }

  const Shares shares_ = with_field_terms(shares_of_order(Order));
  const bool has_responses_ = equation_.has_responses();
  /// For each of the field terms' shares, a flow of each term.
  std::vector<std::vector<std::unique_ptr<PointwiseFlow>>> term_flows_;
  double term_flows_length_ = NAN, stage_length_ = 0;
  std::vector<Flow> flows_;
  Densities::Starts in_{};
  Targets out_{};
  LocalTerm w_{};
};

MemoryNeeds survey_splitting(MPI_Comm /*comm*/, const Problem& problem, std::size_t components) {
  return {(problem.kernel ? 3 : 2) * static_cast<double>(components), false};
}

}  // namespace

Scheme split2_scheme() {
  Scheme scheme = ExplicitStepper::common_scheme();
  scheme.name = "split2";
  scheme.order = 2;
  scheme.capabilities = {Need::linear_mixing, Need::symbol, Need::complex_symbol, Need::source};
  scheme.methods = {"strang_splitting"};
  scheme.survey = survey_splitting;
  scheme.make = make_stepper<Splitting<2>>;
  return scheme;
}

// Some of its flows run backwards, which a K with loss cannot.
Scheme split4_scheme() {
  Scheme scheme = ExplicitStepper::common_scheme();
  scheme.name = "split4";
  scheme.order = 4;
  scheme.capabilities = {Need::linear_mixing, Need::symbol, Need::source, Need::adaptive_steps};
  scheme.preference = 3;  // It is the quickest to a given error.
  scheme.methods = {"blanes_moan_splitting"};
  scheme.survey = survey_splitting;
  scheme.make = make_stepper<Splitting<4>>;
  return scheme;
}

}  // namespace fnls
