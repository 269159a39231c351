// What the columns of a table hold: as the user says, else by their names, else by their order.
#include "import/reading.hpp"

namespace fnls {
namespace {

using Parts = std::vector<Part>;
using Names = std::vector<std::string>;

/// The dimension along which the columns follow each other. A wide table has a row for each, as from savetxt(f, (x,
/// u)).
std::size_t across(const Part& table, const Names& names) {
  const Extents extent = table.extent();
  return names.empty() && extent[1] > std::max<Index>(extent[0], 6) ? 0 : 1;
}

Part column_of(const Part& table, const Names& names, std::size_t k) {
  const std::size_t d = across(table, names);
  Part column = table;
  column.start[table.dimensions[d]] = static_cast<Index>(k);
  column.dimensions = {table.dimensions[1 - d]};
  column.label = text(d == 0 ? "row " : "column ", k + 1);
  if (k < names.size() && !names[k].empty()) column.label += " " + quoted_excerpt(names[k]);
  if (!table.array.name.empty()) column.label += " of " + table.label;
  column.role = {Role::index, {}, ""};
  return column;
}

std::string remedy(const Request& request, std::size_t count) {
  const std::string picked = text("x=1,", request.field_name(0), "=", count);
  return text("; say what each column holds with ", request.option("columns"), ", such as ",
              count == 3 && !request.potential() ? "x,re,im or x,u,v or " : "", picked);
}

void as_given(const Request& request, const Names& names, Parts& columns) {
  const std::string option = request.option("columns");
  const std::vector<Assignment> items = assignments_in(request.file.columns);
  for (std::size_t i = 0; i < items.size(); ++i) {
    const auto& [word, name] = items[i];
    std::size_t k = i;
    if (word.empty() && items.size() != columns.size()) {
      throw request.error("it has ", columns.size(), " columns, but ", option, " lists ", items.size(),
                          "; write skip for those to leave out, or pick by name or number, as in x=1,",
                          request.field_name(0), "=2");
    }
    if (!word.empty()) {
      k = std::find(names.begin(), names.end(), name) - names.begin();
      if (k == names.size() || names.size() != columns.size()) {
        for (k = 0; k < columns.size() && name != text(k + 1);) ++k;
      }
    }
    if (k == columns.size() || columns[k].role.kind != Role::index) {
      throw request.error(option, " names the column ", quoted_excerpt(name),
                          k == columns.size() ? ", which it lacks" : " twice", "; choose from ",
                          join(each(columns, &Part::label), ", "));
    }
    columns[k].role = role_given(request, option, word.empty() ? name : word);
  }
}

/// From the column `first` on.
void by_order(const Request& request, Parts& columns, std::size_t first) {
  const std::size_t count = columns.size() - first;
  const bool complex = columns[0].array.complex;
  const std::string order = count == 1               ? "u"
                            : count == 2             ? "x,u"
                            : count == 3             ? complex ? "x,u,v" : "x,re,im"
                            : count == 5 && !complex ? "x,re_u,im_u,re_v,im_v"
                                                     : "";
  if (order.empty()) throw request.error("it has ", count, " columns with no names", remedy(request, columns.size()));
  if (count > 1 && columns[first].counts() && columns[first + 1].even_start())
    throw request.error(columns[first].label, " may be x or may count the rows", remedy(request, columns.size()));
  for (const Role& role : roles_of(split(order, ','))) columns[first++].role = role;
}

/// The names that programs make up: Var1, Var2, ... or 0, 1, ...
bool are_numbered(const Names& names, std::size_t first) {
  const std::string stem = names[first].substr(0, names[first].size() - 1);
  const int base = names[first].back() - '0';
  for (std::size_t k = first; k < names.size(); ++k) {
    if (names[k] != text(stem, base + k - first)) return false;
  }
  return (base == 0 || base == 1) && !among(lower_case(stem), "u psi");
}

/// x is the column so named, else the first that is named like any axis, else the first, if its name says nothing.
void find_x(Parts& columns, const Names& names) {
  const auto first_with = [&](const auto& test) {
    return std::find_if(columns.begin(), columns.end(), [&](const Part& part) { return test(part.role); });
  };
  auto x = first_with([](const Role& role) { return role.kind == Role::axis && role.number == 0U; });
  if (x == columns.end()) x = first_with([](const Role& role) { return role.kind == Role::axis; });
  const auto lead = columns.begin() + (columns[0].role.kind == Role::index ? 1 : 0);
  if (x == columns.end() && columns.end() - lead > 1 && lead->role.kind == Role::unknown && !lead->role.potential &&
      (lead == columns.begin() || lead->even_start()))
    x = lead;
  if (x == columns.end() && squeezed(names[0]).empty() && !columns[0].counts())
    x = columns.begin();  // as pandas's index
  for (auto column = columns.begin(); column != columns.end(); ++column) {
    const bool index =
        column->role.kind == Role::index && ((column == columns.begin() && x != columns.end()) || column->counts());
    if (column == x) {
      column->role = {Role::axis, 0, ""};
    } else if (column->role.kind == Role::axis || (column->role.kind == Role::index && !index)) {
      column->role = {among(column->role.stem, "i n") ? Role::power : Role::unknown, {}, ""};
    }
  }
}

void by_names(const Request& request, const Names& names, Parts& columns) {
  const std::vector<Role> roles = roles_of(names);
  for (std::size_t k = 0; k < columns.size(); ++k) columns[k].role = roles[k];
  find_x(columns, names);
  const auto count = [&](const auto& test) {
    return std::count_if(columns.begin(), columns.end(), [&](const Part& part) {
      return part.role.kind != Role::index && part.role.kind != Role::axis && test(part.role);
    });
  };
  // Beside what is plainly wanted, a potential, a modulus or a phase is left out. But V beside u could be v.
  const bool complex = columns[0].array.complex;
  const bool has_potential = count([](const Role& role) { return role.potential; }) > 0;
  const bool has_field = count([](const Role& role) { return !role.potential && !role.is_polar(); }) > 0;
  const bool has_phase = complex || count([](const Role& role) { return role.kind == Role::imaginary; }) > 0;
  const bool has_u = count([](const Role& role) { return role.stem == "u"; }) > 0;
  for (Part& column : columns) {
    Role& role = column.role;
    if (role.kind == Role::axis) continue;
    if (!request.potential() && role.potential && has_u && role.stem == "v")
      throw request.error(column.label, " may be the second component or a potential", remedy(request, columns.size()));
    if (request.potential() ? has_potential && !role.potential
                            : has_field && (role.potential || (role.is_polar() && has_phase)))
      role.kind = Role::index;
  }
  bool after_x = false;
  const bool alone = count([](const Role&) { return true; }) == 1;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    Role& role = columns[k].role;
    after_x = after_x || role.kind == Role::axis;
    if (role.kind == Role::index) continue;
    if (role.is_polar() && alone && (request.potential() || is_amplitude(names[k]))) role.kind = Role::unknown;
    if (role.is_polar()) {
      throw request.error(
          columns[k].label, " is a power, a modulus or a phase, and not the field; say how to make one of it with ",
          request.option("columns"), ", such as x,power (with no phase), x,power,phase or x,abs,phase (in radians)");
    }
    if ((role.kind == Role::unknown && !alone && !(complex && after_x)) || (role.potential && !request.potential()))
      throw request.error("cannot tell what ", columns[k].label, " holds", remedy(request, columns.size()));
    if (role.kind == Role::unknown) role.kind = Role::whole;
  }
}

/// In a binary file, an array is a table if it starts with coordinates.
bool is_table(const Request& request, const Selection& selection, const Part& table) {
  if (request.axes.size() > 1 || selection.fields.size() > 1 || table.dimensions.size() != 2) return false;
  if (table.array.line_of || !request.file.columns.empty()) return true;
  if (table.array.name == "u" || contains(table.extent(), 1) || !column_of(table, {}, 0).even_start()) return false;
  if (selection.unused.empty() && !selection.coordinates[0]) return true;
  throw request.error(table.label, " seems to be a table", remedy(request, table.extent()[across(table, {})]));
}

}  // namespace

void choose_columns(const Request& request, Selection& selection, const std::vector<std::string>& names) {
  Part table = selection.fields[0];
  table.squeeze(2);
  if (!is_table(request, selection, table)) {
    if (request.file.columns.empty()) return;
    throw request.error(request.option("columns"),
                        " is for a table of 1D data; leave it out, and choose among arrays with ",
                        request.option("dataset"));
  }
  constexpr Index most_columns = 1000;
  const Index count = table.extent()[across(table, names)];
  if (count > most_columns || count == 0)
    throw request.error(table.label, " has the shape ", in_words(table.array.shape),
                        ", which is no table; save one field");
  const bool named = static_cast<Index>(names.size()) == count;
  Parts columns;
  for (Index k = 0; k < count; ++k) columns.push_back(column_of(table, names, k));
  const std::size_t first = named && count > 1 && names[0].empty() ? 1 : 0;
  if (!request.file.columns.empty()) {
    as_given(request, names, columns);
  } else if (!named && !names.empty()) {
    throw request.error("the header names ", names.size(), " columns, but the rows have ", count,
                        remedy(request, count));
  } else if (!named || (!names[first].empty() && are_numbered(names, first) && (first == 0 || columns[0].counts()))) {
    by_order(request, columns, first);
  } else {
    by_names(request, names, columns);
  }
  selection.option = request.option("columns");
  selection.fields.clear();
  for (Part& column : columns) {
    if (column.role.kind == Role::axis && selection.coordinates[0])
      throw request.error("x is given twice", remedy(request, count));
    if (column.role.kind == Role::axis) selection.coordinates[0] = column;
    if (column.role.kind == Role::index) selection.unused.push_back(column);
    if (column.role.kind > Role::axis) selection.fields.push_back(column);
  }
}

}  // namespace fnls
