#include "import/initial_file.hpp"

#include <filesystem>
#include <numeric>

#include "grid/natural_order.hpp"
#include "import/formats.hpp"
#include "import/hdf5.hpp"
#include "import/reading.hpp"
#include "import/text/table.hpp"
#include "support/hash.hpp"

namespace fnls {
namespace {

constexpr double harmless_change = 1e-3;  // of a component's mass

struct Opened : Reading {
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
  reading.account = {file.snapshot ? text("snapshot ", *file.snapshot) : "the last snapshot"};
  if (file.mode) {
    add_mode(reading.samples, file.path, file.snapshot.value_or(-1), *file.mode, file.mode_size);
    reading.account.push_back(text("plus ", file.mode_size, " of its mode ", *file.mode));
  }
  request.check_size(each(reading.samples.axes, &SampleAxis::count), reading.samples.components);
  return reading;
}

/// The format goes by the content, and not by the name. One rank is enough to `verify` checksums.
Opened open_file(const Request& request, bool verify) {
  const std::string& path = request.file.path;
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored))
    throw request.error("a pipe or a device cannot be read twice; save the data to a file");
  if (options_of_output(path, request.file.option)) return {open_output(request)};
  if (request.file.snapshot || request.file.mode)
    throw bad_input(request.option(request.file.mode ? "mode" : "snapshot"), " needs an output file of fnls, and '",
                    path, "' is none; leave it out");
  if (const auto arrays = hdf5_arrays(path)) return {read_arrays(request, *arrays)};
  if (std::filesystem::is_regular_file(path, ignored)) {
    Bytes file(path, verify);
    for (const auto list : {npy_arrays, npz_arrays, mat_arrays}) {
      if (const auto arrays = list(file)) return {read_arrays(request, *arrays)};
    }
  }
  const Table table = read_table(path);
  const Extents& shape = table.values.shape;
  if (request.axes.size() > 1 && shape[1] <= 8 && point_count(shape) != point_count(each(request.axes, &Axis::points)))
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

/// What a pass over the file finds, each rank over its share of it.
struct Survey {
  /// Σ |u|² for each component.
  std::vector<double> squares;
  /// For each component and exchangeable pair of axes, the product of noise with u less its transpose.
  std::vector<Complex> asymmetry;
  double peak = 0;
};

/// Throws if this rank's share holds a value that is not finite.
Survey survey(const Request& request, const Reading& reading, int rank) {
  Extents extent = each(reading.samples.axes, &SampleAxis::count);
  extent.resize(3, 1);
  const Partition planes{extent[0], request.ranks};
  Survey found;
  for (const Field& field : reading.samples.read(planes.first(rank), planes.count(rank))) {
    const auto index = [&](Index k) {
      return MultiIndex{planes.first(rank) + k / (extent[1] * extent[2]), k / extent[2] % extent[1], k % extent[2]};
    };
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
  return found;
}

/// An order of the axes that was only assumed is worth a warning if the data is not symmetric.
void check_order(const Request& request, const Survey& found, Reading& reading) {
  for (std::size_t k = 0; k < found.asymmetry.size(); ++k) {
    if (std::norm(found.asymmetry[k]) <= 1e-12 * found.squares[k / reading.exchangeable.size()]) continue;
    const std::string third = request.axes.size() == 3 ? "z" : "";
    reading.warnings.push_back(text(request.source(),
                                    " does not say which of its dimensions is x, and is read in the order xy", third,
                                    "; give ", request.option("dataset"), " order=yx", third,
                                    " for data from meshgrid, or order=xy", third, " if this is right"));
    return;
  }
}

/// A table that has lost its last rows is still a table.
void check_end(const Request& request, const Samples& samples, double peak) {
  const SampleAxis& sampled = samples.axes[0];
  const Axis& axis = request.axes[0];
  const double low = axis.coordinate(0), high = axis.coordinate(axis.points - 1);
  const double lead = sampled.step > 0 ? sampled.first - low : high - sampled.first;
  const double to_go = sampled.step > 0 ? high - sampled.last() : sampled.last() - low;
  if (to_go <= axis.spacing() / 2 || sampled.goes_round(axis, sampled.count)) return;
  double last = 0;
  for (const Field& field : samples.read(sampled.count - 1, 1)) last = std::max(last, std::abs(field[0]));
  const bool same_spacing = std::abs(std::abs(sampled.step) - axis.spacing()) <=
                            sampled.slack / static_cast<double>(sampled.count) + 1e-9 * axis.spacing();
  if ((same_spacing && std::abs(lead) <= sampled.slack) ||
      (to_go > 1.5 * std::abs(sampled.step) && last > 0.01 * peak)) {
    throw bad_input(request.source(), " seems cut short: after ", sampled.count,
                    " rows it ends at x = ", sampled.last(), ", inside the box, with ", rough(last / peak),
                    " of its peak; complete it, or shrink -domain");
  }
}

/// A potential has no value that could stand outside its samples. Returns whether it must be continued by up to a step.
bool check_cover(const Request& request, const Samples& samples, const Grid& grid) {
  bool continued = false;
  for (int a = 0; a < grid.dimension(); ++a) {
    const SampleAxis& sampled = samples.axes[a];
    const Axis& axis = grid.axis(a);
    if (sampled.goes_round(axis, sampled.count)) continue;
    const double low = std::min(sampled.first, sampled.last()), high = std::max(sampled.first, sampled.last());
    const double gap = std::max(low - axis.coordinate(0), axis.coordinate(axis.points - 1) - high) - sampled.slack;
    continued = continued || gap > 0;
    if (gap <= (sampled.count < 4 ? 0 : std::abs(sampled.step))) continue;
    throw bad_input(request.source(), " covers ", "xyz"[a], " from ", low, " to ", high, ", but the box goes from ",
                    axis.lower, " to ", axis.upper, "; save the potential on the whole box, or shrink -domain");
  }
  return continued;
}

/// Collective. For the banner; a loss beyond the harmless is also a warning.
std::string change_of_mass(const Request& request, const Grid& grid, const std::vector<Field>& fields,
                           std::vector<double> before, const std::string& extents, Reading& reading) {
  std::vector<double> after = each(fields, [&](const Field& field) { return grid.cell() * squares(field); });
  reduce(grid.comm(), after, MPI_SUM);
  for (double& mass : before) {
    for (const SampleAxis& sampled : reading.samples.axes) mass *= std::abs(sampled.step);
  }
  const std::array mass{std::accumulate(before.begin(), before.end(), 0.0),
                        std::accumulate(after.begin(), after.end(), 0.0)};
  if (mass[0] > 0 && mass[1] < 1e-6 * mass[0])
    throw bad_input(request.source(), " has ", extents,
                    ", and none of its mass falls on this run's grid; change -domain or -grid");
  std::vector<std::string> changes;
  for (std::size_t c = 0; c < before.size(); ++c) {
    if (std::abs(after[c] - before[c]) <= harmless_change * before[c]) continue;
    changes.push_back(text(after[c] < before[c] ? "loses " : "gains ", rough(100 * std::abs(after[c] / before[c] - 1)),
                           "% of the mass of ", request.field_name(c)));
  }
  if (!changes.empty()) {
    reading.warnings.push_back(text(request.source(), " ", join(changes, " and "), " on this run's grid; it has ",
                                    extents, ", so let -domain cover that, and -grid be as fine"));
  }
  return text("; the mass changes by ", rough(mass[0] > 0 ? mass[1] / mass[0] - 1 : 0), " (relative)");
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
        throw starts_with(error.what(), "-") ? error : bad_input(file.option, ": ", error.what());
      }
    });
  };
  Opened opened;
  const Samples& samples = opened.samples;
  Survey found;
  on_all_ranks([&] {
    opened = open_file(request, grid.rank() == 0);
    found = survey(request, opened, grid.rank());
  });
  reduce(grid.comm(), found.squares, MPI_SUM);
  reduce(grid.comm(), found.asymmetry, MPI_SUM);
  found.peak = global_max(grid.comm(), found.peak);
  check_order(request, found, opened);

  LoadedFields loaded;
  bool continued = false;
  on_all_ranks([&] {
    if (request.potential()) continued = check_cover(request, samples, grid);
    if (!request.potential() && opened.text_table) check_end(request, samples, found.peak);
    loaded.fields = resample(samples, grid, request.potential() ? Quantity::potential : Quantity::field);
  });
  loaded.resampling = "read as " + join(opened.account, ", ");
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
  loaded.warning = join(opened.warnings, ". ");
  for (Field& field : loaded.fields) field = from_natural_order(grid, std::move(field));
  return loaded;
}

}  // namespace fnls
