#include "store/scan/scan_file.hpp"

#include <filesystem>

namespace fnls {
namespace {

/// A link takes at most this many bytes beside the name of the folder.
constexpr Index bytes_of_link = 128;

void write_scan_attributes(Hdf5Writer& file, const ScanHeader& header) {
  const std::vector<ScanAxis>& axes = header.plan.axes;
  file.set("format_version", format_version);
  file.set("kind", std::string("scan"));
  file.set("scan_names", join(each(axes, &ScanAxis::name), ";"));
  file.set("scan_shape", each(axes, [](const ScanAxis& axis) { return static_cast<Index>(axis.values.size()); }));
  file.set("options", spell_options(header.options));
  file.set("ranks", Index{header.ranks});
  file.set("fnls_version", program_version());
  file.put("run_id", H5T_NATIVE_INT64, {1}, &header.id);
}

void write_table_of_runs(Hdf5Writer& file, const ScanPlan& plan, const std::vector<RunOutcome>& outcomes) {
  const Shape runs{outcomes.size()};
  std::vector<double> column(outcomes.size());
  for (std::size_t a = 0; a < plan.axes.size(); ++a) {
    for (Index run = 0; run < static_cast<Index>(column.size()); ++run) column[run] = plan.values_of(run)[a];
    file.put("scan/" + plan.axes[a].name, H5T_NATIVE_DOUBLE, runs, column.data());
  }
  const auto codes = each(outcomes, [](const RunOutcome& outcome) { return static_cast<int>(outcome.code); });
  file.put(text("scan/", exit_code_name), H5T_NATIVE_INT, runs, codes.data());
  const auto counts =
      each(outcomes, [](const RunOutcome& outcome) { return static_cast<int>(outcome.warnings.size()); });
  file.put("warning_count", H5T_NATIVE_INT, runs, counts.data());
}

/// The links are relative, so that the file and its folder can be moved together.
void link_runs(Hdf5Writer& file, const std::string& output, Index runs) {
  const RunFolder folder(output);
  const std::filesystem::path folder_name = std::filesystem::path(folder.path()).filename();
  file.reserve(runs * (bytes_of_link + static_cast<Index>(folder_name.string().size())));
  const Hdf5Id group = file.own(H5Gcreate2(file.id(), "runs", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  for (Index run = 0; run < runs; ++run) {
    if (!exists(folder.output(run))) continue;
    const std::string target = folder_name / std::filesystem::path(folder.output(run)).filename();
    file.require(H5Lcreate_external(target.c_str(), "/", group, text(run).c_str(), H5P_DEFAULT, H5P_DEFAULT));
  }
}

}  // namespace

void write_scan_file(const ScanHeader& header, const std::vector<RunOutcome>& outcomes,
                     const std::function<void(Hdf5Writer&)>& add_results) {
  const std::string draft = text(RunFolder(header.path).job(), "/draft.", rank_of(PETSC_COMM_WORLD));
  Hdf5Writer file(MPI_COMM_SELF, draft, Hdf5Writer::Mode::create_checksummed);
  write_scan_attributes(file, header);
  write_table_of_runs(file, header.plan, outcomes);
  link_runs(file, header.path, header.plan.runs());
  if (add_results) add_results(file);
  file.close();
  move_into_place(draft, resolved(header.path));
}

bool is_file_of_scan(const ScanHeader& header) {
  if (!Hdf5Reader::recognises(header.path)) return false;
  const Hdf5Reader file(header.path);
  if (!file.has_attribute("scan_names") || !file.has("run_id")) return false;
  Index id = 0;
  file.read("run_id", H5T_NATIVE_INT64, {0}, {1}, &id);
  return id == header.id;
}

}  // namespace fnls
