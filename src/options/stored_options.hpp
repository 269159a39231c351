// The options by which output files and checkpoints describe their run.
#pragma once

#include "options/schema.hpp"

namespace fnls {

/// A stored entry that is no option of the program. It tells that C++ code gave a part of the run, so that the options
/// alone can neither repeat nor restart it. Its value is one of `parts_in_code`.
inline constexpr const char* in_code_option = "-in_code";
namespace parts_in_code {
inline constexpr const char* initial_data = "initial_data";
inline constexpr const char* initial_data_and_equation = "initial_data,equation";
/// The program's run, with what run_program()'s caller has added to the equation.
inline constexpr const char* extension = "extension";
}  // namespace parts_in_code

/// Fills the settings' lists of options. Those that a restart needs stand in one spelling, with their defaults, and the
/// rest stand as given. Throws bad_input if a file could not store them.
void store_options(const std::vector<OptionEntry>& entries, const std::vector<Option>& given, Settings& settings);

/// Fills those lists for settings that the library's user has made without any options.
void describe_by_options(Settings& settings);

}  // namespace fnls
