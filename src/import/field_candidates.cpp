#include "import/field_candidates.hpp"

#include <set>

#include "equation/coefficients.hpp"

namespace fnls {
namespace {

/// The lengths of the dimensions of all arrays that are named as this axis, or as time.
Extents lengths_of_axis(const Slices& all, std::size_t axis) {
  Extents lengths;
  for (const Slice& slice : filtered(all, [&](const Slice& one) { return one.role.is_axis(axis); })) {
    std::copy_if(slice.array.shape.begin(), slice.array.shape.end(), std::back_inserter(lengths),
                 [](Index length) { return length > 1; });
  }
  return lengths;
}

/// Leaves out the arrays that run along time alone. In a fibre t is the coordinate of the field, so a file shows it to
/// be time only by an array that runs along both x and t.
Slices without_time_series(const Slices& all, const Slices& pool) {
  const Extents x_lengths = lengths_of_axis(all, 0);
  const Extents t_lengths = lengths_of_axis(all, Role::time_axis);
  const auto runs_along = [](const Slice& slice, std::size_t axis, const Extents& lengths) {
    for (std::size_t d = 0; d < slice.dimensions.size(); ++d) {
      const Role declared = slice.declared(d).label.empty() ? Role() : role_of(slice.declared(d));
      if (declared.kind == Role::axis ? declared.is_axis(axis) : contains(lengths, slice.extent()[d])) return true;
    }
    return false;
  };
  const auto along_x = [&](const Slice& slice) { return runs_along(slice, 0, x_lengths); };
  const auto along_t = [&](const Slice& slice) { return runs_along(slice, Role::time_axis, t_lengths); };
  const auto is_evolution = [&](const Slice& slice) {
    return slice.long_dimensions() > 1 && along_x(slice) && along_t(slice);
  };
  if (!any_slice(all, is_evolution)) return pool;
  return filtered(pool,
                  [&](const Slice& slice) { return slice.long_dimensions() > 1 || along_x(slice) || !along_t(slice); });
}

/// The arrays that are called exactly u, v, u3, ... or V, with the imaginary parts that go with them.
Slices with_own_names(const Request& request, const Slices& pool) {
  const auto called = [&](const std::string& names) {
    return filtered(pool, [&](const Slice& slice) { return among(slice.array.name, names); });
  };
  const Slices first = called(request.field_name(0));
  if (first.empty()) return {};
  std::string names = request.potential() ? "V" : "u v";
  if (!request.potential() && called("v u3").size() == 2) {
    for (std::size_t c = 2; c <= most_components; ++c) names += " " + component_name(c);  // one too many is refused
  }
  const bool are_real_parts =
      !first[0].array.complex && !any_slice(pool, [](const Slice& slice) { return slice.role.kind == Role::real; });
  return filtered(pool, [&](const Slice& slice) {
    const bool is_imaginary_part = slice.role.kind == Role::imaginary && among(slice.role.stem, lower_case(names));
    return among(slice.array.name, names) || (are_real_parts && is_imaginary_part);
  });
}

/// Leaves out the arrays that their names or the file declare to be something else than what is to be read.
Slices without_other_quantities(const Request& request, const Slices& all, const Slices& pool) {
  std::set<std::string> scales;
  for (const Slice& slice : all) {
    for (const StoredArray::Dimension& dimension : slice.array.dimensions) scales.insert(dimension.scale);
  }
  scales.erase("");
  return filtered(pool, [&](const Slice& slice) {
    const Role& role = slice.role;
    if (!slice.array.numeric || role.kind == Role::index || role.spectral || scales.count(slice.array.name) > 0)
      return false;
    return request.potential() || (!role.potential && !role.diagnostic);
  });
}

/// The lengths that a field's dimensions can have: those of the run's grid and of the coordinates in the file.
Extents lengths_of_grids(const Request& request, const Slices& all) {
  Extents lengths = each(request.axes, &Axis::points);
  lengths.push_back(1);
  for (std::size_t axis = 0; axis <= Role::time_axis; ++axis) {
    for (const Index length : lengths_of_axis(all, axis)) lengths.push_back(length);
  }
  return lengths;
}

/// What an array of this role holds where the field has this value.
Complex quantity_of(const Role& role, Complex value) {
  if (role.kind == Role::power) return std::norm(value);
  if (role.kind == Role::modulus) return std::abs(value);
  if (role.kind == Role::phase) return std::arg(value);
  return value;
}

/// Whether `other` holds the field, or its modulus, power or phase, at every point.
bool agrees_with(const Slice& other, const Slice& field) {
  constexpr double single_precision = 1e-5;
  constexpr double underflow = 1e-30;  // a square in single precision loses its digits below this
  constexpr Index values_at_a_time = 1 << 16;
  const Extents extent = field.extent();
  if (extent.empty() || other.extent() != extent || !other.array.fault.empty() || !field.array.fault.empty())
    return false;
  const auto plane = static_cast<Index>(point_count({extent.begin() + 1, extent.end()}));
  bool equal = true;
  in_stretches(extent[0], divide_up(values_at_a_time, plane), [&](Index first, Index count) {
    if (!equal) return;
    Extents start(extent.size());
    Extents box = extent;
    start[0] = first;
    box[0] = count;
    const Field stored = other.read(start, box);
    const Field values = field.read(start, box);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const Complex expected = quantity_of(other.role, values[k]);
      equal = equal && std::abs(stored[k] - expected) <= single_precision * std::abs(expected) + underflow;
    }
  });
  return equal;
}

/// Whether `other` agrees with the field, or is an evolution that starts or ends in agreement with it.
bool is_derived_from(Slice other, Slice field) {
  other.squeeze(1);
  field.squeeze(1);
  if (other.dimensions.size() != field.dimensions.size() + 1) return agrees_with(other, field);
  for (std::size_t time = 0; time < other.dimensions.size(); ++time) {
    for (const Index index : {Index{0}, other.extent()[time] - 1}) {
      Slice snapshot = other;
      snapshot.fix(time, index);
      if (agrees_with(snapshot, field)) return true;
    }
  }
  return false;
}

/// A real array without a field's name may be any quantity. This tells whether the file also has a complex array, a
/// density or a phase that describes some other field.
bool has_rival(const Slice& field, const Slices& pool) {
  return any_slice(pool, [&](const Slice& other) {
    const bool large = other.long_dimensions() > 1 || point_count(other.array.shape) >= point_count(field.array.shape);
    return large && (other.array.complex || other.role.is_polar()) && !is_derived_from(other, field);
  });
}

}  // namespace

Slices field_candidates(const Request& request, const Slices& all, const Slices& unused) {
  const std::size_t rank = request.axes.size();
  const bool potential = request.potential();
  Slices pool = without_time_series(all, unused);
  if (request.file.snapshot) narrow(pool, [&](const Slice& slice) { return slice.long_dimensions() > rank; });
  Slices found = with_own_names(request, pool);
  if (!found.empty()) return found;

  pool = without_other_quantities(request, all, pool);
  found = filtered(
      pool, [&](const Slice& slice) { return slice.role.kind != Role::axis && (potential || !slice.role.is_polar()); });
  const auto is_named = [&](const Slice& slice) {
    return potential ? slice.role.potential : slice.role.holds_values();
  };
  const Slices named = filtered(found, is_named);
  if (!named.empty()) {
    return filtered(found, [&](const Slice& slice) {
      const bool may_be_another_component =
          !potential && slice.array.complex && slice.array.shape == named[0].array.shape;
      return is_named(slice) || may_be_another_component;
    });
  }

  // The y of (x, y) and the Z of (X, Y, Z) are values.
  if (found.empty() && rank < 3) found = filtered(pool, [&](const Slice& slice) { return slice.role.is_axis(rank); });
  // Coordinates without a name and lists of parameters are no fields.
  if (found.size() > 1) narrow(found, [](const Slice& slice) { return !slice.starts_evenly(); });
  const Extents lengths = lengths_of_grids(request, all);
  narrow(found, [&](const Slice& slice) {
    const Extents& shape = slice.array.shape;
    return std::all_of(shape.begin(), shape.end(), [&](Index length) { return contains(lengths, length); });
  });
  if (found.size() == 1 && !potential && !found[0].array.complex && has_rival(found[0], pool)) return {};
  return found;
}

}  // namespace fnls
