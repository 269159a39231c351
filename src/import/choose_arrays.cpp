// Which arrays of a file hold the fields: those that the user names, else those with a field's name, else the only one
// that can be a field.
#include <set>

#include "equation/coefficients.hpp"
#include "import/reading.hpp"

namespace fnls {
namespace {

/// The arrays with the roles that their names give them. Single numbers are parameters, and are left out.
Slices slices_of(const std::vector<StoredArray>& arrays) {
  Slices slices;
  for (const StoredArray& array : arrays) {
    if (point_count(array.shape) > 1 || !array.numeric || array.name.empty() || array.name == "u")
      slices.emplace_back(array, Role());
  }
  const std::vector<Role> roles = roles_of(each(slices, &Slice::leaf));
  const bool has_phase = contains(each(roles, &Role::kind), Role::phase);
  for (std::size_t k = 0; k < slices.size(); ++k) {
    const bool may_be_whole = is_amplitude(slices[k].leaf()) && (slices[k].array.complex || !has_phase);
    if (!slices[k].array.name.empty() && !may_be_whole) slices[k].role = roles[k];
  }
  return slices;
}

void take(const Request& request, Selection& selection, const Slice& slice) {
  if (!slice.array.fault.empty()) throw request.error(slice.label, " ", slice.array.fault);
  selection.remove_unused(slice.array.name);
  if (slice.role.kind == Role::axis) selection.coordinates.at(slice.role.number.value_or(0)) = slice;
  if (slice.role.holds_values()) selection.fields.push_back(slice);
}

/// The role of an array that is wanted as a field: a real or imaginary part if its name says so, and else the whole.
Role as_field(const Role& role) {
  const bool is_part = role.kind == Role::real || role.kind == Role::imaginary;
  return {is_part ? role.kind : Role::whole, {}, role.stem};
}

// ---- The arrays that the user names

/// An array goes by its path, with slashes or MATLAB's dots, or by the last name in it.
Slice find_array(const Request& request, const Slices& all, const std::string& name) {
  std::string path(trimmed(name, "/"));
  Slices found = filtered(all, [&](const Slice& slice) { return slice.array.name == path; });
  std::replace(path.begin(), path.end(), '.', '/');
  if (found.empty())
    found = filtered(all, [&](const Slice& slice) { return slice.array.name == path || slice.leaf() == path; });
  if (found.size() == 1) return found[0];
  throw request.error(request.option("dataset"), " names ", quoted_excerpt(name),
                      found.empty() ? ", which is not one of its arrays" : ", which several of its groups hold",
                      "; choose from ", in_words(found.empty() ? all : found));
}

void check_order(const Request& request, const std::string& order) {
  std::string letters = std::string("xyz").substr(0, request.axes.size());
  if (request.file.snapshot && contains(order, 't')) letters += 't';
  if (std::is_permutation(letters.begin(), letters.end(), order.begin(), order.end())) return;
  throw bad_input(request.option("dataset"), ": order=", order, " is no order of the axes; give the letters ", letters,
                  " as the array has them", request.potential() ? "" : ", and t only with -initial_snapshot");
}

void take_given(const Request& request, const Slices& all, Selection& selection) {
  const std::size_t rank = request.axes.size();
  for (const auto& [word, name] : assignments_in(request.file.dataset)) {
    if (word == "order") {
      check_order(request, name);
      selection.order = name;
      continue;
    }
    const Role given = word.empty() ? Role() : role_given(request, selection.option, word);
    if (given.kind == Role::axis && name == "none") {
      selection.without_coordinates.at(given.number.value_or(0)) = true;
      continue;
    }
    Slice slice = find_array(request, all, name);
    if (!word.empty()) {
      slice.role = given;
    } else if (slice.role.is_time() && rank == 1) {
      slice.role.number = 0;
    } else if (slice.role.kind != Role::axis || slice.role.number >= rank) {
      slice.role = as_field(slice.role);
    }
    take(request, selection, slice);
  }
}

// ---- The arrays that the file itself shows to be the fields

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

/// The arrays that can be the fields. The caller sees whether they make up one set of components.
Slices candidates_in(const Request& request, const Slices& all, const Slices& unused) {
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

Error no_field(const Request& request, const Slices& all) {
  const std::string option = request.option("dataset");
  std::string hint;
  for (const Slice& slice : all) {
    if (!slice.array.numeric && hint.empty()) hint = text(". ", slice.label, " ", slice.array.fault);
    if (slice.role.kind != Role::power && slice.role.kind != Role::modulus) continue;
    hint = text(". ", slice.label,
                " is a modulus or a power, and not the field; if its phase is zero or in the file, give ", option,
                slice.role.kind == Role::power ? " power=" : " abs=", slice.array.name, "[,phase=NAME]");
    if (slice.long_dimensions() > request.axes.size() && !request.file.snapshot)
      hint += ", and pick one time with -initial_snapshot K";
    break;
  }
  return request.error("cannot tell where ", request.field_name(0), " is, as the file holds ", in_words(all),
                       "; name it with ", option, " ", request.field_name(0), "=NAME", hint);
}

/// Whether these are the names of two or more components, with none missing.
bool name_components(const std::set<std::string>& stems) {
  const auto are_series = [&](const auto& name_of) {
    std::size_t count = 0;
    while (stems.count(name_of(count)) > 0) ++count;
    return count > 1 && count == stems.size();
  };
  const auto numbered = [&](const char* stem) { return are_series([&](std::size_t c) { return text(stem, c + 1); }); };
  return are_series(component_name) || numbered("u") || numbered("psi") || numbered("ψ") || join(stems, "+") == "u0+v0";
}

void take_unambiguous(const Request& request, const Slices& all, Selection& selection) {
  const Slices found = candidates_in(request, all, selection.unused);
  if (found.empty() && all.size() == 1 && !all[0].array.numeric)
    throw request.error(all[0].label, " ", all[0].array.fault);
  if (found.empty()) throw no_field(request, all);
  std::set<std::string> stems;
  std::set<std::string> groups;
  std::size_t fields = 0;
  for (const Slice& slice : found) {
    stems.insert(slice.role.stem);
    groups.insert(slice.group());
    if (slice.role.kind != Role::imaginary) ++fields;
  }
  const bool several = !request.potential() && name_components(stems);
  if (groups.size() > 1 || fields > (several ? stems.size() : 1)) {
    throw request.error("cannot tell which of ", in_words(found), " to read; name it with ", selection.option, " ",
                        found[0].array.name,
                        request.potential() ? "" : ", or several components with commas between them");
  }
  for (Slice slice : found) {
    if (!several) slice.role = as_field(slice.role);
    take(request, selection, slice);
  }
}

}  // namespace

Selection choose_arrays(const Request& request, const std::vector<StoredArray>& arrays) {
  const Slices all = slices_of(arrays);
  Selection selection;
  selection.option = request.option("dataset");
  selection.unused = all;
  take_given(request, all, selection);
  if (selection.fields.empty()) take_unambiguous(request, all, selection);
  return selection;
}

}  // namespace fnls
