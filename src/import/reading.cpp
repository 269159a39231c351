#include "import/reading.hpp"

#include <numeric>

#include "equation/equation.hpp"

namespace fnls {
namespace {

/// A component's value, real part, modulus or power, and perhaps its imaginary part or phase.
using Makeup = std::array<std::optional<Part>, 2>;

std::string part_name(const Request& request, const Part& part, std::size_t c) {
  const std::string name = request.field_name(c);
  switch (part.role.kind) {
    case Role::real:
      return "Re " + name;
    case Role::imaginary:
      return "Im " + name;
    case Role::modulus:
      return "|" + name + "|";
    case Role::power:
      return "|" + name + "|^2";
    case Role::phase:
      return "arg " + name;
    default:
      return part.pairs ? text("Re ", name, ", Im ", name) : name;
  }
}

/// Parts whose names do not tell the component go to the first that has room for them.
std::vector<Makeup> makeups_of(const Request& request, Selection selection) {
  const std::string remedy = "; say what to read with " + selection.option;
  std::vector<Makeup> makeups(request.potential() ? 1 : most_components);
  std::stable_partition(selection.fields.begin(), selection.fields.end(),
                        [](const Part& part) { return part.role.number.has_value(); });
  for (const Part& part : selection.fields) {
    const std::size_t slot = part.role.kind == Role::imaginary || part.role.kind == Role::phase ? 1 : 0;
    const auto has_room = [&](std::size_t c) {
      const std::optional<Part>& other = makeups[c][1 - slot];
      if (makeups[c][slot]) return false;
      if (part.role.number && !request.potential()) return part.role.number == c;
      return !other || other->role.stem.empty() || part.role.stem.empty() || other->role.stem == part.role.stem;
    };
    std::size_t c = 0;
    while (c < makeups.size() && !has_room(c)) ++c;
    if (c == makeups.size()) throw request.error(part.label, " repeats another or is one too many", remedy);
    makeups[c][slot] = part;
  }
  while (makeups.size() > 1 && !makeups.back()[0] && !makeups.back()[1]) makeups.pop_back();
  const auto has_two = [](const Makeup& makeup) { return makeup[1].has_value(); };
  const std::size_t in_parts = std::find_if(makeups.begin(), makeups.end(), has_two) - makeups.begin();
  for (std::size_t c = 0; c < makeups.size(); ++c) {
    const auto& [value, other] = makeups[c];
    if (!value) throw request.error("nothing holds ", request.field_name(c), " or its real part", remedy);
    if (!other && value->role.kind == Role::real && in_parts < makeups.size()) {
      throw request.error("there is an imaginary part for only one of ", component_name(std::min(c, in_parts)), " and ",
                          component_name(std::max(c, in_parts)), remedy);
    }
    if (other && other->role.is_polar() != value->role.is_polar())
      throw request.error(value->label, " and ", other->label, " do not make up a complex number", remedy);
    if ((other || value->role.is_polar()) && (value->array.complex || (other && other->array.complex)))
      throw request.error(other.value_or(*value).label, " must be real, but the file has complex numbers there",
                          remedy);
  }
  return makeups;
}

Field read_component(const Request& request, const Makeup& makeup, const Extents& first, const Extents& count) {
  const auto& [value, other] = makeup;
  Field values = value->read(first, count);
  for (std::size_t k = 0; value->role.is_polar() && k < values.size(); ++k) {
    if (values[k].real() < 0) {
      throw request.error(value->label, " has the value ", values[k].real(),
                          ", but a modulus or a power cannot be negative; ", "give it on a linear scale");
    }
    if (value->role.kind == Role::power) values[k] = std::sqrt(values[k].real());
  }
  const Field more = other ? other->read(first, count) : Field();
  for (std::size_t k = 0; k < more.size(); ++k) {
    const double a = values[k].real(), b = more[k].real();
    values[k] = value->role.is_polar() ? Complex(a * std::cos(b), a * std::sin(b)) : Complex(a, b);
  }
  return values;
}

/// A file without coordinates may still state their spacing, which is then the user's to honour.
void check_spacings(const Request& request, const std::vector<StoredArray>& arrays, const Selection& selection,
                    Reading& reading) {
  for (std::size_t a = 0; a < request.axes.size(); ++a) {
    for (const StoredArray& array : arrays) {
      const bool named = array.name.substr(array.name.rfind('/') + 1) == text("d", "xyz"[a]);
      if (!named || selection.coordinates.at(a) || !array.fault.empty() || point_count(array.shape) != 1) continue;
      const double stated = array.read(Extents(array.shape.size()), array.shape)[0], own = request.axes[a].spacing();
      if (std::abs(stated / own - 1) < 1e-4) continue;
      reading.warnings.push_back(
          text(request.source(), " has no coordinates and is put on the run's points, which lie ", own,
               " apart, but it has ", array.name, " = ", stated, "; save ", "xyz"[a], " in it, or change -domain"));
    }
  }
}

}  // namespace

std::string Request::field_name(std::size_t component) const { return potential() ? "V" : component_name(component); }

Error Request::too_large(const std::string& size) const {
  return bad_input(source(), " holds ", size, " than fit in memory; save it on a coarser grid, or use more nodes");
}

void Request::check_size(const Extents& extent, std::size_t components) const {
  // A rank holds its planes of every component, and a copy of one.
  const double share =
      std::ceil(static_cast<double>(extent[0]) / ranks) * point_count({extent.begin() + 1, extent.end()});
  if (static_cast<double>(sizeof(Complex) * (components + 1)) * share > memory)
    throw too_large(join(extent, " x ") + " points, more");
}

Part::Part(StoredArray stored, Role meaning)
    : array(std::move(stored)),
      role(std::move(meaning)),
      label(!array.name.empty() ? quoted_excerpt(array.name)
            : array.line_of     ? "the table"
                                : "the array"),
      dimensions(array.shape.size()),
      start(array.shape.size()) {
  std::iota(dimensions.begin(), dimensions.end(), 0);
}

Extents Part::extent() const {
  return each(dimensions, [&](std::size_t d) { return array.shape[d]; });
}

void Part::squeeze(std::size_t rank) {
  for (auto d = dimensions.begin(); d != dimensions.end() && dimensions.size() > rank;)
    d = array.shape[*d] == 1 ? dimensions.erase(d) : d + 1;
}

Field Part::read(const Extents& first, const Extents& count) const {
  if (contains(count, 0)) return {};
  Extents from = start, box(start.size(), 1), strides(start.size());
  for (std::size_t a = 0; a < dimensions.size(); ++a)
    std::tie(from[dimensions[a]], box[dimensions[a]]) = std::tie(first[a], count[a]);
  if (pairs) box.back() = 2;
  Index stride = array.complex ? 2 : 1;
  for (std::size_t k = 0; k < box.size(); ++k) {
    const std::size_t d = array.column_major ? k : box.size() - 1 - k;
    strides[d] = std::exchange(stride, stride * box[d]);
  }
  const Reals stored = array.read(from, box);
  const Index imaginary = array.complex ? 1 : pairs ? strides.back() : 0;
  MultiIndex length{1, 1, 1}, step{};
  for (std::size_t a = 0; a < dimensions.size(); ++a)
    std::tie(length.at(a), step.at(a)) = std::tie(count[a], strides[dimensions[a]]);
  Field values;
  values.reserve(length[0] * length[1] * length[2]);
  for (Index i = 0; i < length[0]; ++i) {
    for (Index j = 0; j < length[1]; ++j) {
      for (Index k = 0, at = i * step[0] + j * step[1]; k < length[2]; ++k, at += step[2])
        values.emplace_back(stored[at], imaginary != 0 ? stored[at + imaginary] : 0);
    }
  }
  return values;
}

std::optional<SampleAxis> Part::even_start() const {
  Part vector = *this;
  vector.squeeze(1);
  if (!array.fault.empty() || vector.dimensions.size() != 1 || vector.extent()[0] < 4) return std::nullopt;
  SampleAxisFit fit;
  for (const Complex& x : vector.read({0}, {std::min<Index>(vector.extent()[0], 64)})) {
    if (x.imag() != 0) return std::nullopt;
    fit.add(x.real());
  }
  return fit.axis();
}

bool Part::counts() const {
  const std::optional<SampleAxis> even = even_start();
  return even && even->step == 1 && (even->first == 0 || even->first == 1);
}

std::string in_words(const Extents& shape) { return "(" + join(shape, ", ") + ")"; }

std::vector<Assignment> assignments_in(const std::string& list) {
  if (list.empty()) return {};
  return each(split(list, ','), [](const std::string& item) {
    const std::size_t mark = item.find('=');
    return Assignment{std::string(trimmed(item.substr(0, mark == std::string::npos ? 0 : mark))),
                      std::string(trimmed(item.substr(mark + 1)))};
  });
}

Role role_given(const Request& request, const std::string& option, const std::string& word) {
  Role role = roles_of({word, "v"})[0];  // beside v, u3 is a component
  if (role.kind == Role::axis && role.number == Role::other_axis) role.number = 0;
  if (request.potential() && role.kind == Role::unknown && role.potential) role.kind = Role::whole;
  const bool sound = role.kind == Role::axis
                         ? role.number < request.axes.size()
                         : role.kind != Role::unknown &&
                               (role.stem.empty() || role.number || role.kind == Role::index || role.potential);
  if (sound) return role;
  throw bad_input(
      option, ": ", quoted_excerpt(word), " is no role in ", request.axes.size(), "D; choose from ",
      std::string("x, y, z, ").substr(0, 3 * request.axes.size()),
      request.potential() ? "V, re, im" : "u, v, u3, ..., re, im, abs, power, phase (for v: re_v, im_v, ...)",
      " and skip");
}

Reading read_arrays(const Request& request, const std::vector<StoredArray>& arrays,
                    const std::vector<std::string>& names) {
  Selection selection = choose_arrays(request, arrays);
  choose_columns(request, selection, names);
  makeups_of(request, selection);  // its faults come before those of the shapes
  Reading reading = choose_axes(request, selection);
  check_spacings(request, arrays, selection, reading);
  const std::vector<Makeup> makeups = makeups_of(request, selection);
  std::vector<std::string> fields;
  for (std::size_t c = 0; c < makeups.size(); ++c) {
    for (const std::optional<Part>& part : makeups[c]) {
      if (part) fields.push_back(text(part_name(request, *part, c), " = ", part->label));
    }
  }
  reading.account.insert(reading.account.begin(), fields.begin(), fields.end());
  constexpr std::size_t most_listed = 6;
  std::vector<std::string> unused = each(selection.unused, &Part::label);
  if (unused.size() > most_listed) unused.assign({text(unused.size(), " others")});
  if (!unused.empty()) reading.account.back() += "; not read: " + join(unused, ", ");

  reading.samples.components = makeups.size();
  reading.samples.read = [=, extent = each(reading.samples.axes, &SampleAxis::count)](Index first, Index count) {
    Extents start(extent.size()), box = extent;
    std::tie(start[0], box[0]) = std::tie(first, count);
    if (makeups[0][0]->dimensions.size() < extent.size()) {  // flattened
      const auto plane = static_cast<Index>(point_count({extent.begin() + 1, extent.end()}));
      start = {first * plane};
      box = {count * plane};
    }
    return each(makeups, [&](const Makeup& makeup) { return read_component(request, makeup, start, box); });
  };
  return reading;
}

}  // namespace fnls
