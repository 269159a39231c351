// Loads many data files in one launch, for runs/test_data_files.py.
//
// Each line of the list holds, between tabs: the file's option, its path, -*_columns, -*_dataset, -grid, -domain,
// -boundary and -initial_snapshot. PATH.P.said gets the banner's line and the warning, or the error, on P ranks;
// PATH.P.R gets rank R's points of each component, each as its index and the two parts of its value.
#include <fstream>

#include "import/initial_file.hpp"
#include "support/errors.hpp"

namespace fnls {
namespace {

void load(const std::vector<std::string>& job) {
  const auto grid_points =
      each(split(job.at(4), ','), [](const std::string& word) -> Index { return std::stoll(word); });
  const auto domain = each(split(job.at(5), ','), [](const std::string& word) { return std::stod(word); });
  const Grid grid(PETSC_COMM_WORLD, axes_of(grid_points, domain, job.at(6) == "periodic"));
  const std::string stem = text(job[1], ".", rank_count(grid.comm()), ".");
  std::string said;
  try {
    FileChoice file{job[0], job[1], {}, job[2], job[3]};
    if (job.at(7) != "None") file.snapshot = std::stoll(job[7]);
    const LoadedFields loaded = load_initial_file(file, grid, grid.axes(), 1e9);
    said = text(loaded.resampling, "\n", loaded.warning);
    std::ofstream out(text(stem, grid.rank()), std::ios::binary);
    for (std::size_t c = 0; c < loaded.fields.size(); ++c) {
      grid.for_each_point([&](Index local, const MultiIndex& j) {
        const Complex value = loaded.fields[c][local];
        const std::array record{static_cast<double>(static_cast<Index>(c) * grid.points() + grid.natural(j)),
                                value.real(), value.imag()};
        out.write(reinterpret_cast<const char*>(record.data()), sizeof record);
      });
    }
  } catch (const Error& error) {
    said = text("error ", static_cast<int>(error.code()), ": ", error.what());
  }
  if (grid.rank() == 0) std::ofstream(stem + "said") << said;
}

}  // namespace
}  // namespace fnls

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): a faulty list may end the test
  if (argc != 2 || PetscInitializeNoArguments() != 0) return 1;
  std::ifstream list(argv[1]);
  for (std::string line; std::getline(list, line);) fnls::load(fnls::split(line, '\t'));
  return PetscFinalize();
}
