#pragma once

#include "states/minimise/search_line.hpp"

namespace fnls {

struct LineMinimum {
  SearchLine::Sample sample;
  /// The constraint has ended before the functional stopped falling.
  bool blocked = false;
};

/// Collective. Finds the first minimum for θ ≥ 0, or takes a step of half the field's size if that comes first.
///
/// It seeks a zero of the slope, which keeps its digits long after the functional's value has stopped changing. It
/// takes secant steps, and bisects when they leave the bracket.
LineMinimum find_minimum(SearchLine& line);

}  // namespace fnls
