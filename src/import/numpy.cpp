// The formats are those of numpy.lib.format and of PKWARE's APPNOTE.TXT.
#include <cstdlib>

#include "import/formats.hpp"

namespace fnls {
namespace {

constexpr std::size_t none = std::string::npos;

bool opens_with(Bytes& file, std::string_view magic) {
  const auto length = static_cast<Index>(magic.size());
  return file.size() >= length && file.view(0, length) == magic;
}

/// What follows a key in the header, which is a Python dictionary.
std::string entry(const Bytes& bytes, const std::string& header, const std::string& key) {
  const std::size_t at = header.find_first_not_of("\"': ", std::min(header.rfind(key), header.size()) + key.size());
  bytes.require(at != none);
  return header.substr(at);
}

/// The names and types of a record's fields, from [('x', '<f8'), ...]. A plain type is one field without a name.
std::vector<std::pair<std::string, std::string>> fields_of(const std::string& type) {
  if (type[0] != '[') return {{"", type.substr(0, type.find_first_of("\"'"))}};
  const std::vector<std::string> pieces = split(type.substr(0, type.rfind(']') + 1), '\'');
  std::vector<std::pair<std::string, std::string>> fields;
  for (std::size_t k = 1; k + 3 < pieces.size(); k += 4) {
    if (pieces[k + 1] != ", " || pieces[k + 3].rfind(')', 0) != 0) return {{"", ""}};  // nested, or with a shape
    fields.emplace_back(pieces[k], pieces[k + 2]);
  }
  return fields;
}

/// From a type such as <f8. The size is that of the whole item.
NumberRun run_of(const std::string& type) {
  if (type.size() < 3) return {'?', 0};
  const Index size = std::clamp<Index>(std::strtoll(&type[2], nullptr, 10), 0, Index{1} << 30);
  return {type[1] == 'b' ? 'u' : type[1], type[1] == 'U' ? 4 * size : size, type[0] == '>'};
}

void add_npy(Bytes& bytes, const std::string& name, std::vector<StoredArray>& arrays) {
  bytes.require(opens_with(bytes, "\x93NUMPY"));
  const Index width = bytes.number(6, 1) == 1 ? 2 : 4, length = static_cast<Index>(bytes.number(8, width));
  const std::string header(bytes.view(8 + width, length)), shape = entry(bytes, header, "shape");
  StoredArray array;
  array.column_major = starts_with(entry(bytes, header, "fortran_order"), "True");
  bytes.require(shape[0] == '(');
  for (const std::string& number : split(shape.substr(1, shape.find(')') - 1), ',')) {
    if (trimmed(number).empty()) continue;
    bytes.require(number.find_first_not_of(" 0123456789L") == none && array.shape.size() < 64);
    array.shape.push_back(std::strtoll(number.c_str(), nullptr, 10));
  }
  const auto fields = fields_of(entry(bytes, header, "descr"));
  Index first = 8 + width + length, record = 0;
  for (const auto& field : fields) record += run_of(field.second).size;
  const bool pickled = header.find("|O") != none;
  for (const auto& [field, type] : fields) {
    NumberRun run = run_of(type);
    run.first = std::exchange(first, first + run.size);
    run.stride = record;
    array.name = name.empty() || field.empty() ? name + field : text(name, "/", field);
    array.complex = run.kind == 'c';
    std::vector<NumberRun> runs{run};
    if (array.complex)
      runs = {{'f', run.size / 2, run.big_endian, run.first, record},
              {'f', run.size / 2, run.big_endian, run.first + run.size / 2, record}};
    array.fault = pickled ? "holds pickled Python objects; save arrays of numbers, with numpy.savez(file, x=x, u=u)"
                  : runs[0].readable() ? ""
                                       : not_numbers;
    bytes.require(pickled ||
                  point_count(array.shape) * static_cast<double>(record) <= static_cast<double>(bytes.size()));
    read_from(array, bytes, [runs](Bytes& /*opened*/) { return runs; });
    arrays.push_back(array);
  }
}

/// An offset or a length in a zip archive.
Index size_at(Bytes& file, Index at, Index length) {
  const std::uint64_t value = file.number(at, length);
  file.require(value >> 48U == 0);
  return static_cast<Index>(value);
}

/// Where the archive's directory starts, and where the records that follow it do.
std::pair<Index, Index> zip_directory(Bytes& file) {
  const Index tail = std::max<Index>(file.size() - Bytes::window, 0);
  const std::size_t found = file.view(tail, file.size() - tail).rfind("PK\5\6");
  file.require(found != none && tail + static_cast<Index>(found) + 22 <= file.size());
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
    for (Index& size : sizes) size = size == 0xFFFFFFFF ? size_at(file, std::exchange(next, next + 8), 8) : size;
  }
  const std::uint64_t method = file.number(at + 10, 2), crc = file.number(at + 16, 4);
  if ((method != 0 && method != 8) || (file.number(at + 8, 2) & 1U) != 0)
    throw bad_input("the archive is encrypted, or packed otherwise than by NumPy; save it with numpy.savez_compressed");
  const Index data = sizes[2] + 30 + size_at(file, sizes[2] + 26, 2) + size_at(file, sizes[2] + 28, 2);
  return file.part(data, sizes[1], method == 0 ? Bytes::Packing::plain : Bytes::Packing::deflate, crc);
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
