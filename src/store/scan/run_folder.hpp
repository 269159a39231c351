#pragma once

#include "support/standard.hpp"

namespace fnls {

/// The folder OUTPUT.runs, which holds the files of a scan's runs. Every call is serial, and throws write_failed.
class RunFolder {
 public:
  /// `output` is the scan's own file.
  explicit RunFolder(const std::string& output);

  const std::string& path() const { return path_; }
  std::string output(Index run) const;
  std::string checkpoint(Index run) const;
  std::string log(Index run) const;
  /// The file that says how the runs have ended.
  std::string ledger() const { return path_ + "/outcomes"; }
  /// The folder for the sums of -paths.
  std::string sums() const { return path_ + "/sums"; }
  /// The folder for what the ranks of one job tell each other. It goes when the job ends.
  std::string job() const { return path_ + "/job"; }

  /// Whether something that is not an empty folder lies at the path.
  bool is_occupied() const;
  /// Whether a file lies in the folder, at any depth.
  bool holds(const std::string& file) const;
  /// Removes all that a scan has written, and leaves the user's own files.
  void clear() const;
  /// Removes the files of a run that has ended.
  void discard(Index run) const;
  /// Makes the folder if it is missing, and an empty job() in it.
  void begin_job() const;
  void end_job() const;

 private:
  std::string path_;
};

}  // namespace fnls
