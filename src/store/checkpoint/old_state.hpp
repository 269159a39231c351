#pragma once

#include "store/checkpoint/checkpoint.hpp"

namespace fnls {

/// The state in a checkpoint of version 1.0 or 1.1. Those saved every value as one or more real numbers, and their
/// fields as levels: the dataset of each component has one row for each level.
class OldState {
 public:
  OldState(const CheckpointHeader& its_header, SavedState saved) : header(its_header), saved_(std::move(saved)) {}

  bool has(const std::string& name) const { return saved_.values.count(name) > 0; }
  /// Throws bad_input if the entry is missing.
  std::vector<double> numbers(const std::string& name) const;
  /// Throws bad_input if the entry is missing or has another length.
  std::vector<double> numbers(const std::string& name, std::size_t length) const;
  double number(const std::string& name) const { return numbers(name, 1).front(); }
  Index whole_number(const std::string& name) const { return static_cast<Index>(number(name)); }

  std::size_t levels() const;
  /// Returns these levels of one component, as transfer_levels() loads them.
  SavedFields component(std::size_t c, const std::vector<std::size_t>& levels) const;
  /// Returns all components of one level, as Archive::stack() loads them.
  SavedFields stack(std::size_t level) const;
  /// Every entry under its old name.
  const SavedState& as_saved() const { return saved_; }

  const CheckpointHeader& header;

 private:
  SavedState saved_;
};

}  // namespace fnls
