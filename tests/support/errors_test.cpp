#include "support/errors.hpp"

#include <gtest/gtest.h>

#include "support/ranks.hpp"

namespace fnls {
namespace {

TEST(Errors, AFailureOnOneRankReachesAll) {
  const int last = rank_count(PETSC_COMM_WORLD) - 1;
  try {
    collectively(PETSC_COMM_WORLD, [&] {
      if (rank_of(PETSC_COMM_WORLD) == last) throw write_failed("on rank ", last);
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ExitCode::write_failed);
    EXPECT_EQ(error.what(), text("on rank ", last));
  }
}

TEST(SerialErrors, AnExceptionCrossesACallback) {
  const PetscErrorCode code = guarded([] { throw std::out_of_range("inside"); });
  EXPECT_THROW(check(code), std::out_of_range);
  EXPECT_THROW(check(PETSC_ERR_SUP), Error);
}

}  // namespace
}  // namespace fnls
