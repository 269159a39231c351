#include "store/provenance.hpp"

#include "equation/equation.hpp"

namespace fnls {
namespace {

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
  int length = 0;
  MPI_Get_library_version(version.data(), &length);
  const std::string whole = version.data();
  return whole.substr(0, whole.find_first_of(",\n"));
}

}  // namespace

std::string program_version() { return FNLS_VERSION; }

std::string spell_options(const std::vector<Option>& options) {
  std::string lines;
  for (const auto& [name, value] : options) {
    if (value.find('\n') != std::string::npos)
      throw bad_input(name, " has a line break in its value or its folder's name, which files cannot store; rename it");
    const bool plain = value.find_first_of(" \t#%!'\"") == std::string::npos;
    const char* quote = plain ? "" : "\"";
    lines += text(name, value.empty() ? "" : " ", quote, value, quote, "\n");
  }
  return lines;
}

void write_provenance(Hdf5Writer& file, const std::string& kind, const Problem& problem,
                      const std::vector<Option>& options) {
  file.set("format_version", format_version);
  file.set("kind", kind);
  for (const auto& [name, member] : {std::pair("alpha", &Component::alpha), std::pair("gamma", &Component::gamma)}) {
    const auto values =
        each(distinct_components(problem), [member = member](const Component& one) { return *(one.*member); });
    const bool all_equal = std::equal(values.begin() + 1, values.end(), values.begin());
    if (all_equal) {
      file.set(name, values[0]);
    } else {
      file.set(name, values);
    }
  }
  file.set("rho", problem.rho);
  file.set("beta", problem.beta);
  file.set("dt", problem.dt);
  file.set("ts_type", problem.ts_type);
  file.set("space_order", Index{problem.space_order});
  if (is_periodic(problem)) file.set("boundary", problem.boundary);
  if (problem.fit_walls) file.set("wall_distance", axes_of(problem)[0].wall);
  if (is_adaptive(problem)) file.set("ts_adapt_type", problem.ts_adapt_type);
  file.set("grid", problem.grid);
  file.set("domain", box_of(problem));
  file.set("options", spell_options(options));
  file.set("ranks", Index{rank_count(file.comm())});
  file.set("fnls_version", program_version());
  file.set("petsc_version", text(PETSC_VERSION_MAJOR, ".", PETSC_VERSION_MINOR, ".", PETSC_VERSION_SUBMINOR));
  file.set("fftw_version", fourier_library_version());
  file.set("hdf5_version", hdf5_version());
  file.set("mpi_version", mpi_version());
}

void check_format(const Hdf5File& file, const std::string& option) {
  const double version = file.number("format_version");
  if (version == format_version) return;
  throw bad_input(option, " '", file.path(), "' has format ", version, ", but fnls ", program_version(),
                  " reads format ", format_version, "; use a newer fnls");
}

std::vector<Option> read_stored_options(const Hdf5File& file) {
  std::vector<Option> options;
  for (const std::string& line : split(file.string("options"), '\n')) {
    if (line.empty()) continue;
    const std::size_t space = line.find(' ');
    std::string value = space == std::string::npos ? "" : line.substr(space + 1);
    if (starts_with(value, "\"")) value = value.substr(1, value.size() - 2);
    options.push_back({line.substr(0, space), value});
  }
  return options;
}

}  // namespace fnls
