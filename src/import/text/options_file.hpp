// Pairing option names with their values, refusing what PETSc would drop or cut without a word. Serial.
#pragma once

#include "support/options.hpp"

namespace fnls {

/// The options of a PETSc-style file, in order and with repeats. Throws bad_input, naming the file and the line.
std::vector<Option> read_options_file(const std::string& path);

/// The same for one line of such a file.
std::vector<Option> options_of_line(const std::string& line);

/// The same for the words of a command line, without the program's name.
std::vector<Option> pair_options(const std::vector<std::string>& words);

/// PETSc takes every such word for an option's name, even `-x^2`.
bool begins_like_name(const std::string& word);

}  // namespace fnls
