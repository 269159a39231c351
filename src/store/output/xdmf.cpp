#include "store/output/output_file.hpp"

#include <filesystem>

#include "support/posix_file.hpp"

namespace fnls {
namespace {

std::string escaped(const std::string& words) {
  std::string result;
  for (const char letter : words) result += letter == '&' ? "&amp;" : letter == '<' ? "&lt;" : std::string(1, letter);
  return result;
}

struct Description {
  std::string file, points;  // "Mx My [Mz]"
  int dimension;
  std::size_t snapshots;

  /// The real (0) or imaginary (1) part of one snapshot, said twice. The XDMF 2 reader follows the two nested items.
  /// The Xdmf3 reader drops an item of type "HyperSlab"; it takes the lower-case spelling for a plain item, and follows
  /// the text, which is its own notation for a slab.
  std::string part(const std::string& field, std::size_t snapshot, int which) const {
    const auto each_axis = [&](const char* value) { return join(std::vector<const char*>(dimension, value), " "); };
    const std::string dataset = text(file, ":/", field), shape = text(snapshots, " ", points, " 2");
    const std::vector<std::string> slab{text(snapshot, " ", each_axis("0"), " ", which),  // start
                                        text("1 ", each_axis("1"), " 1"),                 // stride
                                        text("1 ", points, " 1")};                        // count
    const char* const doubles = R"(Format="HDF" NumberType="Float" Precision="8" Dimensions=")";
    return text(R"(<DataItem ItemType="hyperslab" )", doubles, points, R"(">)", dataset, "|", join(slab, ":"), ":",
                shape, "\n", R"(<DataItem Format="XML" NumberType="Int" Dimensions="3 )", dimension + 2, R"(">)",
                join(slab, " "), "</DataItem>\n<DataItem ", doubles, shape, R"(">)", dataset,
                "</DataItem>\n</DataItem>\n");
  }

  std::string attributes(const std::string& field, std::size_t snapshot) const {
    const auto attribute = [&](const char* kind, const std::string& data) {
      return text(R"(<Attribute Name=")", field, "_", kind, R"(" AttributeType="Scalar" Center="Node">)", "\n", data,
                  "</Attribute>\n");
    };
    const std::string real = part(field, snapshot, 0), imaginary = part(field, snapshot, 1);
    return attribute("real", real) + attribute("imag", imaginary) +
           attribute("density", text(R"(<DataItem ItemType="Function" Function="($0 * $0) + ($1 * $1))",
                                     R"(" Dimensions=")", points, R"(">)", "\n", real, imaginary, "</DataItem>\n"));
  }
};

}  // namespace

void write_mesh(Hdf5Writer& file, const Grid& grid) {
  std::vector<float> coordinates;
  coordinates.reserve(3 * grid.local_points());
  grid.for_each_point([&](Index /*local*/, const MultiIndex& j) {
    for (const double x : grid.point(j)) coordinates.push_back(static_cast<float>(x));
  });
  const auto of_points = [](Shape shape, hsize_t last) {
    shape.erase(shape.begin());
    shape.back() = last;
    return shape;
  };
  const auto [start, count] = slab_box(grid, 0, slab_of(grid));
  file.create(mesh_name, H5T_NATIVE_FLOAT, of_points(field_shape(grid, 1), 3));
  file.write(mesh_name, H5T_NATIVE_FLOAT, of_points(start, 0), of_points(count, 3), coordinates.data());
}

std::string xdmf_path(const std::string& output_path) { return with_ending(output_path, ".xmf"); }

void write_xdmf(const std::string& output_path, const Grid& grid, std::size_t components,
                const std::vector<double>& times, bool masked) {
  const std::vector<Index> sizes = each(grid.axes(), &Axis::points);
  const Description data{escaped(std::filesystem::path(output_path).filename()), join(sizes, " "), grid.dimension(),
                         times.size()};
  std::string xml = R"(<?xml version="1.0"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="fnls" GridType="Collection" CollectionType="Temporal">
)";
  for (std::size_t k = 0; k < times.size(); ++k) {
    xml += text(R"(<Grid Name="snapshot" GridType="Uniform">)", "\n", R"(<Time Value=")", exact(times[k]), "\"/>\n",
                R"(<Topology TopologyType=")", grid.dimension(), R"(DSMesh" Dimensions=")", data.points, "\"/>\n",
                R"(<Geometry GeometryType="XYZ"><DataItem Format="HDF" NumberType="Float" Precision="4" Dimensions=")",
                data.points, R"( 3">)", data.file, ":/", mesh_name, "</DataItem></Geometry>\n");
    for (std::size_t c = 0; c < components; ++c) xml += data.attributes(component_name(c), k);
    if (masked) {
      xml += text(R"(<Attribute Name="vtkGhostType" AttributeType="Scalar" Center="Node">)",
                  R"(<DataItem Format="HDF" NumberType="UChar" Precision="1" Dimensions=")", data.points, R"(">)",
                  data.file, ":/", hidden_name, "</DataItem></Attribute>\n");
    }
    xml += "</Grid>\n";
  }
  write_atomically(xdmf_path(output_path), xml + "</Grid>\n</Domain>\n</Xdmf>\n");
}

}  // namespace fnls
