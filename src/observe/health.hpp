// Warnings for runs that end well and are still wrong.
#pragma once

#include "observe/error_estimate.hpp"

namespace fnls {

/// Collective.
void warn_about_initial_data(Equation& equation, const Level& level, const Record& record);

void warn_about_fields(Equation& equation, const Record& record, const RunTotals& totals);
/// The sentence that a warning about the walls ends with; it may be empty.
std::string advice_on_physical_walls(const Problem& problem);

/// ComponentRecord::unresolved, of all components together.
double unresolved_share(const Record& record);
/// Whether the field has focused down to the grid's own scale, in an equation whose solutions can blow up.
bool has_collapsed(const Equation& equation, const Record& record, const RunTotals& totals);
/// Throws solve_failed if so. Adaptive steps would crawl on from there, through times that mean nothing.
void refuse_collapse(const Equation& equation, const Record& record, const RunTotals& totals);
/// An implicit scheme of this order takes the pointwise terms well only while they turn the field little in a step.
void warn_about_implicit_step(Equation& equation, int order, const Record& record);

/// Warns once the estimate is above a tenth, with settings that would do for a run to `final_time`. With `last` it also
/// revises that advice for the summary.
void warn_about_accuracy(Equation& equation, const ErrorEstimate& estimate, double time, double final_time, bool last);

/// "12%", or "over 100%"
std::string as_percentage(double share);

}  // namespace fnls
