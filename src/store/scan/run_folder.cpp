#include "store/scan/run_folder.hpp"

#include <filesystem>
#include <regex>

#include "store/output/xdmf.hpp"
#include "support/errors.hpp"
#include "support/folders.hpp"
#include "support/posix_file.hpp"

namespace fnls {

// A restart knows the output file by its real name, so the folder must not follow that of a link.
RunFolder::RunFolder(const std::string& output) {
  std::error_code ignored;
  path_ = with_ending(std::filesystem::is_symlink(output, ignored) ? resolved(output) : output, ".runs");
}

std::string RunFolder::output(Index run) const { return text(path_, "/", run, ".h5"); }

std::string RunFolder::checkpoint(Index run) const { return text(path_, "/", run, ".checkpoint.h5"); }

std::string RunFolder::log(Index run) const { return text(path_, "/", run, ".log"); }

bool RunFolder::is_occupied() const {
  std::error_code ignored;
  return exists(path_) && !(std::filesystem::is_directory(path_, ignored) && std::filesystem::is_empty(path_, ignored));
}

bool RunFolder::holds(const std::string& file) const { return starts_with(resolved(file), resolved(path_) + "/"); }

void RunFolder::clear() const {
  static const std::regex of_a_run(R"(\d+\.(h5|xmf|log|checkpoint\.h5)(\.lock|\.stopped|[.\d]*\.partial)?)");
  for (const std::string& name : names_in_folder(path_)) {
    if (std::regex_match(name, of_a_run)) remove_path(text(path_, "/", name));
  }
  remove_path(sums());
  end_job();
  // The ledger goes last, since it marks the folder as a scan's.
  remove_path(ledger());
}

void RunFolder::discard(Index run) const {
  for (const std::string& path : {log(run), xdmf_path(output(run)), output(run)}) remove_path(path);
}

void RunFolder::begin_job() const {
  end_job();
  make_folder(job());
}

void RunFolder::end_job() const { remove_path(job()); }

}  // namespace fnls
