#include "equation/source_flow.hpp"

namespace fnls {
namespace {

/// to = from - i · length · s
FNLS_VECTORISED void move_along(Index n, const Complex* from, double length, const Complex* s, Complex* to) {
  const double* const start = parts(from);
  const double* const slope = parts(s);
  double* const end = parts(to);
#pragma omp simd
  for (Index j = 0; j < n; ++j) {
    end[2 * j] = start[2 * j] + length * slope[2 * j + 1];
    end[2 * j + 1] = start[2 * j + 1] - length * slope[2 * j];
  }
}

class Flow : public PointwiseFlow {
 public:
  explicit Flow(SourceFlows& flows) : flows_(flows) {}

  void set_length(double length) override { length_ = length; }
  void apply(const Densities::Starts& from, Index first, Index count, const Targets& to) override {
    flows_.step(length_, from, first, count, to);
  }
  bool is_exact() const override { return false; }

 private:
  SourceFlows& flows_;
  double length_ = 0;
};

}  // namespace

SourceFlows::SourceFlows(std::size_t components, Value value)
    : components_(components),
      value_(std::move(value)),
      argument_(components * Densities::longest),
      slope_(argument_.size()),
      result_(argument_.size()) {}

std::unique_ptr<PointwiseFlow> SourceFlows::make() { return std::make_unique<Flow>(*this); }

void SourceFlows::step(double length, const Densities::Starts& from, Index first, Index count, const Targets& to) {
  // Each stage's weight in the result, and how far its slope leads to the argument of the next stage.
  constexpr std::array<std::pair<double, double>, 3> early_stages{{{1.0 / 6, 0.5}, {1.0 / 3, 0.5}, {1.0 / 3, 1}}};
  constexpr double last_weight = 1.0 / 6;
  Targets slopes{};
  for (std::size_t c = 0; c < components_; ++c) slopes[c] = &slope_[c * Densities::longest];
  Densities::Starts arguments = from;
  Densities::Starts sums = from;
  for (const auto& [weight, reach] : early_stages) {
    value_(arguments, first, count, slopes);
    for (std::size_t c = 0; c < components_; ++c) {
      Complex* const sum = &result_[c * Densities::longest];
      Complex* const argument = &argument_[c * Densities::longest];
      move_along(count, sums[c], weight * length, slopes[c], sum);
      move_along(count, from[c], reach * length, slopes[c], argument);
      sums[c] = sum;
      arguments[c] = argument;
    }
  }
  value_(arguments, first, count, slopes);
  for (std::size_t c = 0; c < components_; ++c) move_along(count, sums[c], last_weight * length, slopes[c], to[c]);
}

}  // namespace fnls
