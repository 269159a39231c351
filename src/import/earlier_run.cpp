#include "import/earlier_run.hpp"

#include "equation/equation.hpp"
#include "store/provenance.hpp"

namespace fnls {

Index snapshot_index(const std::string& path, Index snapshot, Index count) {
  if (snapshot < -count || snapshot >= count)
    throw bad_input("-initial_snapshot ", snapshot, " is out of range: '", path, "' has ", count, " snapshots, from 0");
  return snapshot < 0 ? snapshot + count : snapshot;
}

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
  const Index row = snapshot_index(path, snapshot, static_cast<Index>(file->shape("t").at(0)));
  Samples samples;
  while (samples.components < most_components && file->has(component_name(samples.components))) ++samples.components;
  const std::vector<double> domain = file->numbers("domain");
  const std::vector<double> walls =
      file->has_attribute("wall_distance") ? file->numbers("wall_distance") : std::vector<double>{1};
  for (std::size_t a = 0; a < dimension; ++a) {
    samples.axes.push_back(sample_axis({static_cast<Index>(shape[a + 1]), domain.at(2 * a), domain.at(2 * a + 1),
                                        file->has_attribute("boundary"), walls.at(walls.size() == 1 ? 0 : a)}));
  }
  samples.read = [=, components = samples.components](Index first, Index count) {
    Shape start(shape.size());
    start[0] = row;
    start[1] = first;
    Shape box = shape;
    box[0] = 1;
    box[1] = count;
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
  const auto state = static_cast<hsize_t>(snapshot_index(path, snapshot, static_cast<Index>(file->shape("t").at(0))));
  const Shape shape = file->has("stability/modes/u") ? file->shape("stability/modes/u") : Shape{0, 0};
  if (state >= shape.at(0) || static_cast<hsize_t>(mode) >= shape.at(1)) {
    throw bad_input("-initial_mode ", mode, ": '", path, "' has ", state < shape[0] ? shape[1] : 0,
                    " modes of stability for that state, from 0; -stability K stores them");
  }
  const std::vector<double> masses = file->read_all(file->has("family/mass") ? "family/mass" : "ground_state/mass");
  double mass = 0;
  for (std::size_t c = 0; c < samples.components; ++c) mass += masses.at(state * samples.components + c);
  samples.read = [=, read_state = samples.read](Index first, Index count) {
    std::vector<Field> fields = read_state(first, count);
    // The dataset has the shape (states, modes, 2, Mx, ..., 2), and the perturbation is a + conj(b) for its two halves.
    Shape start(shape.size());
    start[0] = state;
    start[1] = mode;
    start[3] = first;
    Shape box = shape;
    box[0] = 1;
    box[1] = 1;
    box[3] = count;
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

}  // namespace fnls
