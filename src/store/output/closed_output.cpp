#include "store/output/closed_output.hpp"

#include "store/hdf5/writer.hpp"

namespace fnls {

void add_numbers_to_closed_output(MPI_Comm comm, const std::string& path, const std::string& group,
                                  const std::map<std::string, double>& numbers) {
  Hdf5Writer file(comm, path, Hdf5Writer::Mode::append);
  for (const auto& [name, number] : numbers) {
    const std::string dataset = text(group, "/", name);
    file.reserve(sizeof number);
    if (file.has(group)) file.remove(dataset);
    if (std::isfinite(number)) file.put(dataset, H5T_NATIVE_DOUBLE, {}, &number);
  }
  file.close();
}

}  // namespace fnls
