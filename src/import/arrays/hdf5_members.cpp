#include "import/arrays/hdf5_members.hpp"

namespace fnls {
namespace {

using Names = std::vector<std::string>;

bool is_number(H5T_class_t kind) { return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM; }

std::string member_name(hid_t record, int member) {
  const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(record, member), H5free_memory);
  return name ? name.get() : "";
}

/// The names of the members of a record that are the real and the imaginary part of a number; none if it has no such.
Names complex_parts_of(hid_t record) {
  const auto find = [&](const char* wanted) {
    for (int k = 0; k < H5Tget_nmembers(record); ++k) {
      std::string name = member_name(record, k);
      if (is_number(H5Tget_member_class(record, k)) && lower_case(name) == wanted) return name;
    }
    return std::string();
  };
  for (const auto& [real, imaginary] : {std::pair("r", "i"), std::pair("real", "imag"), std::pair("re", "im")}) {
    Names names{find(real), find(imaginary)};
    if (!contains(names, "")) return names;
  }
  return {};
}

/// Appends the numbers in a type, to which `steps` lead.
void add_members(const Hdf5File& file, hid_t type, std::vector<Hdf5Member::Step> steps,
                 std::vector<Hdf5Member>& members) {
  const H5T_class_t kind = H5Tget_class(type);
  if (is_number(kind)) {
    members.push_back({steps, {}});
  } else if (kind == H5T_ARRAY) {
    Shape shape(std::max(H5Tget_array_ndims(type), 0));
    file.require(H5Tget_array_dims2(type, shape.data()));
    steps.push_back({"", shape});
    add_members(file, file.own(H5Tget_super(type)), steps, members);
  } else if (kind == H5T_COMPOUND) {
    const Names complex_parts = complex_parts_of(type);
    if (!complex_parts.empty()) members.push_back({steps, complex_parts});
    steps.emplace_back();
    for (int k = 0; k < H5Tget_nmembers(type); ++k) {
      steps.back().name = member_name(type, k);
      if (contains(complex_parts, steps.back().name)) continue;
      add_members(file, file.own(H5Tget_member_type(type, k)), steps, members);
    }
  }
}

/// A record whose members have these names and one type.
Hdf5Id record_of(const Hdf5File& file, const Names& names, hid_t type) {
  const std::size_t size = H5Tget_size(type);
  Hdf5Id record = file.own(H5Tcreate(H5T_COMPOUND, names.size() * size));
  for (std::size_t k = 0; k < names.size(); ++k) file.require(H5Tinsert(record, names[k].c_str(), k * size, type));
  return record;
}

/// The type that makes HDF5 pick the member out of each element, and convert it to doubles.
Hdf5Id memory_type(const Hdf5File& file, const Hdf5Member& member) {
  Hdf5Id type = file.own(H5Tcopy(H5T_NATIVE_DOUBLE));
  if (!member.complex_parts.empty()) type = record_of(file, member.complex_parts, type);
  for (auto step = member.steps.rbegin(); step != member.steps.rend(); ++step) {
    if (step->shape.empty()) {
      type = record_of(file, {step->name}, type);
    } else {
      type = file.own(H5Tarray_create2(type, step->shape.size(), step->shape.data()));
    }
  }
  return type;
}

}  // namespace

std::string Hdf5Member::path() const {
  std::string names;
  for (const Step& step : steps) {
    if (step.shape.empty()) names += "/" + step.name;
  }
  return names;
}

Extents Hdf5Member::shape() const {
  Extents lengths;
  for (const Step& step : steps) lengths.insert(lengths.end(), step.shape.begin(), step.shape.end());
  return lengths;
}

Reals Hdf5Member::read(const Hdf5File& file, const std::string& dataset, const Extents& start,
                       const Extents& count) const {
  // HDF5 selects whole elements, so the box that is read spans the member's own dimensions.
  const Extents inner = shape();
  const auto outer_rank = static_cast<std::ptrdiff_t>(start.size() - inner.size());
  Extents read_count = count;
  std::copy(inner.begin(), inner.end(), read_count.begin() + outer_rank);
  const Index width = complex_parts.empty() ? 1 : 2;
  Reals elements(static_cast<std::size_t>(point_count(read_count)) * width);
  file.read(dataset, memory_type(file, *this), Shape(start.begin(), start.begin() + outer_rank),
            Shape(count.begin(), count.begin() + outer_rank), elements.data());
  if (read_count == count) return elements;

  Extents first = start;
  std::fill_n(first.begin(), outer_rank, 0);
  const Extents strides = dense_strides(read_count, width, false);
  Reals values;
  for_each_index(first, count, false, [&](const Extents& index) {
    const double* value = &elements[offset_of(index, strides)];
    values.insert(values.end(), value, value + width);
  });
  return values;
}

std::vector<Complex> Hdf5Member::fill_values(const Hdf5File& file, const std::string& dataset) const {
  const Hdf5Id creation = file.own(H5Dget_create_plist(file.dataset(dataset)));
  H5D_fill_value_t status = H5D_FILL_VALUE_UNDEFINED;
  file.require(H5Pfill_value_defined(creation, &status));
  if (status != H5D_FILL_VALUE_USER_DEFINED) return {};
  const std::size_t width = complex_parts.empty() ? 1 : 2;
  Reals element(static_cast<std::size_t>(point_count(shape())) * width);
  file.require(H5Pget_fill_value(creation, memory_type(file, *this), element.data()));
  std::vector<Complex> values;
  for (std::size_t k = 0; k < element.size(); k += width) {
    const Complex value(element[k], width == 2 ? element[k + 1] : 0);
    if (value != 0.0 && !contains(values, value)) values.push_back(value);
  }
  return values;
}

std::vector<Hdf5Member> numeric_members(const Hdf5File& file, hid_t type) {
  std::vector<Hdf5Member> members;
  add_members(file, type, {}, members);
  return members;
}

}  // namespace fnls
