#include "options/option_table.hpp"

namespace fnls {

OptionTable::OptionTable(const std::vector<Option>& options) {
  check(PetscOptionsCreate(table_.out()));
  for (const auto& [name, value] : options) {
    check(PetscOptionsSetValue(table_, name.c_str(), value.empty() ? nullptr : value.c_str()));
    PetscBool is_read = PETSC_FALSE;
    check(PetscOptionsUsed(nullptr, name.substr(1).c_str(), &is_read));
    if (is_read == PETSC_TRUE) check(PetscOptionsHasName(table_, nullptr, name.c_str(), &is_read));
  }
  check(PetscOptionsPush(table_));
}

OptionTable::~OptionTable() { static_cast<void>(PetscOptionsPop()); }

}  // namespace fnls
