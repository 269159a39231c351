#include "support/folders.hpp"

#include <fcntl.h>

#include <filesystem>

#include "support/errors.hpp"
#include "support/posix_file.hpp"

namespace fnls {
namespace {

void require_no_fault(const std::error_code& fault, const char* action, const std::string& path) {
  if (!fault) return;
  throw write_failed("cannot ", action, " '", path, "': ", fault.message(), "; check the disk's space and your rights");
}

}  // namespace

void make_folder(const std::string& path) {
  std::error_code fault;
  std::filesystem::create_directories(path, fault);
  require_no_fault(fault, "make the folder", path);
}

std::vector<std::string> names_in_folder(const std::string& path) {
  if (!exists(path)) return {};
  std::error_code fault;
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path, fault)) names.push_back(entry.path().filename());
  require_no_fault(fault, "list the folder", path);
  return names;
}

void remove_path(const std::string& path) {
  std::error_code fault;
  std::filesystem::remove_all(path, fault);
  require_no_fault(fault, "remove", path);
}

bool create_exclusively(const std::string& path) {
  try {
    const PosixFile created(path, O_WRONLY | O_CREAT | O_EXCL);
    return true;
  } catch (const Error&) {
    if (exists(path)) return false;
    throw;
  }
}

}  // namespace fnls
