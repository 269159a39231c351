// The checksums of a checkpoint. Each is a sum modulo 2^64 over the data, so it does not depend on how ranks share
// them.
#pragma once

#include "grid/natural_order.hpp"
#include "support/errors.hpp"

namespace fnls {

std::string checksum_of_bytes(const std::string& bytes);

/// What one slab adds to the checksum of a dataset of fields, if it belongs to the field in this row.
std::uint64_t checksum_of_slab(const Grid& grid, std::size_t row, const Slab& slab, const Complex* values);
/// Collective. Adds up the ranks' shares of a checksum.
std::string checksum_of_shares(MPI_Comm comm, std::uint64_t share);

/// The error for a part of a checkpoint whose checksum does not match.
Error corrupt_checkpoint(const std::string& path, const std::string& part);

}  // namespace fnls
