#pragma once

#include <list>

#include "settings/settings.hpp"
#include "store/file_claim.hpp"

namespace fnls {

/// The sole right to write a run's files, for as long as this object lives.
class Claims {
 public:
  /// Collective. Throws if a file is in the way, cannot be written, or is not the one that a restart needs.
  Claims(MPI_Comm comm, const Settings& settings);

  /// Whether a restart goes on in an output file that a killed run has left open. Only rank 0 knows.
  bool output_left_open() const { return output_left_open_; }

 private:
  std::list<FileClaim> files_;
  bool output_left_open_ = false;
};

/// Serial. Throws bad_input if a file that is to be written is also read, or written for another option, by any of its
/// names. Files that are only read may be the same, and so may logs.
void check_distinct(const std::vector<Option>& read, const std::vector<Option>& logs,
                    const std::vector<Option>& written);

}  // namespace fnls
