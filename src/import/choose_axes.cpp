// Where the coordinates of a field are, and which of its dimensions is which axis.
#include <numeric>

#include "import/reading.hpp"

namespace fnls {
namespace {

using Order = std::vector<std::size_t>;  // for each axis, which of the field's dimensions

char letter(std::size_t axis) { return "xyz"[axis]; }

/// Leaves a field with a dimension for each axis, or with one if it is flattened.
void fit_to_run(const Request& request, Part& field) {
  const Extents extent = field.extent(), grid = each(request.axes, &Axis::points);
  const double values = point_count(extent);
  const auto long_ones = static_cast<std::size_t>(extent.size() - std::count(extent.begin(), extent.end(), 1));
  field.pairs = field.role.kind == Role::whole && !field.array.complex && !field.array.column_major &&
                extent.size() > 1 && extent.back() == 2 && (long_ones > grid.size() || values == 2 * point_count(grid));
  if (field.pairs) field.dimensions.pop_back();
  Part flat = field;
  flat.squeeze(1);
  field.squeeze(grid.size());
  if (flat.dimensions.size() == 1 && point_count(flat.extent()) == point_count(grid) && !contains(grid, 1)) {
    field = flat;
  } else if (values == 0 || field.dimensions.size() != grid.size()) {
    throw request.error(
        field.label, " has the shape ", in_words(extent), ", which is no field in ", grid.size(),
        "D; give a -grid of its dimension, or save one field",
        grid.size() == 1 && long_ones == 2 ? ". If it is a table, give " + request.option("columns") : "");
  }
}

/// A vector as long as one of the field's dimensions, or a mesh of its shape, squeezed to that; else nothing.
std::optional<Part> shaped(Part part, const Extents& extent) {
  part.squeeze(extent.size());
  if (extent.size() > 1 && part.extent() == extent && !contains(extent, 1)) return part;
  part.squeeze(1);
  return part.dimensions.size() == 1 && contains(extent, part.extent()[0]) ? std::optional(part) : std::nullopt;
}

struct Coordinate {
  std::optional<SampleAxis> axis;
  /// For a mesh, the dimension along which it varies.
  std::optional<std::size_t> dimension;
  /// If there is no axis: why, and at which value.
  std::string fault;
  Index where = 0;
};

Coordinate line_of(const Part& part, std::size_t along, Extents first) {
  constexpr Index piece = Index{1} << 18;
  SampleAxisFit fit;
  Coordinate line;
  Extents count(first.size(), 1);
  in_stretches(part.extent()[along], piece, [&](Index from, Index size) {
    std::tie(first[along], count[along]) = std::tie(from, size);
    for (const Complex& x : line.fault.empty() ? part.read(first, count) : Field()) {
      if (x.imag() != 0 && line.fault.empty()) line = {{}, {}, text("has the imaginary part ", x.imag()), from};
      fit.add(x.real());
      ++from;
    }
  });
  if (!line.fault.empty()) return line;
  return {fit.axis(), {}, "is not evenly spaced: " + fit.gaps(), fit.oddest()};
}

/// A mesh must be the same along its first line, its last, and one between.
Coordinate coordinate_of(const Part& part) {
  const Extents extent = part.extent(), corner(extent.size());
  if (extent.size() == 1) return line_of(part, 0, corner);
  const Field cell = part.read(corner, Extents(extent.size(), 2));
  const auto rise = [&](std::size_t d) { return std::abs(cell[cell.size() >> (d + 1)] - cell[0]); };
  std::size_t along = 0;
  for (std::size_t d = 1; d < extent.size(); ++d) along = rise(d) > rise(along) ? d : along;
  Coordinate mesh = line_of(part, along, corner);
  mesh.dimension = along;
  for (const Index share : {1, 3}) {
    if (!mesh.axis) break;
    const auto other = line_of(part, along, each(extent, [&](Index length) { return (length - 1) / share; })).axis;
    if (!other ||
        std::abs(other->first - mesh.axis->first) + std::abs(other->last() - mesh.axis->last()) > 2 * mesh.axis->slack)
      mesh = {{}, along, "varies along more than one dimension", 0};
  }
  return mesh;
}

class AxisFinder {
 public:
  AxisFinder(const Request& request, Selection& selection, Extents extent)
      : request_(request),
        selection_(selection),
        field_(selection.fields[0]),
        extent_(std::move(extent)),
        rank_(extent_.size()) {
    for (std::size_t d = 0; d < selection.order.size(); ++d) dimensions_.at(selection.order[d] - 'x') = d;
    if (selection.order.empty() && field_.dimensions.size() == rank_) follow_scales();
    for (std::size_t a = 0; a < rank_; ++a) follow_names(a);
    for (std::size_t a = 0; a < rank_; ++a) look_for_unnamed(a);
  }

  SampleAxis axis(std::size_t a) {
    const std::optional<Part>& given = selection_.coordinates.at(a);
    if (!given) return sample_axis(request_.axes[a]);
    const std::optional<Part> part = shaped(*given, extent_);
    if (!part) throw mismatch();
    const Coordinate found = coordinate_of(*part);
    if (found.dimension && dimensions_.at(a).value_or(*found.dimension) != found.dimension)
      throw request_.error("the mesh ", part->label, " contradicts the order of the axes; correct it, or ",
                           request_.option("dataset"));
    if (found.dimension) dimensions_.at(a) = found.dimension;
    if (found.axis) return *found.axis;
    const bool in_rows = part->array.line_of && part->dimensions[0] == 0;
    throw bad_input(request_.source(), in_rows ? text(", line ", part->array.line_of(found.where)) : "", ": ",
                    letter(a), ", read from ", part->label, ", ", found.fault,
                    "; restore missing rows, print more digits or resample the data evenly, or say where ", letter(a),
                    " is with ", selection_.option);
  }

  /// The orders that agree with all that is known, x, y, z first if it is among them.
  std::vector<Order> orders(const std::vector<SampleAxis>& axes) {
    follow_sparse_meshes();
    std::vector<Order> all;
    Order order(rank_);
    std::iota(order.begin(), order.end(), 0);
    do {
      bool fits = true;
      for (std::size_t a = 0; a < rank_; ++a)
        fits = fits && extent_[order[a]] == axes[a].count && dimensions_.at(a).value_or(order[a]) == order[a];
      if (fits) all.push_back(order);
    } while (std::next_permutation(order.begin(), order.end()));
    if (all.empty()) throw mismatch();
    return all;
  }

 private:
  bool is_open(std::size_t a) const { return !selection_.coordinates.at(a) && !selection_.without_coordinates.at(a); }

  void use(std::size_t a, std::size_t unused) {
    selection_.coordinates.at(a) = selection_.unused[unused];
    selection_.unused.erase(selection_.unused.begin() + static_cast<std::ptrdiff_t>(unused));
  }

  /// HDF5's labels and dimension scales. Those not called x, y or z fill the remaining axes in their order.
  void follow_scales() {
    if (field_.array.dimensions.empty()) return;
    for (const bool by_name : {true, false}) {
      for (std::size_t d = 0; d < rank_; ++d) {
        const StoredArray::Dimension& told = field_.array.dimensions[field_.dimensions[d]];
        const Role role = roles_of({told.label.substr(told.label.rfind('/') + 1)})[0];
        const std::size_t named = role.kind == Role::axis ? role.number.value_or(rank_) : rank_;
        if (contains(dimensions_, d) || (by_name ? named >= rank_ || dimensions_.at(named) : told.scale.empty()))
          continue;
        const std::size_t a = by_name              ? named
                              : !dimensions_.at(d) ? d
                                                   : std::find(dimensions_.begin(), dimensions_.end(), std::nullopt) -
                                                         dimensions_.begin();
        if (!by_name && !is_open(a)) continue;
        dimensions_.at(a) = d;
        const std::vector<std::string> names =
            each(selection_.unused, [](const Part& part) { return part.array.fault.empty() ? part.array.name : ""; });
        const auto scale = std::find(names.begin(), names.end(), told.scale);
        if (is_open(a) && !told.scale.empty() && scale != names.end()) use(a, scale - names.begin());
      }
    }
  }

  /// A mesh tells more than a vector, the plain letter more than a name like it, and the field's group more than
  /// another. A plain letter counts even if its length is wrong, since that is an error.
  void follow_names(std::size_t a) {
    const auto group = [](const Part& part) { return part.array.name.substr(0, part.array.name.rfind('/') + 1); };
    const std::vector<int> merits = each(selection_.unused, [&](const Part& part) {
      if (part.role.kind != Role::axis || !part.array.fault.empty() || (part.role.number != a && rank_ > 1)) return 0;
      const std::string leaf = part.array.name.substr(group(part).size());
      const std::optional<Part> fitting = shaped(part, extent_);
      const int plain = leaf == std::string(1, letter(a)) ? 3 : lower_case(leaf) == std::string(1, letter(a)) ? 2 : 0;
      const bool near = group(part) == group(field_);
      if (!fitting) return near && plain > 0 ? 8 * plain + 4 : 0;
      return (near ? 5 : 1) + 8 * (fitting->dimensions.size() > 1 ? 4 + plain
                                   : plain > 0                    ? plain
                                   : part.role.number == a        ? 1
                                                                  : 0);
    });
    const auto best = std::max_element(merits.begin(), merits.end());
    if (is_open(a) && best != merits.end() && *best > 0 && std::count(best, merits.end(), *best) == 1)
      use(a, best - merits.begin());
  }

  /// An axis without coordinates takes the run's, unless an array that looks like coordinates says otherwise.
  void look_for_unnamed(std::size_t a) {
    if (!is_open(a)) return;
    std::vector<Part> pool = selection_.unused;
    for (const std::optional<Part>& part : selection_.coordinates) {
      if (part) pool.push_back(*part);
    }
    std::vector<std::size_t> suspects;
    for (std::size_t k = 0; k < pool.size(); ++k) {
      const Part& part = pool[k];
      if ((part.role.kind != Role::unknown && part.role.kind != Role::axis) || part.role.potential ||
          is_spectral(part) || !part.array.fault.empty() || part.array.complex)
        continue;
      const std::optional<Part> fitting = shaped(part, extent_);
      const auto even = fitting && !fitting->counts() ? coordinate_of(*fitting).axis : std::nullopt;
      const bool own = even && std::any_of(request_.axes.begin(), request_.axes.end(),
                                           [&](const Axis& axis) { return even->matches(axis); });
      const bool named = part.role.kind == Role::axis && part.role.number == a &&
                         point_count(part.array.shape) >= point_count(extent_);
      if (!own && (even || named)) suspects.push_back(k);
    }
    if (suspects.empty()) return;
    if (rank_ == 1 && pool.size() == 1) return use(a, 0);  // as in a table of two columns
    throw request_.error("nothing is named ", letter(a), ", but ", pool[suspects.back()].label,
                         " looks like coordinates; say which they are with ", request_.option("dataset"), " ",
                         letter(a), "=NAME, or ", letter(a), "=none for the run's own");
  }

  /// Vectors of the shapes (1, n) and (m, 1) broadcast along their long dimensions, unless they all lie one way.
  void follow_sparse_meshes() {
    Order order;
    for (std::size_t a = 0; a < rank_; ++a) {
      std::optional<Part> part = selection_.coordinates.at(a);
      if (!part || dimensions_.at(a) || part->dimensions.size() != rank_) return;
      part->squeeze(1);
      const std::size_t d = part->dimensions[0];
      if (part->dimensions.size() > 1 || d >= rank_ || contains(order, d) || part->extent()[0] != extent_[d]) return;
      order.push_back(d);
    }
    std::copy(order.begin(), order.end(), dimensions_.begin());
  }

  Error mismatch() const {
    std::vector<std::string> lengths;
    for (std::size_t a = 0; a < rank_; ++a) {
      const std::optional<Part>& part = selection_.coordinates.at(a);
      lengths.push_back(part
                            ? text(letter(a), ", read from ", part->label, ", has the shape ", in_words(part->extent()))
                            : text("-grid has ", request_.axes[a].points, " points along ", letter(a)));
    }
    return request_.error(field_.label, " has the shape ", in_words(field_.extent()),
                          selection_.order.empty() ? "" : " in the order " + selection_.order, ", but ",
                          join(lengths, " and "),
                          "; make them agree. With coordinates in the file, any even grid will do; ", selection_.option,
                          " says where they are");
  }

  const Request& request_;
  Selection& selection_;
  const Part& field_;
  Extents extent_;
  std::size_t rank_;
  /// For each axis, its place among the field's dimensions, once that is known.
  std::array<std::optional<std::size_t>, 3> dimensions_;
};

std::string order_in_words(const Order& order) {
  std::string letters(order.size(), ' ');
  for (std::size_t a = 0; a < order.size(); ++a) letters[order[a]] = letter(a);
  return letters;
}

}  // namespace

Reading choose_axes(const Request& request, Selection& selection) {
  const std::size_t rank = request.axes.size();
  const Part& field = selection.fields[0];
  for (Part& part : selection.fields) {
    fit_to_run(request, part);
    if (part.extent() == field.extent()) continue;
    throw request.error(field.label, " has the shape ", in_words(field.extent()), " and ", part.label, " has ",
                        in_words(part.extent()), "; save both on one grid, or choose with ", selection.option);
  }
  const bool flat = field.dimensions.size() < rank;
  const Extents extent = flat ? each(request.axes, &Axis::points) : field.extent();
  request.check_size(extent, selection.fields.size());
  AxisFinder finder(request, selection, extent);
  Reading reading;
  std::vector<SampleAxis>& axes = reading.samples.axes;
  for (std::size_t a = 0; a < rank; ++a) {
    axes.push_back(finder.axis(a));
    const std::optional<Part>& part = selection.coordinates.at(a);
    reading.account.push_back(text(letter(a), " = ", part ? part->label : "the run's own"));
  }
  const std::vector<Order> orders = finder.orders(axes);
  const Order& order = orders[0];
  const bool plain = std::is_sorted(order.begin(), order.end());
  if (!plain && flat)
    throw request.error(field.label, " is flat, and can be read only in the order x, y, z; save it with its shape");
  if (!plain && orders.size() > 1) {
    throw request.error(field.label, " has the shape ", in_words(extent),
                        ", which fits several orders of the axes; give ", request.option("dataset"),
                        " order=", join(each(orders, order_in_words), " or order="));
  }
  if (rank > 1)
    reading.account.push_back(
        text(flat ? "flat " : "", "in the order ", order_in_words(order), orders.size() > 1 ? " (assumed)" : ""));
  for (std::size_t a = 0; a < rank; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      Order other = order;
      std::swap(other[a], other[b]);
      if (contains(orders, other)) reading.exchangeable.emplace_back(b, a);
    }
  }
  if (flat && field.array.column_major && selection.order.empty())
    reading.warnings.push_back(
        text(request.source(), " is flat and is read with x slowest, unlike MATLAB's u(:); save it with its shape"));
  for (std::size_t a = 0; a < rank && !flat; ++a) {
    // Both ends of a period are one point.
    if (!request.potential() && axes[a].goes_round(request.axes[a], axes[a].count - 1)) --axes[a].count;
  }
  for (Part& part : selection.fields) {
    if (!flat) part.dimensions = each(order, [&](std::size_t d) { return part.dimensions[d]; });
  }
  return reading;
}

}  // namespace fnls
