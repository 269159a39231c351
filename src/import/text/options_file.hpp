// Pairing option names with their values, refusing what PETSc would drop or cut without a word. Serial.
#pragma once

#include "support/options.hpp"

namespace fnls {

/// The options of a PETSc-style file, in order and with repeats. Throws bad_input, naming the file and the line.
std::vector<Option> read_options_file(const std::string& path);

/// The options in one line of an options file.
std::vector<Option> options_of_line(const std::string& line);

/// The options in the words of a command line, which come without the program's name.
std::vector<Option> pair_options(const std::vector<std::string>& words);

/// Whether the word has one or two dashes and then a letter. PETSc takes all such for names of options, even `-x^2`.
bool begins_like_name(const std::string& word);

}  // namespace fnls
