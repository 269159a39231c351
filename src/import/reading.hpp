// From the arrays of a file, whatever its format, to fields on a grid. Serial; failures are bad input.
//
// choose_arrays finds the arrays that hold the fields, choose_columns splits one that is a table, choose_axes finds the
// coordinates and the order of the axes, and read_arrays does all three and puts the parts together.
#pragma once

#include "grid/samples.hpp"
#include "import/initial_file.hpp"
#include "import/text/names.hpp"
#include "support/errors.hpp"

namespace fnls {

struct Request {
  FileChoice file;
  /// The run's, which stand in where the file has no coordinates.
  std::vector<Axis> axes;
  /// The bytes that each of the ranks may take.
  double memory = 0;
  int ranks = 1;

  bool potential() const { return file.option == "-potential_file"; }
  /// "columns" gives "-initial_columns" or "-potential_columns".
  std::string option(const std::string& ending) const {
    return file.option.substr(0, file.option.find('_') + 1) + ending;
  }
  std::string field_name(std::size_t component) const;
  std::string source() const { return file.option + " '" + file.path + "'"; }
  template <class... Parts>
  Error error(const Parts&... parts) const {
    return bad_input(source(), ": ", parts...);
  }
  /// A small file can stand for a huge array, if it is sparse or compressed.
  Error too_large(const std::string& size) const;
  void check_size(const Extents& extent, std::size_t components) const;
};

/// An array, or a column of one, and what it holds.
struct Part {
  Part(StoredArray stored, Role meaning);

  StoredArray array;
  Role role;
  /// For messages and the banner.
  std::string label;
  /// The array's dimensions that the part runs along, in the order in which it is read. The others stay at `start`.
  std::vector<std::size_t> dimensions;
  Extents start;
  /// The array's last dimension holds a real and an imaginary part.
  bool pairs = false;

  Extents extent() const;
  /// Drops dimensions of length 1 until no more than `rank` are left.
  void squeeze(std::size_t rank);
  /// A box, in C order. There are three dimensions at most.
  Field read(const Extents& first, const Extents& count) const;
  /// The first values, if it is a real vector and they are evenly spaced.
  std::optional<SampleAxis> even_start() const;
  /// It goes 0, 1, 2, ... or 1, 2, 3, ...
  bool counts() const;
};

/// Its name is that of wavenumbers or frequencies, which are neither a field nor its coordinates.
bool is_spectral(const Part& part);

std::string in_words(const Extents& shape);

/// An item of -initial_columns or -initial_dataset: ROLE=NAME, or a NAME alone.
struct Assignment {
  std::string role, name;
};
std::vector<Assignment> assignments_in(const std::string& list);
/// Throws, naming the option, unless the word is one of the roles that a user can give.
Role role_given(const Request& request, const std::string& option, const std::string& word);

struct Selection {
  std::vector<Part> fields, unused;
  std::array<std::optional<Part>, 3> coordinates;
  /// The axes for which the user wants the run's own points.
  std::array<bool, 3> without_coordinates{};
  /// Such as "yx", if the user has given it.
  std::string order;
  /// The option that overrules the choice of fields.
  std::string option;
};

Selection choose_arrays(const Request& request, const std::vector<StoredArray>& arrays);
/// If the one field of the selection is a table, puts its columns in its place. `names` are those of its header.
void choose_columns(const Request& request, Selection& selection, const std::vector<std::string>& names);

struct Reading {
  Samples samples;
  /// How each part and axis was read.
  std::vector<std::string> account;
  /// Pairs of axes that the file does not tell apart.
  std::vector<std::pair<std::size_t, std::size_t>> exchangeable;
  std::vector<std::string> warnings;
};

/// Finds the axes of the samples, and turns the fields' dimensions into the order x, y, z.
Reading choose_axes(const Request& request, Selection& selection);

Reading read_arrays(const Request& request, const std::vector<StoredArray>& arrays,
                    const std::vector<std::string>& names = {});

}  // namespace fnls
