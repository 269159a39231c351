#include "import/initial_file.hpp"

#include <filesystem>
#include <numeric>

#include "grid/natural_order.hpp"
#include "import/arrays/formats.hpp"
#include "import/arrays/hdf5.hpp"
#include "import/earlier_run.hpp"
#include "import/reading.hpp"
#include "import/text/table.hpp"
#include "support/hash.hpp"

namespace fnls {
namespace {

/// Interpolation may change a component's mass by this share without a warning.
constexpr double harmless_mass_change = 1e-3;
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
  Reading reading;
  reading.samples = snapshot_samples(file.path, request.axes.size(), file.snapshot.value_or(-1));
  reading.description = {file.snapshot ? text("snapshot ", *file.snapshot) : "the last snapshot"};
  if (file.mode) {
    add_mode(reading.samples, file.path, file.snapshot.value_or(-1), *file.mode, file.mode_size);
    reading.description.push_back(text("plus ", file.mode_size, " of its mode ", *file.mode));
  }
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
      throw request.error(request.field_name(found.squares.size()), " is not finite at x-index ", index(k)[0],
                          "; correct the data");
    }
    found.squares.push_back(squares(field));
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
void check_order(const Request& request, const Statistics& found, Reading& reading) {
  constexpr double rounding = 1e-6;  // data that is symmetric to single precision counts as symmetric
  for (std::size_t k = 0; k < found.asymmetry.size(); ++k) {
    const double norm = std::sqrt(found.squares[k / reading.exchangeable.size()]);
    if (std::abs(found.asymmetry[k]) <= rounding * norm) continue;
    const std::string third = request.axes.size() == 3 ? "z" : "";
    reading.warnings.push_back(text(request.source(),
                                    " does not say which of its dimensions is x, and is read in the order xy", third,
                                    "; give ", request.option("dataset"), " order=yx", third,
                                    " for data from meshgrid, or order=xy", third, " if this is right"));
    return;
  }
}

/// Refuses a table that seems to have lost its last rows, which nothing in a text file would show otherwise.
void check_last_row(const Request& request, const Samples& samples, double peak) {
  constexpr double decayed = 0.01;  // of the peak; data that ends below this may well end there
  const SampleAxis& sampled = samples.axes[0];
  const Axis& axis = request.axes[0];
  const double low = axis.coordinate(0);
  const double high = axis.coordinate(axis.points - 1);
  const double gap_at_start = sampled.step > 0 ? sampled.first - low : high - sampled.first;
  const double gap_at_end = sampled.step > 0 ? high - sampled.last() : sampled.last() - low;
  if (gap_at_end <= axis.spacing() / 2 || sampled.goes_round(axis, sampled.count)) return;
  double last = 0;
  for (const Field& field : samples.read(sampled.count - 1, 1)) last = std::max(last, std::abs(field[0]));
  const double spacing_slack = sampled.slack / static_cast<double>(sampled.count) + sample_axis(axis).slack;
  const bool starts_on_own_grid =
      std::abs(std::abs(sampled.step) - axis.spacing()) <= spacing_slack && std::abs(gap_at_start) <= sampled.slack;
  const bool lacks_a_row = gap_at_end > 1.5 * std::abs(sampled.step);
  if (starts_on_own_grid || (lacks_a_row && last > decayed * peak)) {
    throw bad_input(request.source(), " seems cut short: after ", sampled.count,
                    " rows it ends at x = ", sampled.last(), ", inside the box, with ", rough(last / peak),
                    " of its peak; complete it, or shrink -domain");
  }
}

/// Refuses a potential that does not cover the box. Returns whether it must be continued, by one of its steps at most.
bool check_cover(const Request& request, const Samples& samples, const Grid& grid) {
  constexpr Index fewest_to_continue = 4;  // fewer samples do not show how the potential goes on
  bool continued = false;
  for (int a = 0; a < grid.dimension(); ++a) {
    const SampleAxis& sampled = samples.axes[a];
    const Axis& axis = grid.axis(a);
    if (sampled.goes_round(axis, sampled.count)) continue;
    const double low = std::min(sampled.first, sampled.last());
    const double high = std::max(sampled.first, sampled.last());
    const double gap = std::max(low - axis.coordinate(0), axis.coordinate(axis.points - 1) - high) - sampled.slack;
    continued = continued || gap > 0;
    if (gap <= (sampled.count < fewest_to_continue ? 0 : std::abs(sampled.step))) continue;
    throw bad_input(request.source(), " covers ", "xyz"[a], " from ", low, " to ", high, ", but the box goes from ",
                    axis.lower, " to ", axis.upper, "; save the potential on the whole box, or shrink -domain");
  }
  return continued;
}

/// Collective. Describes for the banner how interpolation has changed the mass, and warns of a large change.
std::string change_of_mass(const Request& request, const Grid& grid, const std::vector<Field>& fields,
                           std::vector<double> before, const std::string& extents, Reading& reading) {
  std::vector<double> after = each(fields, [&](const Field& field) { return grid.cell() * squares(field); });
  reduce(grid.comm(), after, MPI_SUM);
  for (double& mass : before) {
    for (const SampleAxis& sampled : reading.samples.axes) mass *= std::abs(sampled.step);
  }
  const double total_before = std::accumulate(before.begin(), before.end(), 0.0);
  const double total_after = std::accumulate(after.begin(), after.end(), 0.0);
  constexpr double mere_tail = 1e-6;  // of the mass
  if (total_after < mere_tail * total_before)
    throw bad_input(request.source(), " has ", extents,
                    ", and none of its mass falls on this run's grid; change -domain or -grid");
  std::vector<std::string> changes;
  for (std::size_t c = 0; c < before.size(); ++c) {
    if (std::abs(after[c] - before[c]) <= harmless_mass_change * before[c]) continue;
    changes.push_back(text(after[c] < before[c] ? "loses " : "gains ", rough(100 * std::abs(after[c] / before[c] - 1)),
                           "% of the mass of ", request.field_name(c)));
  }
  if (!changes.empty()) {
    reading.warnings.push_back(text(request.source(), " ", join(changes, " and "), " on this run's grid; it has ",
                                    extents, ", so let -domain cover that, and -grid be as fine"));
  }
  return text("; the mass changes by ", rough(total_before > 0 ? total_after / total_before - 1 : 0), " (relative)");
}

}  // namespace

LoadedFields load_initial_file(const FileChoice& file, const Grid& grid, const std::vector<Axis>& assumed,
                               double memory) {
  const Request request{file, assumed, memory, rank_count(grid.comm())};
  const auto on_all_ranks = [&](const auto& work) {
    collectively(grid.comm(), [&] {
      try {
        work();
      } catch (const std::bad_alloc&) {
        throw request.too_large("more points");
      } catch (const Error& error) {
        const bool names_an_option = starts_with(error.what(), "-");
        if (names_an_option) throw;
        throw bad_input(file.option, ": ", error.what());
      }
    });
  };
  OpenedFile opened;
  const Samples& samples = opened.samples;
  Statistics found;
  on_all_ranks([&] {
    opened = open_file(request, grid.rank() == 0);
    found = statistics_of_share(request, opened, grid.rank());
  });
  combine(grid.comm(), found);
  const std::string notes = check_magnitudes(request, found, opened);
  check_order(request, found, opened);

  LoadedFields loaded;
  bool continued = false;
  on_all_ranks([&] {
    if (request.potential()) continued = check_cover(request, samples, grid);
    if (!request.potential() && opened.text_table) check_last_row(request, samples, found.peak);
    loaded.fields = resample(samples, grid, request.potential() ? Quantity::potential : Quantity::field);
  });
  loaded.resampling = "read as " + join(opened.description, ", ");
  loaded.interpolated = !on_grid(samples, grid);
  if (loaded.interpolated) {
    const std::string extents =
        join(each(samples.axes,
                  [](const SampleAxis& sampled) {
                    return text(sampled.count, " points on [", sampled.first, ", ", sampled.last(), "]");
                  }),
             " x ");
    loaded.resampling +=
        text("; interpolated from ", extents, continued ? ", and continued to the edge of the grid" : "");
    if (!request.potential())
      loaded.resampling += change_of_mass(request, grid, loaded.fields, found.squares, extents, opened);
  }
  loaded.resampling += notes;
  loaded.warning = join(opened.warnings, ". ");
  for (Field& field : loaded.fields) field = from_natural_order(grid, std::move(field));
  return loaded;
}

}  // namespace fnls
