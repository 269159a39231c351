#include "observe/run_totals.hpp"

#include <gtest/gtest.h>

namespace fnls {
namespace {

Record record_of(const std::vector<double>& masses, double kinetic = 1, double nonlinear = 0) {
  Record record;
  for (const double mass : masses) record.of.push_back({mass});
  record.energy.kinetic = kinetic;
  record.energy.nonlinear = nonlinear;
  return record;
}

/// Returns the symmetries of two components whose charges q satisfy relation · q = 0.
PhaseSymmetries tied_by(const PhaseSymmetries::Charges& relation) {
  PhaseSymmetries phases(2);
  phases.require(relation);
  return phases;
}

TEST(SerialRunTotals, KeepTheLargestDriftOfAnyComponent) {
  RunTotals totals(record_of({2, 8}), PhaseSymmetries(2));
  totals.add(record_of({2.5, 7}));
  totals.add(record_of({2, 8}));
  EXPECT_EQ(totals.mass_drift, 0.25);
}

TEST(SerialRunTotals, WeighTheMassesOfAGroupWithTheirCharges) {
  RunTotals totals(record_of({4, 2}), tied_by({2, -1}));
  totals.add(record_of({2, 3}));
  EXPECT_EQ(totals.mass_drift, 0);
  totals.add(record_of({2, 4}));
  EXPECT_EQ(totals.mass_drift, 0.25);
}

TEST(SerialRunTotals, MeasureOppositeChargesAgainstWhatTheyHaveGrownTo) {
  RunTotals totals(record_of({0, 0}), tied_by({1, 1}));
  totals.add(record_of({5, 4}));
  EXPECT_EQ(totals.mass_drift, 0.25);
}

TEST(SerialRunTotals, MeasureAnEnergyOfZeroAgainstItsParts) {
  RunTotals totals(record_of({1}, 4, -4), PhaseSymmetries(1));
  totals.add(record_of({1}, 5, -4));
  EXPECT_EQ(totals.energy_drift, 0.25);
}

TEST(SerialRunTotals, CountTheDriftOfANewEnergyFromItsFirstValue) {
  RunTotals totals(record_of({1}, 1), PhaseSymmetries(1));
  Record redefined = record_of({1}, 2);
  redefined.new_energy = true;
  totals.add(redefined);
  EXPECT_EQ(totals.energy_drift, 0);
  totals.add(record_of({1}, 3));
  EXPECT_EQ(totals.energy_drift, 0.5);
}

TEST(SerialRunTotals, KeepTheWorkButNotTheDriftsWhenTheyStartAgain) {
  RunTotals totals(record_of({1, 1}), PhaseSymmetries(2));
  Record step = record_of({2, 1}, 3);
  step.of[0].iterations = 3;
  step.of[1].iterations = 4;
  step.of[1].residual = 1e-9;
  step.seconds = 0.5;
  totals.add(step);
  totals.start_again(step);
  totals.add(step);
  EXPECT_EQ(totals.iterations, 14);
  EXPECT_EQ(totals.most_iterations, 4);
  EXPECT_EQ(totals.largest_residual, 1e-9);
  EXPECT_EQ(totals.seconds, 1);
  EXPECT_EQ(totals.mass_drift, 0);
  EXPECT_EQ(totals.energy_drift, 0);
  EXPECT_EQ(totals.first_total_mass(), 3);
}

}  // namespace
}  // namespace fnls
