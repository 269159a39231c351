#include "support/profiling.hpp"

#include "support/errors.hpp"

namespace fnls {
namespace {

// The names are in the order of the enumerations Event and Stage.
constexpr std::array event_names{"FnlsStep",    "FnlsToeplitz", "FnlsTransform",  "FnlsExchange",
                                 "FnlsStencil", "FnlsPlanning", "FnlsDiagnostics"};
constexpr std::array stage_names{"Set-up", "Start-up", "Steps", "Output"};

struct Registry {
  std::vector<PetscLogEvent> events;
  std::vector<PetscLogStage> stages;
};
Registry registry;

/// Everything is registered at once, as -log_view needs the same numbers on every rank.
const Registry& registered() {
  if (!registry.events.empty()) return registry;
  PetscClassId owner = 0;
  check(PetscClassIdRegister("fnls", &owner));
  for (const char* name : event_names) check(PetscLogEventRegister(name, owner, &registry.events.emplace_back()));
  for (const char* name : stage_names) check(PetscLogStageRegister(name, &registry.stages.emplace_back()));
  check(PetscRegisterFinalize([] { return guarded([] { registry = {}; }); }));
  return registry;
}

}  // namespace

LoggedEvent::LoggedEvent(Event event) : event_(registered().events[static_cast<std::size_t>(event)]) {
  check(PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr));
}

LoggedEvent::~LoggedEvent() { static_cast<void>(PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr)); }

LoggedStage::LoggedStage(Stage stage) {
  check(PetscLogStagePush(registered().stages[static_cast<std::size_t>(stage)]));
}

LoggedStage::~LoggedStage() { static_cast<void>(PetscLogStagePop()); }

}  // namespace fnls
