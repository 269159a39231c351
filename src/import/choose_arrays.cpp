// Which arrays of a file hold the fields: those that the user names, else those whose names tell, else the only one.
#include <set>

#include "equation/coefficients.hpp"
#include "import/reading.hpp"

namespace fnls {
namespace {

using Parts = std::vector<Part>;

std::string leaf_of(const StoredArray& array) { return array.name.substr(array.name.rfind('/') + 1); }

template <class Test>
Parts those(const Parts& parts, const Test& test) {
  Parts kept;
  std::copy_if(parts.begin(), parts.end(), std::back_inserter(kept), test);
  return kept;
}

/// Keeps those that pass, if any do.
template <class Test>
void prefer(Parts& parts, const Test& test) {
  if (Parts kept = those(parts, test); !kept.empty()) parts = std::move(kept);
}

std::string listed(const Parts& parts) {
  constexpr std::size_t most = 12;
  std::vector<std::string> items =
      each(parts, [](const Part& part) { return part.label + " " + in_words(part.array.shape); });
  if (items.size() > most) items.insert(items.erase(items.begin() + most, items.end()), "...");
  return items.empty() ? "no arrays" : join(items, ", ");
}

/// An array goes by its path, with slashes or MATLAB's dots, or by the end of it.
Part find_array(const Request& request, const Parts& all, const std::string& name) {
  std::string path(trimmed(name, "/"));
  Parts found = those(all, [&](const Part& part) { return part.array.name == path; });
  std::replace(path.begin(), path.end(), '.', '/');
  if (found.empty())
    found = those(all, [&](const Part& part) { return part.array.name == path || leaf_of(part.array) == path; });
  if (found.size() == 1) return found[0];
  throw request.error(request.option("dataset"), " names ", quoted_excerpt(name),
                      ", which is not one of its arrays; choose from ", listed(all));
}

void take(const Request& request, Selection& selection, const Part& part) {
  if (!part.array.fault.empty()) throw request.error(part.label, " ", part.array.fault);
  selection.unused = those(selection.unused, [&](const Part& other) { return other.array.name != part.array.name; });
  if (part.role.kind == Role::axis) selection.coordinates.at(part.role.number.value_or(0)) = part;
  if (part.role.kind > Role::axis) selection.fields.push_back(part);
}

/// The role of an array that is wanted as a field: a part, if its name says so, or else the whole.
Role as_field(const Role& role) {
  return {role.kind == Role::real || role.kind == Role::imaginary ? role.kind : Role::whole, {}, role.stem};
}

void take_named(const Request& request, Selection& selection) {
  const std::string axes = std::string("xyz").substr(0, request.axes.size());
  const Parts all = selection.unused;
  for (const auto& [word, name] : assignments_in(request.file.dataset)) {
    if (word == "order") {
      if (!std::is_permutation(axes.begin(), axes.end(), name.begin(), name.end()))
        throw bad_input(selection.option, ": order=", name, " is no order of the axes; give the letters ", axes,
                        " as the array has them");
      selection.order = name;
      continue;
    }
    const Role given = word.empty() ? Role() : role_given(request, selection.option, word);
    if (given.kind == Role::axis && name == "none") {
      selection.without_coordinates.at(given.number.value_or(0)) = true;
      continue;
    }
    Part part = find_array(request, all, name);
    if (part.role.number == Role::other_axis && axes.size() == 1) part.role.number = 0;
    const bool axis = part.role.kind == Role::axis && part.role.number < axes.size();
    part.role = !word.empty() ? given : axis ? part.role : as_field(part.role);
    take(request, selection, part);
  }
}

/// Its lengths are those of the run's grid or of the file's coordinates.
bool has_likely_shape(const Request& request, const Parts& all, const Part& part) {
  Extents lengths = each(request.axes, &Axis::points);
  lengths.push_back(1);
  for (const Part& other : all) {
    if (other.role.kind == Role::axis)
      lengths.insert(lengths.end(), other.array.shape.begin(), other.array.shape.end());
  }
  return std::all_of(part.array.shape.begin(), part.array.shape.end(),
                     [&](Index length) { return contains(lengths, length); });
}

Parts candidates_in(const Request& request, const Parts& all) {
  const bool potential = request.potential();
  const auto is_called = [](const char* list) {
    return [list](const Part& part) { return among(part.array.name, list); };
  };
  if (Parts exact = those(all, is_called(potential ? "V" : "u")); !exact.empty()) {
    const bool split =
        !exact[0].array.complex && those(all, [](const Part& part) { return part.role.kind == Role::real; }).empty();
    std::string wanted = potential ? "V" : "u v";
    if (!potential && those(all, is_called("v u3")).size() == 2) {
      for (std::size_t c = 2; c <= most_components; ++c) wanted += " " + component_name(c);  // one too many is refused
    }
    return those(all, [&](const Part& part) {
      return among(part.array.name, wanted) ||
             (split && part.role.kind == Role::imaginary && among(part.role.stem, lower_case(wanted)));
    });
  }
  std::set<std::string> scales;
  for (const Part& part : all) {
    for (const auto& dimension : part.array.dimensions) scales.insert(dimension.scale);
  }
  const Parts usable = those(all, [&](const Part& part) {
    return part.array.fault.empty() &&
           (part.array.name.empty() || (part.role.kind != Role::index && scales.count(part.array.name) == 0));
  });
  Parts found = those(usable, [&](const Part& part) {
    return part.role.kind != Role::axis && !is_spectral(part) &&
           (potential || (!part.role.is_polar() && !part.role.potential));
  });
  // The y of (x, y) and the Z of (X, Y, Z) are values.
  if (found.empty())
    return those(usable, [&](const Part& part) {
      return part.role.kind == Role::axis && part.role.number == request.axes.size() && request.axes.size() < 3;
    });
  const auto named = [&](const Part& part) {
    return potential ? part.role.potential : part.role.kind != Role::unknown;
  };
  if (const Parts known = those(found, named); !known.empty()) {
    // A complex array of the same shape may be a second component.
    return those(found, [&](const Part& part) {
      return named(part) || (!potential && part.array.complex && part.array.shape == known[0].array.shape);
    });
  }
  if (found.size() > 1) prefer(found, [](const Part& part) { return !part.even_start(); });
  prefer(found, [&](const Part& part) { return has_likely_shape(request, all, part); });
  return found;
}

Error no_field(const Request& request, const Parts& all) {
  const std::string option = request.option("dataset");
  for (const Part& part : all) {
    if (!part.role.is_polar() || part.role.kind == Role::phase) continue;
    return request.error(
        part.label, " is a modulus or a power, and not the field; if its phase is zero or in the file, say so with ",
        option, " ", part.role.kind == Role::power ? "power=" : "abs=", part.array.name, "[,phase=NAME]");
  }
  for (const Part& part : all) {
    if (!part.array.fault.empty()) return request.error(part.label, " ", part.array.fault);
  }
  return request.error("cannot tell where ", request.field_name(0), " is, as the file holds ", listed(all),
                       "; name it with ", option, " ", request.field_name(0), "=NAME");
}

/// Whether these are the names of two or more components, with none missing.
bool name_components(const std::set<std::string>& stems) {
  const auto are_all = [&](const auto& name) {
    std::size_t c = 0;
    while (stems.count(name(c)) > 0) ++c;
    return c > 1 && c == stems.size();
  };
  const auto numbered = [&](const char* stem) { return are_all([&](std::size_t c) { return text(stem, c + 1); }); };
  return are_all(component_name) || numbered("u") || numbered("psi") || numbered("ψ") || join(stems, "+") == "u0+v0";
}

void take_evident(const Request& request, Selection& selection) {
  const Parts found = candidates_in(request, selection.unused);
  if (found.empty()) throw no_field(request, selection.unused);
  std::set<std::string> stems, groups;
  std::size_t wholes = 0;
  for (const Part& part : found) {
    stems.insert(part.role.stem);
    groups.insert(part.array.name.substr(0, part.array.name.rfind('/') + 1));
    wholes += part.role.kind != Role::imaginary ? 1 : 0;
  }
  const bool several = !request.potential() && name_components(stems);
  if (groups.size() > 1 || wholes > (several ? stems.size() : 1)) {
    throw request.error("cannot tell which of ", listed(found), " to read; name it with ", selection.option, " ",
                        found[0].array.name,
                        request.potential() ? "" : ", or several components with commas between them");
  }
  for (Part part : found) {
    if (!several) part.role = as_field(part.role);
    take(request, selection, part);
  }
}

}  // namespace

bool is_spectral(const Part& part) {
  return among(squeezed(leaf_of(part.array)),
               "k kx ky kz k2 kk ks kgrid kvec w omega ω nu freq freqs frequency frequencies wavenumber wavenumbers");
}

Selection choose_arrays(const Request& request, const std::vector<StoredArray>& arrays) {
  std::vector<StoredArray> kept;  // single numbers are parameters
  std::copy_if(arrays.begin(), arrays.end(), std::back_inserter(kept), [](const StoredArray& array) {
    return point_count(array.shape) > 1 || !array.fault.empty() || array.name.empty() || array.name == "u";
  });
  std::vector<Role> roles = roles_of(each(kept, leaf_of));
  const bool has_phase = contains(each(roles, &Role::kind), Role::phase);
  Selection selection;
  selection.option = request.option("dataset");
  for (std::size_t k = 0; k < kept.size(); ++k) {
    const bool amplitude = is_amplitude(leaf_of(kept[k])) && (kept[k].complex || !has_phase);
    selection.unused.emplace_back(kept[k], kept[k].name.empty() || amplitude ? Role() : roles[k]);
  }
  take_named(request, selection);
  if (selection.fields.empty()) take_evident(request, selection);
  return selection;
}

}  // namespace fnls
