#pragma once

#include "support/handle.hpp"

namespace fnls {

using ViewerHandle = Handle<PetscViewer, PetscViewerDestroy>;

/// Prints lines where an option such as -ts_monitor says. The option has no value, a truth value, or PETSc's form for a
/// viewer of text, [ascii]:[FILE[:FORMAT[:append]]]. Only rank 0 prints.
class TextViewer {
 public:
  /// Reads the option, and throws bad_input for any other value. The file is not touched before the first line.
  TextViewer(MPI_Comm comm, const std::string& option);

  /// Whether the option asks for anything. The answer is the same on every rank.
  explicit operator bool() const { return wanted_; }
  /// Whether the lines go to the standard output.
  bool is_on_screen() const { return wanted_ && (path_.empty() || path_ == "stdout"); }
  /// All viewers of a file share it until the process ends, so a later one does not wipe what an earlier one wrote.
  void print(const std::string& lines) const;
  /// Collective. Opens the same place as a viewer of PETSc's, for use instead of print().
  ViewerHandle open_for_petsc() const;

 private:
  MPI_Comm comm_;
  bool wanted_ = false;
  bool prints_ = false;
  bool appends_ = false;
  std::string path_;
};

}  // namespace fnls
