#pragma once

#include <fcntl.h>
#include <unistd.h>

#include "support/errors.hpp"
#include "support/posix_file.hpp"

namespace fnls {

/// The sole right to write a path, held by rank 0 through a lock on PATH.lock. The system drops the lock when a run
/// dies, so a stale lock file does no harm. Taking it also proves that the folder is writable.
class FileClaim {
 public:
  /// Collective; throws write_failed, naming the option. A file that is to be changed `in_place`, and not renamed
  /// over, is also kept from other programs' writers.
  FileClaim(MPI_Comm comm, const std::string& option, const std::string& path, bool in_place)
      : lock_path_(resolved(path) + ".lock") {
    on_first_rank(comm, [&] {
      const auto refusal = [&](const std::string& cause) {
        return write_failed(option, " '", path, "' cannot be written: ", cause);
      };
      if (const std::string cause = why_unwritable(path); !cause.empty()) throw refusal(cause);
      abandoned_ = exists(lock_path_);
      const char* const rival = "another run is writing it; wait for that run, or choose another name";
      do {  // the last holder may have removed the lock file between our opening and locking it
        lock_.emplace(lock_path_, O_RDWR | O_CREAT);
        if (!lock_->try_lock()) throw refusal(rival);
      } while (!lock_->still_linked());
      if (!in_place || !exists(path)) return;
      const bool taken = file_.emplace(path, O_RDONLY).kept_by_another();  // under another name
      if (!taken && file_->keep_writers_out()) return;
      if (!abandoned_) unlink(lock_path_.c_str());
      throw refusal(taken ? rival : "another program has it open for writing; close it there, or choose another name");
    });
  }
  ~FileClaim() {
    if (lock_) unlink(lock_path_.c_str());
  }

  /// Whether a killed run had left its lock file. Only rank 0 knows.
  bool abandoned() const { return abandoned_; }

 private:
  std::string lock_path_;
  std::optional<PosixFile> lock_, file_;
  bool abandoned_ = false;
};

}  // namespace fnls
