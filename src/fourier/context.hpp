#pragma once

#include <string>

#include "fourier/exchange_buffer.hpp"

namespace fnls {

enum class PlanEffort { estimate, measure, patient };

/// What the transforms of one run share: how to plan, and the buffer in which they exchange data.
class FourierContext {
 public:
  /// Collective.
  FourierContext(MPI_Comm comm, PlanEffort effort);
  FourierContext(const FourierContext&) = delete;
  ~FourierContext();

  /// A private duplicate, so that our messages cannot meet the caller's.
  MPI_Comm comm() const { return comm_; }
  PlanEffort effort() const { return effort_; }
  ExchangeBuffer& buffer() { return buffer_; }

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
  PlanEffort effort_;
  ExchangeBuffer buffer_;
};

/// FFTW's record of the plans that it has measured. Importing returns false for text that FFTW does not accept.
bool import_wisdom(const std::string& wisdom);
std::string export_wisdom();
std::string fourier_library_version();

}  // namespace fnls
