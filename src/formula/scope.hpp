#pragma once

#include "formula/builder.hpp"
#include "support/errors.hpp"

namespace fnls {

/// Gives the names in a formula their meaning. A formula shares its scope with the definitions that it uses.
class Scope {
 public:
  using Id = Builder::Id;

  Scope(Builder& steps, const Vocabulary& names) : builder(steps), vocabulary(names), inputs_(names.inputs()) {}

  bool is_input(const std::string& name) const { return contains(inputs_, name); }
  bool is_defined(const std::string& name) const;
  /// Returns the step of an input, a definition or a constant. If there is none, this throws bad_input, and takes the
  /// name for that of a function if a bracket follows it.
  Id value_of(const std::string& name, bool before_bracket);
  /// Applies a function. Throws bad_input if it is unknown or takes another number of arguments.
  Id call(const std::string& module, const std::string& name, std::vector<Id> arguments);

  Builder& builder;
  const Vocabulary& vocabulary;

 private:
  Error unknown(const std::string& name, bool called) const;

  std::vector<std::string> inputs_;
  /// A name has no value while its own definition is being read.
  std::map<std::string, std::optional<Id>> defined_;
};

bool takes_arguments(const std::string& module, const std::string& name, std::size_t arity);
bool is_function(const std::string& module, const std::string& name);

/// Adds the steps of a formula, in which a, b, c and so on stand for the `arguments`, and returns that of its result.
Builder::Id parse(Scope& scope, const std::string& formula, const std::vector<Builder::Id>& arguments = {});

}  // namespace fnls
