#include "import/text/foreign_formats.hpp"

#include <cctype>
#include <cstdint>

namespace fnls {
namespace {

using namespace std::string_view_literals;

struct Format {
  std::string_view signature;
  const char* description;
};

constexpr const char* pickle = "a Python pickle; save the array with numpy.save";
constexpr const char* netcdf3 =
    "a netCDF 3 (classic) file, and only netCDF-4 is read; convert it with 'nccopy -k nc4', or save it with "
    "format=\"NETCDF4\"";
constexpr const char* image = "an image; save its values with numpy.save";

constexpr std::array formats{
    Format{"PK\3\4", "a workbook or zip archive (xlsx, ods, docx); save it as CSV or plain text, or unpack it"},
    Format{"\xD0\xCF\x11\xE0", "an Excel or Word file; save it as CSV or plain text"},
    Format{"{\\rtf", "in rich text format; save it as plain text"},
    Format{"\x93NUMPY", "a NumPy npy file; give a plain text file here"},
    Format{"\x89HDF", "an HDF5 file; give a plain text file here"},
    Format{"MATLAB 5.0 MAT", "a MATLAB mat file; give a plain text file here"},
    Format{"\x80\x02", pickle},
    Format{"\x80\x03", pickle},
    Format{"\x80\x04", pickle},
    Format{"\x80\x05", pickle},
    Format{"\x1F\x8B", "compressed with gzip; unpack it with gunzip"},
    Format{"BZh91AY&SY", "compressed with bzip2; unpack it with bunzip2"},
    Format{"\xFD\x37zXZ", "compressed with xz; unpack it with unxz"},
    Format{"\x28\xB5\x2F\xFD", "compressed with Zstandard; unpack it with unzstd"},
    Format{"\x04\x22\x4D\x18", "compressed with LZ4; unpack it with unlz4"},
    Format{"7z\xBC\xAF\x27\x1C", "a compressed 7-Zip archive; unpack it"},
    Format{"Rar!\x1A\x07", "a compressed RAR archive; unpack it"},
    Format{"CDF\1", netcdf3},
    Format{"CDF\2", netcdf3},
    Format{"CDF\5", netcdf3},
    Format{"\x0E\x03\x13\x01", "an HDF4 file; convert it with h4toh5"},
    Format{"Octave-1-", "in Octave's own binary format; save it with 'save -v7'"},
    Format{"\0\x12\x7B\x4E"sv, "a vector in PETSc's binary format; save it with PETSc's HDF5 viewer"},
    Format{"SIMPLE  =  ", "a FITS file; save the array with numpy.save"},
    Format{"PAR1\x15", "a Parquet file; save the table as CSV"},
    Format{"ARROW1\0"sv, "an Arrow or Feather file; save the table as CSV"},
    Format{"\x89PNG", image},
    Format{"\xFF\xD8\xFF", image},
    Format{"II*\0"sv, image},
    Format{"MM\0*"sv, image},
};

/// A MAT-file of level 4 has no signature. It starts with five integers, which are the type, the rows, the columns, a
/// flag for complex numbers and the length of the name, and goes on with the name and a zero.
bool is_mat4(std::string_view head, bool big_endian) {
  constexpr std::size_t name_start = 20;
  constexpr std::uint32_t longest_name = 64;
  constexpr std::uint32_t last_type = 52;  // its tens give the precision, and its units tell text and sparse arrays
  if (head.size() <= name_start) return false;
  const auto integer = [&](std::size_t position) {
    std::uint32_t value = 0;
    for (std::size_t k = 0; k < 4; ++k)
      value = value << 8U | static_cast<unsigned char>(head[4 * position + (big_endian ? k : 3 - k)]);
    return value;
  };
  const std::uint32_t first_type = big_endian ? 1000 : 0;
  const std::uint32_t type = integer(0);
  const std::uint32_t name_length = integer(4);
  if (type < first_type || type > first_type + last_type || integer(3) > 1 || name_length > longest_name) return false;
  const bool starts_with_letter = std::isalpha(static_cast<unsigned char>(head[name_start])) != 0;
  return starts_with_letter && head.find('\0', name_start) == name_start + name_length - 1;
}

}  // namespace

std::optional<std::string> describe_foreign_format(std::string_view head) {
  for (const auto& [signature, description] : formats) {
    if (head.substr(0, signature.size()) == signature) return description;
  }
  if (is_mat4(head, false) || is_mat4(head, true))
    return "a MATLAB file of version 4 (MAT 4, from save -v4), and only later ones are read; save it with -v7";
  return std::nullopt;
}

}  // namespace fnls
