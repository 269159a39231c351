#include "import/initial_file.hpp"

#include <filesystem>

#include "grid/natural_order.hpp"
#include "import/arrays/formats.hpp"
#include "import/arrays/hdf5.hpp"
#include "import/earlier_run.hpp"
#include "import/placement.hpp"
#include "import/run_snapshot.hpp"
#include "import/text/table.hpp"
#include "support/hash.hpp"

namespace fnls {
namespace {

/// A measured power may dip this far below zero, as a share of its peak. That is about the noise of an 8-bit detector.
constexpr double deepest_noise = 1e-2;

struct OpenedFile : Reading {
  bool text_table = false;
};

Reading open_output(const Request& request) {
  const FileChoice& file = request.file;
  if (request.potential())
    throw request.error("an output file of fnls holds no potential; save V in a file of its own");
  if (!file.columns.empty() || !file.dataset.empty()) {
    throw request.error("an output file of fnls says what it holds; leave out ",
                        request.option(file.columns.empty() ? "dataset" : "columns"));
  }
  Reading reading = read_snapshot(request);
  request.check_size(each(reading.samples.axes, &SampleAxis::count), reading.samples.components);
  return reading;
}

/// The format goes by the content, and not by the name. One rank is enough to `verify` checksums.
OpenedFile open_file(const Request& request, bool verify) {
  const std::string& path = request.file.path;
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored))
    throw request.error("a pipe or a device cannot be read twice; save the data to a file");
  if (options_of_output(path, request.file.option)) return {open_output(request)};
  if (request.file.mode)
    throw bad_input(request.option("mode"), " needs an output file of fnls, and '", path, "' is none; leave it out");
  if (const auto arrays = hdf5_arrays(path)) return {read_arrays(request, *arrays)};
  if (std::filesystem::is_regular_file(path, ignored)) {
    Bytes file(path, verify);
    for (const auto list : {npy_arrays, npz_arrays, mat_arrays}) {
      if (const auto arrays = list(file)) return {read_arrays(request, *arrays)};
    }
  }
  const Table table = read_table(path);
  const Extents& shape = table.values.shape;
  constexpr Index widest_list_of_points = 8;  // a counter, three coordinates and the parts of two components
  if (request.axes.size() > 1 && shape[1] <= widest_list_of_points && !request.file.snapshot &&
      point_count(shape) != point_count(each(request.axes, &Axis::points)))
    throw request.error("a table with a row for each point is for 1D; save the values as an array, with numpy.savez");
  return {read_arrays(request, {table.values}, table.names), request.axes.size() == 1};
}

double squares(const Field& field) {
  double sum = 0;
  for (const Complex& z : field) sum += std::norm(z);
  return sum;
}

/// Noise in [-1, 1] that depends on the point alone.
double noise_at(const MultiIndex& j) {
  std::uint64_t bits = 0;
  for (const Index part : j) bits = mixed(bits, part);
  return std::ldexp(static_cast<double>(bits >> 11U), -52) - 1;
}

/// What one pass over the file finds.
struct Statistics {
  /// Σ |u|² for each component.
  std::vector<double> squares;
  /// The integral of |u|² for each component.
  std::vector<double> masses;
  /// For each component and exchangeable pair of axes, the product of noise with u less its transpose.
  std::vector<Complex> asymmetry;
  /// The largest real or imaginary part.
  double peak = 0;
  /// For each modulus or power, how far its stored values reach above and below zero.
  std::vector<double> heights;
  std::vector<double> depths;
};

/// The statistics of this rank's share of the file. Throws if that holds a value that is not finite.
Statistics statistics_of_share(const Request& request, const Reading& reading, int rank) {
  Extents extent = each(reading.samples.axes, &SampleAxis::count);
  extent.resize(3, 1);
  const Partition planes{extent[0], request.ranks};
  const auto index = [&](Index k) {
    return MultiIndex{planes.first(rank) + k / (extent[1] * extent[2]), k / extent[2] % extent[1], k % extent[2]};
  };
  Statistics found;
  for (const Field& field : reading.samples.read(planes.first(rank), planes.count(rank))) {
    const auto size = static_cast<Index>(field.size());
    for (Index k = 0; k < size; ++k) {
      found.peak = std::max({found.peak, std::abs(field[k].real()), std::abs(field[k].imag())});
      if (std::isfinite(field[k].real()) && std::isfinite(field[k].imag())) continue;
      throw request.error(request.field_name(found.squares.size()), " is not finite at ", request.letter(0), "-index ",
                          index(k)[0], "; correct the data");
    }
    found.squares.push_back(squares(field));
    found.masses.push_back(mass_of(field, reading.samples.axes, planes.first(rank)));
    for (const auto& [a, b] : reading.exchangeable) {
      Complex& sum = found.asymmetry.emplace_back();
      for (Index k = 0; k < size; ++k) {
        MultiIndex mirrored = index(k);
        std::swap(mirrored.at(a), mirrored.at(b));
        sum += (noise_at(index(k)) - noise_at(mirrored)) * field[k];
      }
    }
  }
  for (const Magnitude& magnitude : reading.magnitudes) {
    double& height = found.heights.emplace_back();
    double& depth = found.depths.emplace_back();
    for (const Complex& value : magnitude.read(planes.first(rank), planes.count(rank))) {
      height = std::max(height, value.real());
      depth = std::max(depth, -value.real());
    }
  }
  return found;
}

/// Collective. Turns the statistics of each rank's share into those of the file.
void combine(MPI_Comm comm, Statistics& found) {
  reduce(comm, found.squares, MPI_SUM);
  reduce(comm, found.masses, MPI_SUM);
  reduce(comm, found.asymmetry, MPI_SUM);
  reduce(comm, found.heights, MPI_MAX);
  reduce(comm, found.depths, MPI_MAX);
  found.peak = global_max(comm, found.peak);
}

/// Refuses a modulus or a power that is truly negative. Returns a note for the banner if one has noise below zero.
std::string check_magnitudes(const Request& request, const Statistics& found, const Reading& reading) {
  std::string notes;
  for (std::size_t k = 0; k < reading.magnitudes.size(); ++k) {
    const std::string& label = reading.magnitudes[k].label;
    const double depth = found.depths[k];
    if (depth == 0) continue;
    if (depth > deepest_noise * found.heights[k]) {
      throw request.error(
          label, " has the value ", -depth,
          ", but a modulus or a power cannot be negative; give it on a linear scale, with its baseline at 0");
    }
    notes += text("; note: ", label, " has negative values down to ", rough(-depth / found.heights[k]),
                  " of its peak, which are taken as noise and set to zero");
  }
  return notes;
}

/// Warns if the order of the axes was only assumed, and the data is not symmetric.
void warn_about_order(const Request& request, const Statistics& found, Reading& reading) {
  constexpr double rounding = 1e-6;  // data that is symmetric to single precision counts as symmetric
  for (std::size_t k = 0; k < found.asymmetry.size(); ++k) {
    const double norm = std::sqrt(found.squares[k / reading.exchangeable.size()]);
    if (std::abs(found.asymmetry[k]) <= rounding * norm) continue;
    const std::string usual = request.letters();
    std::string of_meshgrid = usual;
    std::swap(of_meshgrid[0], of_meshgrid[1]);
    reading.warnings.push_back(text(request.source(), " does not say which of its dimensions is ", usual[0],
                                    ", and is read in the order ", usual, "; give ", request.option("dataset"),
                                    " order=", of_meshgrid, " for data from meshgrid, or order=", usual,
                                    " if this is right"));
    return;
  }
}

}  // namespace

LoadedFields load_initial_file(const FileChoice& file, const Grid& grid, const std::vector<Axis>& assumed,
                               double memory, const std::optional<std::vector<int>>& winding) {
  const Request request{file, assumed, memory, rank_count(grid.comm()), winding};
  OpenedFile opened;
  Statistics found;
  read_collectively(grid.comm(), request, [&] {
    opened = open_file(request, grid.rank() == 0);
    found = statistics_of_share(request, opened, grid.rank());
  });
  combine(grid.comm(), found);
  const std::string notes = check_magnitudes(request, found, opened);
  warn_about_order(request, found, opened);
  if (!request.potential() && opened.text_table)
    read_collectively(grid.comm(), request, [&] { check_last_row(request, opened.samples, found.peak); });

  LoadedFields loaded = place_on_grid(request, opened, grid, found.masses);
  loaded.resampling = text("read as ", join(opened.description, ", "), loaded.resampling, notes);
  loaded.warning = join(opened.warnings, ". ");
  for (Field& field : loaded.fields) field = from_natural_order(grid, std::move(field));
  return loaded;
}

}  // namespace fnls
