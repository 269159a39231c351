#include "store/checkpoint/checkpoint.hpp"

#include <cstring>
#include <filesystem>

#include "support/hash.hpp"
#include "support/posix_file.hpp"

namespace fnls {
namespace {

namespace fs = std::filesystem;
const std::string number_prefix = "tally_";

// The checksums are sums modulo 2^64, so they do not depend on how ranks share the data.

/// For `count` doubles, of which the first is number `first` in the dataset.
std::uint64_t checksum(const double* values, Index count, Index first) {
  std::uint64_t sum = 0;
  for (Index j = 0; j < count; ++j) {
    std::uint64_t word = 0;
    std::memcpy(&word, values + j, sizeof word);
    sum += mixed(word, first + j);
  }
  return sum;
}

std::string checksum(const std::string& bytes) {
  std::uint64_t sum = 0;
  for (std::size_t j = 0; j < bytes.size(); ++j) sum += mixed(static_cast<unsigned char>(bytes[j]), j);
  return std::to_string(sum);
}

/// A slab's share of the checksum of a field's dataset.
std::uint64_t slab_checksum(const Grid& grid, std::size_t row, const Slab& slab, const Complex* values) {
  const Index first = static_cast<Index>(row) * grid.points() + slab.first * plane_points(grid);
  return checksum(parts(values), 2 * slab.count * plane_points(grid), 2 * first);
}

std::string whole_checksum(MPI_Comm comm, std::uint64_t share) {
  MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_UINT64_T, MPI_SUM, comm);
  return std::to_string(share);
}

Error corrupt(const std::string& path, const std::string& part) {
  return bad_input("-restart '", path, "' is corrupt: the checksum of ", part, " does not match; use a good copy");
}

}  // namespace

void write_state(Hdf5Writer& file, const Grid& grid, const std::vector<const Level*>& levels,
                 const std::function<void(const NumberVisitor&)>& for_each_number) {
  for_each_number({[&](const std::string& name, const double* numbers, std::size_t count) {
    std::vector<double> values(numbers, numbers + count);
    MPI_Bcast(values.data(), static_cast<int>(count), MPI_DOUBLE, 0, grid.comm());  // times differ between ranks
    count == 1 ? file.set(number_prefix + name, values[0]) : file.set(number_prefix + name, values);
  }});
  for (std::size_t c = 0; c < levels[0]->size(); ++c) {
    const std::string name = component_name(c);
    file.create(name, H5T_NATIVE_DOUBLE, field_shape(grid, levels.size()));
    std::uint64_t sum = 0;

    for (std::size_t k = 0; k < levels.size(); ++k) {
      for_each_slab(grid, (*levels[k])[c].u, [&](const Slab& slab, const Complex* values) {
        file.write_slab(name, k, grid, slab, values);
        sum += slab_checksum(grid, k, slab, values);
      });
    }
    file.set("checksum_" + name, whole_checksum(grid.comm(), sum));
    file.set("absorbed_" + name, each(levels, [&](const Level* level) { return (*level)[c].absorbed; }));
  }
}

void write_checkpoint_file(const std::string& path, const Equation& equation, const std::vector<Option>& options,
                           const std::string& output_path, const std::function<void(Hdf5Writer&)>& fill) {
  MPI_Comm comm = equation.comm();
  const std::string target = resolved(path);
  const std::string partial = target + ".partial";
  try {
    Hdf5Writer file(comm, partial, Hdf5Writer::Mode::create_checksummed);
    write_provenance(file, "checkpoint", equation.problem, options);
    // Relative, so that the folder of a run can be moved or copied.
    file.set("output", fs::path(resolved(output_path)).lexically_relative(fs::path(target).parent_path()).string());
    std::string warnings;
    for (const auto& [topic, message] : equation.warnings.all()) {
      // Those two are about this job's options.
      if (topic != "idle" && topic != "options") warnings += text(topic, " ", message, "\n");
    }
    file.set("warnings", warnings);
    fill(file);
    file.close();
    on_first_rank(comm, [&] { move_into_place(partial, target); });
  } catch (const Error&) {
    std::error_code ignored;
    if (rank_of(comm) == 0) fs::remove(partial, ignored);
    throw;
  }
}

void write_position(Hdf5Writer& file, const OutputImage& image, Index step, double time) {
  std::string sum = checksum(image.bytes());
  broadcast(file.comm(), sum);
  const auto size = static_cast<hsize_t>(global_max(file.comm(), static_cast<double>(image.bytes().size())));
  file.put("output_image", H5T_NATIVE_UINT8, {size}, image.bytes().data());
  file.set("checksum_output_image", sum);
  file.set("step", step);
  file.set("t", time);
}

void write_checkpoint(const std::string& path, Evolution& evolution, const std::vector<Option>& options,
                      const std::string& output_path, const OutputImage& image) {
  const Equation& equation = evolution.equation();
  write_checkpoint_file(path, equation, options, output_path, [&](Hdf5Writer& file) {
    write_position(file, image, evolution.steps_taken(), evolution.time());
    file.set(number_prefix + "first_mass_v", 0.0);  // the format has it for one component too
    write_state(file, equation.grid, each(evolution.stepper().levels(), [](const Level& level) { return &level; }),
                [&](const NumberVisitor& visit) { evolution.for_each_number(visit); });
  });
}

CheckpointHeader read_checkpoint_header(MPI_Comm comm, const std::string& path) {
  CheckpointHeader header;
  collectively(comm, [&] {
    if (!exists(path))
      throw bad_input("-restart '", path,
                      "' does not exist; give the run's checkpoint, or start anew without -restart");
    if (!Hdf5Reader::recognises(path))
      throw bad_input("-restart '", path, "' is no HDF5 file, or is corrupt; give the run's checkpoint");
    const Hdf5Reader file(path);
    if (file.has_attribute("format_version")) check_format(file, "-restart");
    if (!file.has_attribute("kind") || file.string("kind") != "checkpoint") {
      throw bad_input("-restart '", path,
                      "' is no checkpoint of fnls; give the run's checkpoint file, or start from a ",
                      "snapshot with -initial_file");
    }
    header.options = read_stored_options(file);
    header.step = static_cast<Index>(file.number("step"));
    while (file.has_attribute("checksum_" + component_name(header.components))) ++header.components;
    header.output_path = (fs::path(resolved(path)).parent_path() / file.string("output")).lexically_normal();
    header.of_search = file.has_attribute("search");
    header.of_states = file.has_attribute("states");
    if (!header.of_search) header.time = file.number("t");
    if (rank_of(comm) != 0 || header.of_search) return;
    std::string bytes(file.shape("output_image").at(0), '\0');
    file.read("output_image", H5T_NATIVE_UINT8, {0}, {bytes.size()}, bytes.data());
    if (checksum(bytes) != file.string("checksum_output_image")) throw corrupt(path, "output_image");
    header.image = OutputImage(std::move(bytes));
  });
  return header;
}

State read_checkpoint_state(const std::string& path, const CheckpointHeader& header, Equation& equation) {
  const Grid& grid = equation.grid;
  State state;
  state.step = header.step;
  state.time = header.time;
  std::optional<Hdf5Reader> file;
  collectively(grid.comm(), [&] {
    file.emplace(path);
    for (const std::string& name : file->attributes()) {
      if (starts_with(name, number_prefix)) state.numbers[name.substr(number_prefix.size())] = file->numbers(name);
    }
    for (const std::string& line : split(file->string("warnings"), '\n')) {
      if (!line.empty()) equation.warnings.remember({line.substr(0, line.find(' ')), line.substr(line.find(' ') + 1)});
    }
    state.levels.resize(file->shape(component_name(0)).at(0));
  });
  for (Level& level : state.levels) level = zero_level(header.components, grid.local_points());
  for (std::size_t c = 0; c < header.components; ++c) {
    const std::string name = component_name(c);
    std::uint64_t sum = 0;
    for (std::size_t k = 0; k < state.levels.size(); ++k) {
      const auto box = slab_box(grid, k, slab_of(grid));
      Field slab(slab_of(grid).count * plane_points(grid));
      collectively(grid.comm(), [&] {
        file->read(name, H5T_NATIVE_DOUBLE, box.first, box.second, slab.data());
        state.levels[k][c].absorbed = file->numbers("absorbed_" + name).at(k);
      });
      sum += slab_checksum(grid, k, slab_of(grid), slab.data());
      state.levels[k][c].u = from_natural_order(grid, std::move(slab));
    }
    if (whole_checksum(grid.comm(), sum) != file->string("checksum_" + name)) throw corrupt(path, name);
  }
  return state;
}

}  // namespace fnls
