#include "store/scan/run_queue.hpp"

#include "support/folders.hpp"
#include "support/posix_file.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

constexpr const char* closed_queue = "closed";

}  // namespace

std::optional<Index> RunQueue::take() {
  if (first_ && *first_ < places_) return std::exchange(first_, std::nullopt);
  if (is_claimed(closed_queue)) return std::nullopt;
  while (next_ < places_) {
    const Index place = next_;
    ++next_;
    if (claim(text(place))) return place;
    // Places are taken in order. So doubling strides pass those that many other groups have taken meanwhile.
    for (Index stride = 1; is_claimed(text(next_ + stride - 1)); stride *= 2) next_ += stride;
  }
  return std::nullopt;
}

void RunQueue::close() const { claim(closed_queue); }

bool RunQueue::claim(const std::string& name) const { return create_exclusively(text(folder_, "/", name)); }

bool RunQueue::is_claimed(const std::string& name) const { return exists(text(folder_, "/", name)); }

}  // namespace fnls
