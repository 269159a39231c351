// The attributes by which netCDF and the CF conventions pack values and mark missing ones. Other HDF5 files use them
// too.
#pragma once

#include <limits>

#include "store/hdf5/file.hpp"

namespace fnls {

/// How the stored numbers of one dataset stand for its values. Serial; failures are bad input.
class NetcdfEncoding {
 public:
  /// `fill_values` are those that HDF5 itself keeps for the dataset. They mark missing values as _FillValue does.
  NetcdfEncoding(const Hdf5File& file, const std::string& dataset, const std::vector<Complex>& fill_values);

  /// Turns stored numbers into values, and missing ones into NaN. A complex value is two numbers.
  void decode(Reals& numbers, bool complex) const;
  /// How missing values are marked, such as "_FillValue = -9999"; empty if they are not.
  std::string missing_marks() const { return join(marks_, " or "); }
  /// Why the attributes cannot be followed, with the remedy; empty if they can.
  const std::string& fault() const { return fault_; }

 private:
  void read_packing(const Hdf5File& file, const std::string& dataset);

  double scale_ = 1;
  double offset_ = 0;
  /// What a negative number lacks of its value, if the type is signed but the attribute _Unsigned is true.
  double unsigned_shift_ = 0;
  std::vector<double> missing_;
  /// HDF5's own fill values, as they are stored.
  std::vector<Complex> unwritten_;
  double lowest_valid_ = -std::numeric_limits<double>::infinity();
  double highest_valid_ = std::numeric_limits<double>::infinity();
  std::vector<std::string> marks_;
  std::string fault_;
};

}  // namespace fnls
