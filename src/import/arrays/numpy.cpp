// The formats are those of numpy.lib.format and of PKWARE's APPNOTE.TXT.
#include <cstdlib>

#include "import/arrays/formats.hpp"
#include "import/arrays/python_literal.hpp"

namespace fnls {
namespace {

constexpr std::size_t not_found = std::string::npos;

bool opens_with(Bytes& file, std::string_view magic) {
  const auto length = static_cast<Index>(magic.size());
  return file.size() >= length && file.view(0, length) == magic;
}

/// One field of a record. A plain array has a single field without a name.
struct RecordField {
  std::string name;
  /// NumPy's code for the type, such as <f8.
  std::string type;
  /// Where the field starts in the record, in bytes.
  Index offset = 0;
  /// The shape and the strides of a field that is an array itself.
  Extents shape{};
  Extents strides{};
};

/// Joins two names with a slash, unless one is empty.
std::string joined_path(const std::string& outer, const std::string& inner) {
  return outer.empty() || inner.empty() ? outer + inner : text(outer, "/", inner);
}

Extents concatenated(Extents front, const Extents& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

Extents shape_of(const Bytes& bytes, const PythonLiteral& tuple) {
  bytes.require(tuple.is_collection);
  return each(tuple.items, [&](const PythonLiteral& length) -> Index {
    bytes.require(!length.word.empty() && length.word.find_first_not_of("0123456789L") == not_found);
    return std::strtoll(length.word.c_str(), nullptr, 10);
  });
}

/// The size in bytes of an item of a type such as <f8, or <U5 with four bytes a letter.
Index item_size(const std::string& type) {
  constexpr Index largest = Index{1} << 31;  // NumPy keeps the size in an int
  if (type.size() < 3) return 0;
  const Index size = std::clamp<Index>(std::strtoll(&type[2], nullptr, 10), 0, largest);
  return type[1] == 'U' ? 4 * size : size;
}

/// Appends the fields of a type, which is a code or a list of (name, type[, shape]), and returns its size in bytes.
Index add_fields(const Bytes& bytes, const PythonLiteral& type, std::vector<RecordField>& fields) {
  if (!type.is_collection) {
    fields.push_back({"", type.word});
    return item_size(type.word);
  }
  constexpr double largest_record = 1e15;
  Index record_size = 0;
  for (const PythonLiteral& entry : type.items) {
    bytes.require(entry.items.size() == 2 || entry.items.size() == 3);
    const PythonLiteral& name =
        entry.items[0].items.empty() ? entry.items[0] : entry.items[0].items.back();  // (title, name)
    const Extents shape = entry.items.size() == 3 ? shape_of(bytes, entry.items[2]) : Extents();
    std::vector<RecordField> inner;
    const Index size = add_fields(bytes, entry.items[1], inner);
    for (const RecordField& field : inner) {
      if (name.word.empty()) continue;  // padding
      fields.push_back({joined_path(name.word, field.name), field.type, record_size + field.offset,
                        concatenated(shape, field.shape),
                        concatenated(dense_strides(shape, size, false), field.strides)});
    }
    const double end = static_cast<double>(record_size) + point_count(shape) * static_cast<double>(size);
    bytes.require(end < largest_record);
    record_size = static_cast<Index>(end);
  }
  return record_size;
}

/// The layouts of a field's real parts and, if it is complex, its imaginary parts.
std::vector<NumberLayout> layouts_of(const RecordField& field, Index first_record, const Extents& record_strides) {
  const char kind = field.type.size() > 1 ? field.type[1] : '?';
  NumberLayout layout{kind == 'b' ? 'u' : kind, item_size(field.type), starts_with(field.type, ">"),
                      first_record + field.offset, concatenated(record_strides, field.strides)};
  if (kind != 'c') return {layout};
  layout.kind = 'f';
  layout.size /= 2;
  NumberLayout imaginary = layout;
  imaginary.first += layout.size;
  return {layout, imaginary};
}

void add_npy(Bytes& bytes, const std::string& name, std::vector<StoredArray>& arrays) {
  bytes.require(opens_with(bytes, "\x93NUMPY"));
  // The magic string is followed by two bytes of version, the length of the header, and the header.
  const Index length_bytes = bytes.number(6, 1) == 1 ? 2 : 4;
  const auto header_length = static_cast<Index>(bytes.number(8, length_bytes));
  const PythonLiteral header =
      parse_python_literal(bytes.view(8 + length_bytes, header_length)).value_or(PythonLiteral());
  const auto entry = [&](const char* key) -> const PythonLiteral& {
    const PythonLiteral* value = header.find(key);
    bytes.require(value != nullptr);
    return *value;
  };
  const Extents shape = shape_of(bytes, entry("shape"));
  const bool column_major = entry("fortran_order").word == "True";
  std::vector<RecordField> fields;
  const Index record_size = add_fields(bytes, entry("descr"), fields);
  const bool pickled =
      std::any_of(fields.begin(), fields.end(), [](const RecordField& field) { return starts_with(field.type, "|O"); });
  bytes.require(pickled || point_count(shape) * static_cast<double>(record_size) <= static_cast<double>(bytes.size()));

  for (const RecordField& field : fields) {
    std::vector<NumberLayout> layouts =
        layouts_of(field, 8 + length_bytes + header_length, dense_strides(shape, record_size, column_major));
    StoredArray& array = arrays.emplace_back();
    array.name = joined_path(name, field.name);
    array.shape = concatenated(shape, field.shape);
    array.column_major = column_major;
    array.complex = layouts.size() == 2;
    if (pickled || !layouts[0].readable()) array.mark_not_numeric();
    if (pickled) array.fault = "holds pickled Python objects; save arrays of numbers, with numpy.savez(file, x=x, u=u)";
    read_from(array, bytes, [layouts](Bytes& /*opened*/) { return layouts; });
  }
}

/// Reads an offset or a length in a zip archive. The offsets of the fields below are those of APPNOTE.TXT, 4.3.
Index size_at(Bytes& file, Index at, Index length) {
  const std::uint64_t value = file.number(at, length);
  file.require(value >> 48U == 0);
  return static_cast<Index>(value);
}

/// Where the archive's directory starts, and where the records that follow it do.
std::pair<Index, Index> zip_directory(Bytes& file) {
  const Index tail = std::max<Index>(file.size() - Bytes::window, 0);
  const std::size_t found = file.view(tail, file.size() - tail).rfind("PK\5\6");
  file.require(found != not_found && tail + static_cast<Index>(found) + 22 <= file.size());
  const Index end = tail + static_cast<Index>(found);
  if (end < 20 || file.view(end - 20, 4) != "PK\6\7") return {size_at(file, end + 16, 4), end};
  const Index wide_end = size_at(file, end - 12, 8);
  return {size_at(file, wide_end + 48, 8), wide_end};
}

/// The member whose entry in the directory is at `at`.
Bytes zip_member(Bytes& file, Index at) {
  // The unpacked size, the stored size and the offset. Those that need 64 bits stand in the extra field of type 1.
  std::array sizes{size_at(file, at + 24, 4), size_at(file, at + 20, 4), size_at(file, at + 42, 4)};
  Index extra = at + 46 + size_at(file, at + 28, 2);
  for (const Index end = extra + size_at(file, at + 30, 2); extra < end; extra += 4 + size_at(file, extra + 2, 2)) {
    if (file.number(extra, 2) != 1) continue;
    Index next = extra + 4;
    for (Index& size : sizes) {
      if (size != 0xFFFFFFFF) continue;
      size = size_at(file, next, 8);
      next += 8;
    }
  }
  constexpr std::uint64_t stored = 0, deflated = 8;
  const std::uint64_t method = file.number(at + 10, 2);
  const std::uint64_t crc = file.number(at + 16, 4);
  const bool encrypted = (file.number(at + 8, 2) & 1U) != 0;
  if ((method != stored && method != deflated) || encrypted)
    throw bad_input("the archive is encrypted, or packed otherwise than by NumPy; save it with numpy.savez_compressed");
  const Index data = sizes[2] + 30 + size_at(file, sizes[2] + 26, 2) + size_at(file, sizes[2] + 28, 2);
  return file.part(data, sizes[1], method == stored ? Bytes::Packing::plain : Bytes::Packing::deflate, crc);
}

}  // namespace

std::optional<std::vector<StoredArray>> npy_arrays(Bytes& file) {
  if (!opens_with(file, "\x93NUMPY")) return std::nullopt;
  std::vector<StoredArray> arrays;
  add_npy(file, "", arrays);
  return arrays;
}

std::optional<std::vector<StoredArray>> npz_arrays(Bytes& file) {
  if (!opens_with(file, "PK\3\4")) return std::nullopt;
  std::vector<StoredArray> arrays;
  for (auto [at, end] = zip_directory(file); at < end;) {
    file.require(file.view(at, 4) == "PK\1\2");
    const std::string name(file.view(at + 46, size_at(file, at + 28, 2)));
    if (name.size() > 4 && name.substr(name.size() - 4) == ".npy") {
      Bytes member = zip_member(file, at);
      add_npy(member, name.substr(0, name.size() - 4), arrays);
    }
    at += 46 + size_at(file, at + 28, 2) + size_at(file, at + 30, 2) + size_at(file, at + 32, 2);
  }
  return arrays.empty() ? std::nullopt : std::optional(arrays);  // a workbook is a zip archive too
}

}  // namespace fnls
