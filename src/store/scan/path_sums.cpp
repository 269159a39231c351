#include "store/scan/path_sums.hpp"

#include <fcntl.h>

#include <cstring>
#include <regex>

#include "store/scan/path_series.hpp"
#include "support/folders.hpp"

namespace fnls {

/// A block's file is an array of these, with one for each value of each series in turn.
struct PathSums::Moments {
  double mean;
  /// The sum of the squared deviations from the mean.
  double squares;
};

namespace {

constexpr Index values_at_once = 1 << 18;

template <class Value>
std::string as_bytes(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

/// Visits a series in boxes. `visit` gets the start and the shape of each.
void for_each_box(const PathSeries& series, const std::function<void(const Shape&, const Shape&)>& visit) {
  for_each_piece(Shape(series.shape.size()), series.shape, values_at_once,
                 [&](const Shape& start, const Shape& count, hsize_t) { visit(start, count); });
}

Error unequal_paths(const std::string& path) {
  return write_failed("'", path, "' does not have the rows of the other paths; start anew, with -overwrite");
}

}  // namespace

std::string PathSums::path_of(const Block& block) const {
  return text(folder_.sums(), "/", block.first, "+", block.count);
}

std::vector<PathSums::Block> PathSums::blocks() const {
  static const std::regex name_of_block(R"((\d{1,9})\+(\d{1,9}))");
  std::vector<Block> found;
  for (const std::string& name : names_in_folder(folder_.sums())) {
    std::smatch numbers;
    if (std::regex_match(name, numbers, name_of_block)) found.push_back({std::stol(numbers[1]), std::stol(numbers[2])});
  }
  std::sort(found.begin(), found.end(),
            [](const Block& a, const Block& b) { return a.first != b.first ? a.first < b.first : a.count > b.count; });
  return found;
}

// This is the pairwise formula of Chan, Golub and LeVeque, which does not subtract two large sums.
std::vector<PathSums::Moments> PathSums::read_joined(const std::vector<Block>& blocks, Index first, Index count) const {
  constexpr Index size = sizeof(Moments);
  std::vector<Moments> joined(count, {0, 0});
  std::vector<Moments> further(count);
  double paths = 0;
  for (const Block& block : blocks) {
    const std::string bytes = PosixFile(path_of(block), O_RDONLY).read(first * size, count * size);
    if (static_cast<Index>(bytes.size()) != count * size) throw unequal_paths(path_of(block));
    std::memcpy(further.data(), bytes.data(), bytes.size());
    const double share = static_cast<double>(block.count) / (paths + static_cast<double>(block.count));
    for (Index j = 0; j < count; ++j) {
      const double difference = further[j].mean - joined[j].mean;
      joined[j].mean += share * difference;
      joined[j].squares += further[j].squares + paths * share * difference * difference;
    }
    paths += static_cast<double>(block.count);
  }
  return joined;
}

void PathSums::add(Index path, const Claim& claim) const {
  const Block block{path, 1};
  const Hdf5Reader source(folder_.output(path));
  write_atomically(path_of(block), [&](PosixFile& file) {
    for (const PathSeries& series : series_of_path(source)) {
      for_each_box(series, [&](const Shape& start, const Shape& count) {
        const auto alone = [](double value) { return Moments{value, 0}; };
        file.write(file.size(), as_bytes(each(read_series(source, series, start, count), alone)));
      });
    }
  });
  join_upwards(block, claim);
}

void PathSums::join_upwards(Block block, const Claim& claim) const {
  while (true) {
    const Block whole{block.first - block.first % (2 * block.count), 2 * block.count};
    const std::vector<Block> halves{{whole.first, block.count}, {whole.first + block.count, block.count}};
    if (!exists(path_of(halves[0])) || !exists(path_of(halves[1]))) return;
    if (!claim(text("join.", whole.first, "+", whole.count))) return;
    const Index bytes = PosixFile(path_of(halves[0]), O_RDONLY).size();
    if (PosixFile(path_of(halves[1]), O_RDONLY).size() != bytes) throw unequal_paths(path_of(block));
    write_atomically(path_of(whole), [&](PosixFile& file) {
      in_stretches(bytes / Index{sizeof(Moments)}, values_at_once, [&](Index first, Index count) {
        file.write(file.size(), as_bytes(read_joined(halves, first, count)));
      });
    });
    for (const Block& half : halves) remove_path(path_of(half));
    block = whole;
  }
}

std::vector<bool> PathSums::tidy(Index paths) const {
  make_folder(folder_.sums());
  for (const std::string& name : names_in_folder(folder_.sums())) {
    if (name.find(".partial") != std::string::npos) remove_path(text(folder_.sums(), "/", name));
  }
  std::vector<bool> is_summed(paths);
  for (const Block& block : blocks()) {
    if (block.first + block.count > paths || is_summed[block.first]) {
      remove_path(path_of(block));
    } else {
      std::fill_n(is_summed.begin() + block.first, block.count, true);
    }
  }
  for (const Block& block : blocks()) join_upwards(block, [](const std::string&) { return true; });
  return is_summed;
}

void PathSums::write_ensemble(Hdf5Writer& file, const std::string& example) const {
  const Hdf5Reader source(example);
  for (const std::string& name : coordinates_of_path(source)) {
    const Shape shape = source.shape(name);
    file.create(name, file.own(H5Dget_type(source.dataset(name))), shape);
    file.write(name, H5T_NATIVE_DOUBLE, {0}, shape, source.read_all(name).data());
  }
  const std::vector<Block> all = blocks();
  Index paths = 0;
  for (const Block& block : all) paths += block.count;
  file.put("ensemble/paths", H5T_NATIVE_INT64, {}, &paths);
  const auto standard_error = [&](const Moments& moments) {
    return paths > 1 ? std::sqrt(moments.squares / static_cast<double>(paths * (paths - 1))) : NAN;
  };

  Index first = 0;
  for (const PathSeries& series : series_of_path(source)) {
    const std::string means = text("ensemble/", series.target, "/mean");
    const std::string errors = text("ensemble/", series.target, "/standard_error");
    file.create(means, H5T_NATIVE_DOUBLE, series.shape);
    file.create(errors, H5T_NATIVE_DOUBLE, series.shape);
    for_each_box(series, [&](const Shape& start, const Shape& count) {
      const std::vector<Moments> moments = read_joined(all, first, values_in(count));
      file.write(means, H5T_NATIVE_DOUBLE, start, count, each(moments, &Moments::mean).data());
      file.write(errors, H5T_NATIVE_DOUBLE, start, count, each(moments, standard_error).data());
      first += values_in(count);
    });
  }
}

}  // namespace fnls
