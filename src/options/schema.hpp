// fnls's own options, each declared once. Reading them, -help, the options that files store, what a restart keeps and
// the tables of docs/options.md all come from here.
#pragma once

#include "settings/settings.hpp"

namespace fnls {

/// What a restart does with an option of the first run.
enum class OnRestart {
  fixed,         ///< keeps it, and refuses another value
  kept,          ///< keeps it unless it is given again
  chosen_again,  ///< keeps a given value like `kept`, but not one that fnls chose
  dropped,       ///< forgets it: it belongs to one job
};

/// The runs that an option is for. The others refuse it if it is `only` for these, and else point out that it is idle.
/// Options of the `equation` are for any run, and describe its equation.
/// `state` is for the search of -ground_state, and `state_only` for any stationary state.
enum class Use { any, equation, time, time_only, state, state_only };

/// An option's kind, range and place.
struct Value {
  /// Reads the given option of this name, and throws bad_input unless its value is allowed. Empty if others read it.
  std::function<void(const std::string& name)> read;
  /// The value in force as files store it, if it has one spelling; empty for none.
  std::function<std::string()> spell;
};

struct OptionEntry {
  std::string name, placeholder;
  Value value;
  std::string fallback;  ///< the default in words; if empty, the value's spelling
  OnRestart on_restart;
  std::string help;
  Use use = Use::any;
};

struct OptionGroup {
  std::string title;
  std::vector<OptionEntry> entries;
};

/// The values that reach Settings only together with others.
struct LooseValues {
  std::vector<std::string> formulas{"", ""}, kicks{"", ""};
  std::string potential, potential_checksum, nonlinearity, dispersion, kernel, coupling, medium, shape;
  std::vector<double> alpha{Problem().alpha}, gamma{Problem().gamma};
  double time_step = 0, max_time = 2;
  std::optional<Index> max_steps;
};

inline constexpr std::array paper_initial_data{"sech(x+1)*exp(2i*x)", "sech(x-1)*exp(-2i*x)"};

/// The schema, with its values bound to these two.
std::vector<OptionGroup> option_schema(Settings& settings, LooseValues& loose);
/// The schema with every default in words, and no values.
const std::vector<OptionGroup>& described_options();
const OptionEntry* find_entry(const std::string& name);

}  // namespace fnls
