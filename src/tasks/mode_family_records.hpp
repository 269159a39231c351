// What a family of linear modes stores and says of each value, and of its exceptional points.
#pragma once

#include "report/console.hpp"
#include "settings/observables.hpp"
#include "states/eigen/modes.hpp"
#include "states/errors/estimator.hpp"
#include "store/output/output_file.hpp"

namespace fnls {

/// An exceptional point with the absolute errors of its parameter.
struct ExceptionalPoint {
  double parameter = 0;
  double level = 0;
  ErrorParts error;
  double search_error = 0;

  void transfer(Archive& archive);
};

/// Measures the modes of each value, warns of them, and writes their rows. Every call is collective.
class ModeRecorder {
 public:
  explicit ModeRecorder(const Settings& settings) : settings_(settings) {}

  /// Notes the integrals of -observe that are complex in this equation. They are then stored so for every value.
  void survey(Equation& equation);
  /// Stores the wanted modes of a value as the next snapshot, unless `output` is null. Returns their levels in words.
  std::string record(OutputFile* output, Index number, double value, Equation& equation, const Modes& modes);

  /// The largest relative error of any recorded mode.
  ErrorParts largest_error;

 private:
  /// Returns the settings with the constants of this equation.
  Settings settings_for(const Equation& equation) const;
  /// `observed` has the integrals of each mode that was found.
  void write_integrals(OutputFile& output, const std::vector<std::vector<Observed>>& observed) const;

  const Settings& settings_;
  std::vector<Observed> integrals_;
};

/// Collective. Writes /thresholds and /threshold_errors, if there is a point.
void write_exceptional_points(OutputFile& output, const std::vector<ExceptionalPoint>& points);
void print_exceptional_point(const Console& console, const std::string& name, const ExceptionalPoint& point);

}  // namespace fnls
