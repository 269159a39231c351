#include "settings/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "fourier/exchange_buffer.hpp"
#include "states/eigen/eigen_search.hpp"
#include "states/newton/newton.hpp"

namespace fnls {
namespace {

constexpr double complex_bytes = sizeof(Complex), real_bytes = sizeof(double);
constexpr double libraries_a_rank = 40e6;

double bytes_a_point(const Settings& settings, Sharing sharing) {
  const Problem& problem = settings.problem;
  // The eigenvalues of the product and of a preconditioner, the transforms' buffer, a potential, and twiddles.
  return 3 * real_bytes + (needs_transposes(sharing) ? 4 : 2) * complex_bytes +
         (problem.potential || problem.absorb_width > 0 ? 4 * real_bytes : 0) +
         (problem.potential && !problem.steady_potential ? 4 * real_bytes : 0) +  // what a formula keeps of its parts
         (problem.grid.size() == 1 ? complex_bytes : 0) + settings.needs.fields * complex_bytes;
}

/// A size that Linux lists in kilobytes, in bytes.
std::optional<double> read_size(const char* path, const char* key) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    if (double kilobytes = 0; word == key && file >> kilobytes) return 1024 * kilobytes;
  }
  return std::nullopt;
}

/// The least of the node's free memory and the limits of our control groups, which is how schedulers set them.
double available_on_node() {
  const double installed = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  double available = read_size("/proc/meminfo", "MemAvailable:").value_or(installed);
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = split(line, ':');
    if (fields.size() != 3 || (!fields[1].empty() && fields[1] != "memory")) continue;
    for (std::filesystem::path group = fields[2];; group = group.parent_path()) {
      std::ifstream limit_file(text("/sys/fs/cgroup/", fields[1], group.string(),
                                    fields[1].empty() ? "/memory.max" : "/memory.limit_in_bytes"));
      if (double limit = 0; limit_file >> limit) available = std::min(available, limit);
      if (group == group.parent_path()) break;
    }
  }
  return available;
}

MemoryNeeds survey_states(MPI_Comm comm, const Settings& settings) {
  const StateSettings& states = settings.states;
  const auto components = static_cast<double>(settings.components);
  const double descent = settings.ground_state ? (settings.problem.kernel ? 9 : 7.5) * components + 3.5 : 0;
  if (settings.ground_state && !states.goes_on()) return {descent, false};
  // Each component's fields: those of the equation and its slopes, and the Krylov vectors that a usual solve touches.
  double stacks = 10 + (states.modes > 0 ? 0 : components) + 30;
  if (states.stationary || !states.family_end.empty()) {
    Newton::read_options(comm);
    stacks += states.family_end.empty() ? 16 : 28;
  }
  if (const Index count = states.stability + states.modes; count > 0)
    stacks += static_cast<double>(EigenSearch::read_options(comm) + 4 * count + 20);
  return {descent + stacks * components, false};
}

}  // namespace

double peak_memory(MPI_Comm comm) { return global_sum(comm, read_size("/proc/self/status", "VmHWM:").value_or(0)); }

std::string in_bytes(double bytes) {
  return bytes < 1e9    ? rough(bytes / 1e6) + " MB"
         : bytes < 1e12 ? rough(bytes / 1e9) + " GB"
                        : rough(bytes / 1e12) + " TB";
}

double free_memory(MPI_Comm comm) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const double share = available_on_node() / rank_count(node);
  MPI_Comm_free(&node);
  return share;
}

MemoryNeeds survey(MPI_Comm comm, const Settings& settings) {
  if (!settings.in_time()) return survey_states(comm, settings);
  return survey_run(comm, settings.problem, settings.components);
}

double check_memory(MPI_Comm comm, const Settings& settings) {
  const Problem largest =
      settings.error_check ? settings.time_problem().with_finer_grid(2, 1).problem : settings.problem;
  check_problem(largest);
  const Grid grid(comm, axes_of(largest));
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  double mine =
      libraries_a_rank + static_cast<double>(grid.local_points()) * bytes_a_point(settings, sharing_among(comm));
  const bool dense = !settings.spectra.empty() || settings.needs.dense;
  if (dense && grid.rank() == 0) mine += complex_bytes * std::pow(std::min<double>(grid.points(), 8192), 2);
  const double total = global_sum(comm, mine);
  const double on_node = global_sum(node, mine);
  MPI_Comm_free(&node);
  static const double mapped_at_start = read_size("/proc/self/status", "VmSize:").value_or(0);
  collectively(comm, [&] {
    const auto require = [&](double needed, double available, const char* where) {
      if (needed <= available) return;
      throw bad_input("-grid ", join(settings.problem.grid, ","), " needs about ", in_bytes(needed), " of memory ",
                      where, settings.error_check ? " with -error_check" : "", ", but ", in_bytes(available),
                      " is available; use a smaller grid or more nodes");
    };
    require(on_node, available_on_node(), "on a node");
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
      require(mapped_at_start + mine, static_cast<double>(limit.rlim_cur), "in a rank (see ulimit -v)");
  });
  return total;
}

}  // namespace fnls
