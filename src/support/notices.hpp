#pragma once

#include <petscsys.h>

#include <map>
#include <string>

namespace fnls {

/// A run's warnings: each topic is printed once, by rank 0, and kept for the summary.
class Notices {
 public:
  explicit Notices(MPI_Comm comm) : comm_(comm) {}

  void warn(const std::string& topic, const std::string& message);
  /// Records a warning without printing it: one from before a restart.
  void remember(const std::string& topic, const std::string& message) { warnings_.emplace(topic, message); }
  bool has(const char* topic) const { return warnings_.find(topic) != warnings_.end(); }
  const auto& warnings() const { return warnings_; }
  /// For auxiliary runs, whose warnings would only confuse.
  void silence() { silent_ = true; }

 private:
  MPI_Comm comm_;
  bool silent_ = false;
  std::map<std::string, std::string, std::less<>> warnings_;
};

}  // namespace fnls
