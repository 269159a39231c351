// Options that have PETSc print, or write a file. It would find a fault in one only when it first prints, which may be
// after the run, and on one rank alone.
#include "options/petsc_options.hpp"

#include <petscviewer.h>

#include <filesystem>
#include <regex>

#include "support/errors.hpp"
#include "support/posix_file.hpp"

namespace fnls {
namespace {

/// PETSc's lists of an enumeration's names end with its own name, a prefix and null.
void require_member(const std::string& option, const std::string& word, const char* const* names) {
  std::vector<std::string> choices;
  for (; names[2] != nullptr; ++names) choices.push_back(lower_case(*names));
  if (!word.empty()) options::require_choice(option, lower_case(word), choices);
}

/// Returns the file of a viewer, whose option has the value [type][:[file][:[format][:mode]]].
std::string file_of_viewer(const Option& option) {
  std::vector<std::string> parts = split(option.value, ':');
  parts.resize(4);
  const std::string& type = parts[0];
  const bool takes_only_text = starts_with(option.name, "-log_") || starts_with(option.name, "-ts_");
  if (!type.empty() && type != PETSCVIEWERASCII && takes_only_text) {
    throw bad_input(option.name, ": ", quoted_excerpt(option.value), " is not allowed; give no value, or :FILE");
  }
  if (!type.empty())
    options::require_choice(option.name, type, split("ascii binary draw socket saws matlab hdf5 vtk", ' '));
  require_member(option.name, parts[2], PetscViewerFormats);
  require_member(option.name, parts[3], PetscFileModes);
  return contains(std::array{"draw", "socket", "saws"}, type) ? "" : parts[1];
}

std::string file_of(const Option& option) {
  static const std::regex viewer(
      "-(log|options|ts)_view|-ts_(adapt_)?monitor|-.*(ksp|pc|mat|vec|sf|snes|linesearch|eps)_(view|monitor|converged_"
      "r)(?!.*(cancel|pause))."
      "*");
  static const std::regex plain("-(log_trace|log_all|log|log_mpe|history|citations|malloc_view)");
  if (option.name == "-info") return split(option.value, ':')[0];
  if (std::regex_match(option.name, plain)) return option.value;
  const bool flag =
      contains(std::array{"", "0", "1", "true", "false", "yes", "no", "on", "off"}, lower_case(option.value));
  return !flag && std::regex_match(option.name, viewer) ? file_of_viewer(option) : "";
}

}  // namespace

std::vector<Option> files_of_viewers(MPI_Comm comm, const std::vector<Option>& given) {
  std::vector<Option> files;
  for (const Option& option : given) {
    const std::string path = file_of(option);
    if (!contains(std::array{"", "stdout", "stderr"}, path)) files.push_back({option.name, path});
  }
  on_first_rank(comm, [&] {
    for (const auto& [name, path] : files) {
      std::error_code ignored;
      const bool is_device = std::filesystem::is_other(path, ignored);
      const std::string cause = is_device ? "" : why_unwritable(path);
      if (!cause.empty()) throw bad_input(name, ": '", path, "' cannot be written: ", cause);
    }
  });
  return files;
}

}  // namespace fnls
