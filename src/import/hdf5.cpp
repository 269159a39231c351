#include "import/hdf5.hpp"

#include <hdf5_hl.h>

#include "equation/equation.hpp"
#include "store/provenance.hpp"

namespace fnls {
namespace {

using Reader = std::shared_ptr<const Hdf5Reader>;
using Names = std::vector<std::string>;

/// Links of every kind count, and those that lead nowhere are left out. MATLAB keeps the content of cells in #refs#.
Names dataset_paths(const Hdf5File& file) {
  Names paths;
  const auto add = [](hid_t root, const char* name, const H5L_info_t*, void* list) {
    if (name[0] != '#' && Hdf5Id(H5Dopen2(root, name, H5P_DEFAULT)) >= 0) static_cast<Names*>(list)->emplace_back(name);
    return herr_t{0};
  };
  file.require(H5Lvisit(file.id(), H5_INDEX_NAME, H5_ITER_INC, add, &paths));
  return paths;
}

bool is_number(H5T_class_t kind) { return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM; }

/// The members that are numbers.
Names members_of(hid_t type) {
  Names members;
  for (int k = 0; H5Tget_class(type) == H5T_COMPOUND && k < H5Tget_nmembers(type); ++k) {
    const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(type, k), H5free_memory);
    if (name && is_number(H5Tget_member_class(type, k))) members.emplace_back(name.get());
  }
  return members;
}

/// The members for the real and the imaginary part; none if there are no such.
Names complex_members(const Names& members) {
  const Names plain = each(members, lower_case);
  const auto find = [&](const char* name) { return std::find(plain.begin(), plain.end(), name); };
  using Pair = std::pair<const char*, const char*>;
  for (const auto& [real, imaginary] : {Pair{"r", "i"}, Pair{"real", "imag"}, Pair{"re", "im"}}) {
    if (find(real) != plain.end() && find(imaginary) != plain.end())
      return {members[find(real) - plain.begin()], members[find(imaginary) - plain.begin()]};
  }
  return {};
}

std::string fault_of(const Hdf5File& file, const std::string& path, bool numbers) {
  if (!numbers || (file.has_attribute("MATLAB_class", path) && file.string("MATLAB_class", path) == "char"))
    return not_numbers;
  const Hdf5Id creation = file.own(H5Dget_create_plist(file.dataset(path)));
  return H5Pall_filters_avail(creation) > 0 ? "" : "is compressed in a way that this HDF5 lacks; save it with gzip";
}

/// A dimension goes by its label, or else by the name of its first scale.
StoredArray::Dimension dimension_of(const Hdf5File& file, hid_t dataset, unsigned index) {
  StoredArray::Dimension dimension;
  const auto keep = [](hid_t, unsigned, hid_t scale, void* out) {
    std::array<char, 1024> path{}, name{};
    H5Iget_name(scale, path.data(), path.size());
    H5DSget_scale_name(scale, name.data(), name.size() - 1);
    const std::string bare(trimmed(path.data(), "/"));
    const bool empty = starts_with(name.data(), "This is a netCDF dimension but not");
    *static_cast<StoredArray::Dimension*>(out) = {empty || name[0] == '\0' ? bare : name.data(), empty ? "" : bare};
    return herr_t{1};
  };
  if (H5DSget_num_scales(dataset, index) > 0) H5DSiterate_scales(dataset, index, nullptr, keep, &dimension);
  if (H5Aexists(dataset, DIMENSION_LABELS) <= 0) return dimension;
  // HDF5 takes the form of this attribute on trust.
  const Hdf5Id labels = file.own(H5Aopen(dataset, DIMENSION_LABELS, H5P_DEFAULT));
  const bool sound = H5Tis_variable_str(file.own(H5Aget_type(labels))) > 0 &&
                     H5Sget_simple_extent_npoints(file.own(H5Aget_space(labels))) ==
                         H5Sget_simple_extent_ndims(file.own(H5Dget_space(dataset)));
  std::array<char, 256> label{};
  if (sound && H5DSget_label(dataset, index, label.data(), label.size() - 1) > 0) dimension.label = label.data();
  return dimension;
}

/// With `members`, a value is those members of a compound.
auto reader_of(const Reader& file, const std::string& path, const Names& members, bool reversed) {
  return [=](const Extents& start, const Extents& count) {
    const auto stored = [&](const Extents& box) {
      return reversed ? Shape(box.rbegin(), box.rend()) : Shape(box.begin(), box.end());
    };
    const std::size_t width = std::max<std::size_t>(members.size(), 1);
    const Hdf5Id type =
        file->own(members.empty() ? H5Tcopy(H5T_NATIVE_DOUBLE) : H5Tcreate(H5T_COMPOUND, width * sizeof(double)));
    for (std::size_t k = 0; k < members.size(); ++k)
      file->require(H5Tinsert(type, members[k].c_str(), k * sizeof(double), H5T_NATIVE_DOUBLE));
    Reals values(static_cast<std::size_t>(point_count(count)) * width);
    file->read(path, type, stored(start), stored(count), values.data());
    return values;
  };
}

void add_dataset(const Reader& file, const std::string& path, std::vector<StoredArray>& arrays) {
  const Hdf5Id dataset = file->dataset(path), type = file->own(H5Dget_type(dataset));
  StoredArray array;
  array.name = path;
  array.column_major = file->has_attribute("MATLAB_class", path);
  for (const hsize_t length : file->shape(path)) {
    array.dimensions.push_back(dimension_of(*file, dataset, array.shape.size()));
    array.shape.push_back(static_cast<Index>(std::min(length, hsize_t{1} << 62U)));
  }
  if (array.column_major) {
    std::reverse(array.shape.begin(), array.shape.end());
    std::reverse(array.dimensions.begin(), array.dimensions.end());
  }
  const Names members = members_of(type), parts = complex_members(members);
  array.fault = fault_of(*file, path, is_number(H5Tget_class(type)) || !members.empty());
  for (const std::string& member : members) {
    if (contains(parts, member)) continue;
    arrays.push_back(array);
    arrays.back().name = text(path, "/", member);
    arrays.back().read = reader_of(file, path, {member}, array.column_major);
  }
  array.complex = !parts.empty();
  array.read = reader_of(file, path, parts, array.column_major);
  if (array.complex || members.empty()) arrays.push_back(std::move(array));
}

/// Single numbers, and vectors long enough to be coordinates. A dataset of the same name comes first.
void add_attributes(const Hdf5File& file, const std::string& owner, const Names& datasets,
                    std::vector<StoredArray>& arrays) {
  for (const std::string& name : file.attributes(owner)) {
    const Hdf5Id attribute =
        file.own(H5Aopen_by_name(file.id(), owner.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
    const hssize_t size = H5Sget_simple_extent_npoints(file.own(H5Aget_space(attribute)));
    StoredArray array;
    array.name = owner == "/" ? name : text(owner, "/", name);
    const bool wanted = H5Tget_class(file.own(H5Aget_type(attribute))) == H5T_FLOAT && (size == 1 || size >= 8);
    if (!wanted || array.name == "u" || contains(datasets, array.name)) continue;
    Reals values(size);
    file.require(H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()));
    array.shape = {size};
    array.read = [values](const Extents& start, const Extents& count) {
      return Reals(values.begin() + start[0], values.begin() + start[0] + count[0]);
    };
    arrays.push_back(std::move(array));
  }
}

}  // namespace

std::optional<std::vector<Option>> options_of_output(const std::string& path, const std::string& option) {
  if (!Hdf5Reader::recognises(path)) return std::nullopt;
  const Hdf5Reader file(path);
  if (!file.has_attribute("format_version") || !file.has_attribute("fnls_version")) return std::nullopt;
  check_format(file, option);
  if (file.string("kind") == "checkpoint")
    throw bad_input(option, " '", path,
                    "' is a checkpoint; go on from it with -restart, or give the run's output file");
  return read_stored_options(file);
}

Samples snapshot_samples(const std::string& path, std::size_t dimension, Index snapshot) {
  const auto file = std::make_shared<const Hdf5Reader>(path);
  if (!file->has("u")) throw bad_input("-initial_file '", path, "' holds no fields; give the output file of a run");
  const Shape shape = file->shape("u");
  if (shape.size() != dimension + 2) {
    throw bad_input("-initial_file '", path, "' is a run in ", shape.size() - 2, "D, but -grid is ", dimension,
                    "D; make them agree");
  }
  const auto stored = static_cast<Index>(file->shape("t").at(0));
  if (snapshot < -stored || snapshot >= stored) {
    throw bad_input("-initial_snapshot ", snapshot, " is out of range: '", path, "' has ", stored,
                    " snapshots, from 0");
  }
  Samples samples;
  for (samples.components = 1; samples.components < most_components && file->has(component_name(samples.components));)
    ++samples.components;
  const std::vector<double> domain = file->numbers("domain");
  for (std::size_t a = 0; a < dimension; ++a) {
    samples.axes.push_back(sample_axis({static_cast<Index>(shape[a + 1]), domain.at(2 * a), domain.at(2 * a + 1),
                                        file->has_attribute("boundary"),
                                        file->has_attribute("wall_distance") ? file->number("wall_distance") : 1}));
  }
  samples.read = [=, components = samples.components](Index first, Index count) {
    Shape start(shape.size()), box = shape;
    std::tie(start[0], box[0], start[1], box[1]) = std::tuple((snapshot + stored) % stored, 1, first, count);
    box.back() = 2;
    std::vector<Field> fields(components);
    for (std::size_t c = 0; c < components; ++c) {
      fields[c].resize(static_cast<std::size_t>(point_count({box.begin(), box.end() - 1})));
      file->read(component_name(c), H5T_NATIVE_DOUBLE, start, box, fields[c].data());
    }
    return fields;
  };
  return samples;
}

void add_mode(Samples& samples, const std::string& path, Index snapshot, Index mode, double size) {
  const auto file = std::make_shared<const Hdf5Reader>(path);
  const auto state =
      static_cast<hsize_t>(snapshot < 0 ? snapshot + static_cast<Index>(file->shape("t").at(0)) : snapshot);
  const Shape shape = file->has("stability/modes/u") ? file->shape("stability/modes/u") : Shape{0, 0};
  if (state >= shape.at(0) || static_cast<hsize_t>(mode) >= shape.at(1)) {
    throw bad_input("-initial_mode ", mode, ": '", path, "' has ", state < shape[0] ? shape[1] : 0,
                    " modes of stability for that state, from 0; -stability K stores them");
  }
  const std::vector<double> masses = file->read_all(file->has("family/mass") ? "family/mass" : "ground_state/mass");
  double mass = 0;
  for (std::size_t c = 0; c < samples.components; ++c) mass += masses.at(state * samples.components + c);
  samples.read = [=, plain = samples.read](Index first, Index count) {
    std::vector<Field> fields = plain(first, count);
    Shape start(shape.size()), box = shape;
    std::tie(start[0], start[1], start[3], box[0], box[1], box[3]) = std::tuple(state, mode, first, 1, 1, count);
    for (std::size_t c = 0; c < fields.size(); ++c) {
      const std::size_t points = fields[c].size();
      Field halves(2 * points);
      file->read("stability/modes/" + component_name(c), H5T_NATIVE_DOUBLE, start, box, halves.data());
      for (std::size_t j = 0; j < points; ++j)
        fields[c][j] += size * std::sqrt(mass) * (halves[j] + std::conj(halves[points + j]));
    }
    return fields;
  };
}

std::optional<std::vector<StoredArray>> hdf5_arrays(const std::string& path) {
  if (!Hdf5Reader::recognises(path)) return std::nullopt;
  const auto file = std::make_shared<const Hdf5Reader>(path);
  std::vector<StoredArray> arrays;
  const Names datasets = dataset_paths(*file);
  for (const std::string& path_in_file : datasets) {
    add_dataset(file, path_in_file, arrays);
    add_attributes(*file, path_in_file, {}, arrays);
  }
  add_attributes(*file, "/", datasets, arrays);
  return arrays;
}

}  // namespace fnls
