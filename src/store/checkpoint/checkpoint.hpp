// Checkpoint files, format 1 (docs/file-format.md). Everything here is collective.
#pragma once

#include "store/output/output_image.hpp"
#include "store/provenance.hpp"
#include "time/evolution.hpp"

namespace fnls {

/// What a checkpoint knows beside the fields.
struct CheckpointHeader {
  std::vector<Option> options;
  Index step = 0;
  double time = 0;
  std::size_t components = 0;
  bool of_search = false;  ///< the output file is yet to be written, so there is no image
  bool of_states = false;  ///< for -stationary, -family, -stability or -modes
  std::string output_path;
  OutputImage image{""};  ///< on rank 0
};

/// Writes beside `path`, syncs and renames, so that `path` always holds a whole checkpoint. `fill` adds what the kind
/// of run needs, by write_state().
void write_checkpoint_file(const std::string& path, const Equation& equation, const std::vector<Option>& options,
                           const std::string& output_path, const std::function<void(Hdf5Writer&)>& fill);
/// What read_checkpoint_state() gives back.
void write_state(Hdf5Writer& file, const Grid& grid, const std::vector<const Level*>& levels,
                 const std::function<void(const NumberVisitor&)>& for_each_number);
/// How far the output file has got.
void write_position(Hdf5Writer& file, const OutputImage& image, Index step, double time);

/// Of a run in time.
void write_checkpoint(const std::string& path, Evolution& evolution, const std::vector<Option>& options,
                      const std::string& output_path, const OutputImage& image);

/// These two throw bad_input for a file that is missing, foreign, too new, cut or corrupt.
CheckpointHeader read_checkpoint_header(MPI_Comm comm, const std::string& path);
/// Also restores the equation's warnings.
State read_checkpoint_state(const std::string& path, const CheckpointHeader& header, Equation& equation);

}  // namespace fnls
