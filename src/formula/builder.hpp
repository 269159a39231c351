#pragma once

#include <map>

#include "formula/formula.hpp"

namespace fnls {

/// Adds steps to a program, and gives their numbers. It finds a step that is there already, and works out constants.
class Builder {
 public:
  using Id = std::size_t;

  Builder(const Vocabulary& vocabulary, const std::string& stream);

  Id constant(Complex value);
  /// Gives nothing if the vocabulary has no input of this name.
  std::optional<Id> input(const std::string& name);
  /// The operation must exist.
  Id apply(const std::string& operation, const std::vector<Id>& arguments);
  Id power(Id base, Id exponent);
  /// Standard normal numbers, one for each set of values of `cell`. Each call gives numbers that are unrelated to the
  /// earlier ones.
  Id noise(const std::vector<Id>& cell);

  Program finish(Id result);

 private:
  Id add(const Program::Step& step);

  const Vocabulary& vocabulary_;
  Program program_;
  std::map<std::array<std::uint64_t, 8>, Id> known_;
  Id noise_key_;
};

}  // namespace fnls
