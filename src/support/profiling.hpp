// Scoped events and stages for -log_view.
#pragma once

#include <petscsys.h>

namespace fnls {

enum class Event { step, product, transform, exchange, stencil, planning, diagnostics };
enum class Stage { set_up, start_up, steps, output };

class Timed {
 public:
  explicit Timed(Event event);
  Timed(const Timed&) = delete;
  ~Timed();

 private:
  PetscLogEvent event_;
};

class Staged {
 public:
  explicit Staged(Stage stage);
  Staged(const Staged&) = delete;
  ~Staged();
};

}  // namespace fnls
