// Ownership of PETSc objects and of their arrays.
#pragma once

#include <petscksp.h>
#include <petscsf.h>

#include <utility>

#include "fnls/problem.hpp"
#include "support/errors.hpp"

namespace fnls {

template <class Object, PetscErrorCode (*Destroy)(Object*)>
class Handle {
 public:
  Handle() = default;
  Handle(Handle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Handle() {
    if (object_ != nullptr) static_cast<void>(Destroy(&object_));
  }
  operator Object() const { return object_; }
  /// For PETSc's XxxCreate.
  Object* out() { return &object_; }
  Object release() { return std::exchange(object_, nullptr); }

 private:
  Object object_ = nullptr;
};

using VecHandle = Handle<Vec, VecDestroy>;
using MatHandle = Handle<Mat, MatDestroy>;
using KspHandle = Handle<KSP, KSPDestroy>;
using PcHandle = Handle<PC, PCDestroy>;
using StarForestHandle = Handle<PetscSF, PetscSFDestroy>;

/// Scoped access to a Vec's array as complex numbers.
class Reading {
 public:
  explicit Reading(Vec vec) : vec_(vec) { check(VecGetArrayRead(vec, &array_)); }
  Reading(const Reading&) = delete;
  ~Reading() { static_cast<void>(VecRestoreArrayRead(vec_, &array_)); }
  operator const Complex*() const { return reinterpret_cast<const Complex*>(array_); }

 private:
  Vec vec_;
  const PetscScalar* array_ = nullptr;
};

class Writing {
 public:
  explicit Writing(Vec vec) : vec_(vec) { check(VecGetArray(vec, &array_)); }
  Writing(const Writing&) = delete;
  ~Writing() { static_cast<void>(VecRestoreArray(vec_, &array_)); }
  operator Complex*() const { return reinterpret_cast<Complex*>(array_); }

 private:
  Vec vec_;
  PetscScalar* array_ = nullptr;
};

/// Lends an array to a Vec for a scope, without a copy.
class Lending {
 public:
  Lending(Vec vec, const Complex* array) : vec_(vec) {
    check(VecPlaceArray(vec, reinterpret_cast<const PetscScalar*>(array)));
  }
  Lending(const Lending&) = delete;
  ~Lending() { static_cast<void>(VecResetArray(vec_)); }
  operator Vec() const { return vec_; }

 private:
  Vec vec_;
};

}  // namespace fnls
