#pragma once

#include "support/handle.hpp"
#include "support/options.hpp"

namespace fnls {

/// While one of these lives, its options take the place of PETSc's whole database. What is set or read meanwhile leaves
/// no trace, so one process can read the options of many runs. An option that PETSc has read already counts as read.
class OptionTable {
 public:
  explicit OptionTable(const std::vector<Option>& options);
  OptionTable(const OptionTable&) = delete;
  ~OptionTable();

 private:
  Handle<PetscOptions, PetscOptionsDestroy> table_;
};

}  // namespace fnls
