// The numbers inside the type of an HDF5 dataset, which may nest records and arrays. Serial; failures are bad input.
#pragma once

#include "import/arrays/stored_array.hpp"
#include "store/hdf5/file.hpp"

namespace fnls {

/// A real or complex number, or an array of them, within each element of a dataset.
struct Hdf5Member {
  /// One step from a type into the next: to the member of this name, or else to the items of an array of this shape.
  struct Step {
    std::string name;
    Shape shape;
  };

  /// The steps from the dataset's type to the number. A dataset of plain numbers has none.
  std::vector<Step> steps;
  /// The names of the real and the imaginary part; empty for a real number.
  std::vector<std::string> complex_parts;

  /// The names of the steps, each after a slash.
  std::string path() const;
  /// The dimensions that the arrays among the steps add to those of the dataset.
  Extents shape() const;
  /// Reads a box in C order. Its dimensions are those of the dataset, followed by shape().
  Reals read(const Hdf5File& file, const std::string& dataset, const Extents& start, const Extents& count) const;
  /// What the member holds where the dataset was never written, if its author has chosen that. Zeros are left out.
  std::vector<Complex> fill_values(const Hdf5File& file, const std::string& dataset) const;
};

/// Lists the members of a type that hold numbers.
std::vector<Hdf5Member> numeric_members(const Hdf5File& file, hid_t type);

}  // namespace fnls
