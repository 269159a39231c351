#include "tasks/newton_task.hpp"

#include "settings/fft_plans.hpp"
#include "settings/initial_data.hpp"
#include "states/continuation/nearest_state.hpp"
#include "tasks/family_task.hpp"
#include "tasks/state_records.hpp"
#include "tasks/task_files.hpp"

namespace fnls {
namespace {

void check_guess(Linearisation& linear, const Path& path, const Field& guess) {
  const std::vector<Complex> squares = linear.products(guess.data(), guess.data());
  const bool by_mass = path.of == Path::Of::mass;
  for (std::size_t g = 0; g < squares.size(); ++g) {
    if (squares[g].real() > 0 || (!by_mass && linear.norm(guess.data()) > 0)) continue;
    throw bad_input("the guess",
                    by_mass && squares.size() > 1 ? " for " + component_name(linear.equation().phases.leader(g)) : "",
                    " is zero at every point; give a -u0 that resembles the state");
  }
}

}  // namespace

NewtonTask::NewtonTask(Job& job, Settings settings) : Task(job, std::move(settings)) {
  SetUp set_up(job_, settings_);
  equation_ = set_up.equation;
  path_ = path_for(settings_, *equation_);
  linear_.emplace(*equation_, job_.watch);
  newton_.emplace(*linear_);
  if (const SavedState* saved = job_.files.saved_state()) {
    Archive archive = Archive::loading_from(*saved);
    transfer(archive);
  } else {
    guess_ = stack_of(set_up.initial);
  }
  confine(*equation_, guess_.data());
  Level level = unstacked(*equation_, guess_);
  equation_->respond(level);
  equation_->check_start(level);
  check_guess(*linear_, path_, guess_);
  job_.console.say("solver", "Newton-Krylov");
  equation_->warnings.release();
  save_wisdom(job_.comm, settings_);
}

void NewtonTask::transfer(Archive& archive) { archive.stack("guess", equation_->grid, guess_, settings_.components); }

void NewtonTask::advance() {
  const auto on_grid = [&](const Grid& grid) {
    return stack_of(level_of(initial_fields(settings_, grid).fields, grid.local_points()));
  };
  state_ = find_nearest_state(*newton_, guess_, on_grid, path_);
}

void NewtonTask::conclude() {
  const std::vector<Complex> before = linear_->products(guess_.data(), guess_.data());
  const std::vector<Complex> after = linear_->products(state_->u.data(), state_->u.data());
  for (std::size_t g = 0; g < after.size(); ++g) {
    if (before[g].real() == 0 || after[g].real() > 1e-10 * std::pow(linear_->norm(state_->u.data()), 2)) continue;
    equation_->warnings.warn(
        "died", component_name(equation_->phases.leader(g)) +
                    " has died out: the state nearest the guess lacks it; give -mass to hold every component");
  }
}

std::unique_ptr<Task> NewtonTask::successor() {
  const FamilyTask::Effort effort{newton_->iterations, newton_->iterations, newton_->krylov_iterations};
  newton_.reset();
  linear_.reset();
  return FamilyTask::from_state(job_, settings_, equation_, std::move(*state_), effort);
}

}  // namespace fnls
