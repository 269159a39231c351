#include "import/arrays/netcdf_encoding.hpp"

#include "import/arrays/hdf5_members.hpp"

namespace fnls {
namespace {

/// The numbers in an attribute, or their real parts. There are none if it is absent or holds something else.
std::vector<double> numbers_in(const Hdf5File& file, const std::string& dataset, const char* name) {
  if (!file.has_attribute(name, dataset)) return {};
  const Hdf5Id attribute = file.own(H5Aopen(file.dataset(dataset), name, H5P_DEFAULT));
  const std::vector<Hdf5Member> members = numeric_members(file, file.own(H5Aget_type(attribute)));
  const hssize_t count = H5Sget_simple_extent_npoints(file.own(H5Aget_space(attribute)));
  if (members.size() != 1 || !members[0].steps.empty() || count <= 0) return {};
  Hdf5Id type = file.own(H5Tcopy(H5T_NATIVE_DOUBLE));
  if (!members[0].complex_parts.empty()) {
    type = file.own(H5Tcreate(H5T_COMPOUND, sizeof(double)));
    file.require(H5Tinsert(type, members[0].complex_parts[0].c_str(), 0, H5T_NATIVE_DOUBLE));
  }
  std::vector<double> numbers(count);
  file.require(H5Aread(attribute, type, numbers.data()));
  return numbers;
}

/// What netCDF stores for a missing value of a variable that has no _FillValue. Single bytes have no such value.
std::optional<double> default_fill_value(hid_t type) {
  constexpr double of_floats = 9.969209968386869e36;
  if (H5Tget_class(type) == H5T_FLOAT) return of_floats;
  if (H5Tget_class(type) != H5T_INTEGER || H5Tget_size(type) == 1) return std::nullopt;
  const double range = std::ldexp(1.0, 8 * static_cast<int>(H5Tget_size(type)));
  return H5Tget_sign(type) == H5T_SGN_NONE ? range - 1 : 1 - range / 2;
}

}  // namespace

NetcdfEncoding::NetcdfEncoding(const Hdf5File& file, const std::string& dataset,
                               const std::vector<Complex>& fill_values) {
  read_packing(file, dataset);
  const Hdf5Id type = file.own(H5Dget_type(file.dataset(dataset)));
  const bool single_precision = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float);
  // An attribute may have another type than its dataset, so its numbers are first made what the dataset would store.
  const auto marks_in = [&](const char* name) {
    std::vector<double> numbers = numbers_in(file, dataset, name);
    if (!numbers.empty()) marks_.push_back(text(name, " = ", join(numbers, ", ")));
    for (double& number : numbers) {
      if (single_precision) number = static_cast<float>(number);
      if (number < 0) number += unsigned_shift_;
    }
    return numbers;
  };

  missing_ = marks_in("_FillValue");
  const bool is_netcdf = file.has_attribute("_NCProperties") || file.has_attribute("_Netcdf4Coordinates", dataset);
  const std::optional<double> fill = default_fill_value(type);
  if (missing_.empty() && is_netcdf && fill) {
    missing_.push_back(*fill);
    marks_.push_back(text("netCDF's default _FillValue = ", *fill));
  }
  // netCDF gives every variable a fill value, though in single bytes it is a value like any other.
  const bool is_netcdf_byte = is_netcdf && H5Tget_size(type) == 1;
  for (const Complex& value : fill_values) {
    if (is_netcdf_byte || contains(missing_, value.real())) continue;
    unwritten_.push_back(value);
    marks_.push_back(text("HDF5's fill value ",
                          value.imag() == 0 ? text(value.real()) : text("(", value.real(), ", ", value.imag(), ")")));
  }
  for (const double mark : marks_in("missing_value")) missing_.push_back(mark);
  for (const double bound : marks_in("valid_min")) lowest_valid_ = bound;
  for (const double bound : marks_in("valid_max")) highest_valid_ = bound;
  const std::vector<double> range = marks_in("valid_range");
  if (range.size() == 2) {
    lowest_valid_ = range[0];
    highest_valid_ = range[1];
  }
}

void NetcdfEncoding::read_packing(const Hdf5File& file, const std::string& dataset) {
  const auto one_number = [&](const char* name, double otherwise) {
    if (!file.has_attribute(name, dataset)) return otherwise;
    const std::vector<double> numbers = numbers_in(file, dataset, name);
    if (numbers.size() == 1) return numbers[0];
    fault_ = text("has an attribute ", name, " that is not one number; save the values unpacked");
    return otherwise;
  };
  scale_ = one_number("scale_factor", 1);
  offset_ = one_number("add_offset", 0);
  const Hdf5Id type = file.own(H5Dget_type(file.dataset(dataset)));
  const bool is_unsigned =
      file.has_attribute("_Unsigned", dataset) && lower_case(file.string("_Unsigned", dataset)) == "true";
  if (is_unsigned && H5Tget_class(type) == H5T_INTEGER)
    unsigned_shift_ = std::ldexp(1.0, 8 * static_cast<int>(H5Tget_size(type)));
}

void NetcdfEncoding::decode(Reals& numbers, bool complex) const {
  if (marks_.empty() && scale_ == 1 && offset_ == 0 && unsigned_shift_ == 0) return;
  for (std::size_t k = 0; k < numbers.size(); k += complex ? 2 : 1) {
    double& real = numbers[k];
    const bool unwritten = contains(unwritten_, Complex(real, complex ? numbers[k + 1] : 0));
    if (real < 0) real += unsigned_shift_;
    const bool missing = unwritten || contains(missing_, real) || real < lowest_valid_ || real > highest_valid_;
    real = missing ? std::numeric_limits<double>::quiet_NaN() : real * scale_ + offset_;
    if (complex) numbers[k + 1] *= scale_;
  }
}

}  // namespace fnls
