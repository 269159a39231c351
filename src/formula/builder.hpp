#pragma once

#include <map>

#include "formula/formula.hpp"

namespace fnls {

/// Adds steps to a program, and gives their numbers. It finds a step that is there already, and works out constants.
class Builder {
 public:
  using Id = std::size_t;

  /// Begins a program with the inputs of this vocabulary.
  explicit Builder(const Vocabulary& vocabulary);
  /// Goes on from a program, whose steps keep their numbers.
  explicit Builder(const Program& program);

  /// Chooses the numbers of the noise() that follows. `stream` sets them apart from those of other formulas.
  void seed_noise(Index seed, const std::string& stream);

  Id constant(Complex value);
  /// Numbers beyond those of the vocabulary's inputs count as further variables.
  Id input(std::size_t number);
  /// The operation must exist.
  Id apply(const std::string& operation, const std::vector<Id>& arguments);
  Id power(Id base, Id exponent);
  /// Standard normal numbers, one for each set of values of `cell`. Each call gives numbers that are unrelated to the
  /// earlier ones.
  Id noise(const std::vector<Id>& cell);

  const Program& program() const { return program_; }
  /// Returns a copy, since the steps move when more are added.
  Program::Step step(Id id) const { return program_.steps[id]; }
  Program finish(Id result);

 private:
  Id add(const Program::Step& step);

  Program program_;
  std::map<std::array<std::uint64_t, 8>, Id> known_;
  Id noise_key_ = 0;
};

/// Adds the steps of a formula, and returns that of its result. In the formula, the names a, b, c and so on stand for
/// the `arguments`. Throws bad_input with the cause and the remedy.
Builder::Id parse(Builder& builder, const std::string& formula, const Vocabulary& vocabulary,
                  const std::vector<Builder::Id>& arguments = {});

}  // namespace fnls
