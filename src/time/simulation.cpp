#include "fnls/simulation.hpp"

#include "time/evolution.hpp"

namespace fnls {
struct Simulation::Parts {
  Parts(MPI_Comm comm, const Problem& problem, const std::vector<InitialData>& initial, const std::string& prefix)
      : equation(comm, problem, initial.size(), PlanEffort::estimate),
        evolution(equation, initial_level(equation.grid, sample_all(equation.grid, initial)), prefix) {}

  static std::vector<Field> sample_all(const Grid& grid, const std::vector<InitialData>& initial) {
    std::vector<Field> fields;
    collectively(grid.comm(), [&] { fields = each(initial, [&](const InitialData& u0) { return grid.sample(u0); }); });
    return fields;
  }

  std::size_t checked(int component) const {
    const std::size_t count = evolution.level().size();
    if (component < 0 || static_cast<std::size_t>(component) >= count) {
      throw bad_input("there is no component ", component, "; this run has ", count);
    }
    return component;
  }

  void run(const Schedule& schedule, const Simulation& whole, const Observer& observer) {
    if (failed) throw solve_failed("this simulation cannot go on after a failed step; make a new one");
    while (!evolution.reached(schedule)) {
      failed = true;
      evolution.step(schedule);
      failed = false;
      if (observer) collectively(equation.comm(), [&] { observer(whole); });
    }
  }

  Equation equation;
  Evolution evolution;
  bool failed = false;
};

Simulation::Simulation(MPI_Comm comm, const Problem& problem, const std::vector<InitialData>& initial,
                       const std::string& options_prefix)
    : parts_(std::make_unique<Parts>(comm, problem, initial, options_prefix)) {}

Simulation::~Simulation() = default;

void Simulation::run(Index steps, const Observer& observer) { parts_->run({step() + steps}, *this, observer); }

void Simulation::run_to(double final_time, const Observer& observer) {
  const Problem& problem = parts_->equation.problem;
  const std::optional<Index> steps = whole_steps(final_time, problem.dt);
  if (!(final_time >= time() * (1 - 1e-11) && final_time < huge) || (!is_adaptive(problem) && !steps)) {
    throw bad_input("run_to(", exact(final_time), ") is not allowed at t = ", time(),
                    "; give a later time, and with fixed steps a whole number of them");
  }
  parts_->run(is_adaptive(problem) ? Schedule{most_steps, final_time} : Schedule{*steps}, *this, observer);
}

Index Simulation::step() const { return parts_->evolution.steps_taken(); }
double Simulation::time() const { return parts_->evolution.time(); }
int Simulation::components() const { return static_cast<int>(parts_->evolution.level().size()); }
double Simulation::mass(int component) const { return parts_->evolution.record().of[parts_->checked(component)].mass; }
double Simulation::energy() const { return parts_->evolution.record().energy.sum(); }

int Simulation::iterations(int component) const {
  return static_cast<int>(parts_->evolution.record().of[parts_->checked(component)].iterations);
}

std::vector<Point> Simulation::points() const {
  const Grid& grid = parts_->equation.grid;
  std::vector<Point> result(grid.local_points());
  grid.for_each_point([&](Index local, const MultiIndex& j) { result[local] = grid.point(j); });
  return result;
}

const Complex* Simulation::field(int component) const {
  return parts_->evolution.level()[parts_->checked(component)].u.data();
}

Mat Simulation::block_matrix() { return parts_->evolution.block_matrix().mat(); }

}  // namespace fnls
