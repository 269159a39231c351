// Scratch files for the tests of the text readers.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "fnls/error.hpp"

namespace fnls {

/// A fixture with a folder of its own.
class TextSamples : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  const std::string& folder() const { return folder_; }

  std::string saved(const std::string& bytes) const {
    std::string path = folder_ + "/sample.txt";
    std::filesystem::remove(path);  // some file systems flush a file that is overwritten
    std::ofstream(path, std::ios::binary) << bytes;
    return path;
  }

  /// Little-endian UTF-16 or UTF-32 unless `big_endian`; each element of `units` is one code unit.
  template <class Units>
  static std::string widened(const Units& units, int bytes, bool big_endian = false) {
    std::string result;
    for (const char32_t unit : units) {
      for (int i = 0; i < bytes; ++i) result += static_cast<char>(unit >> (8 * (big_endian ? bytes - 1 - i : i)));
    }
    return result;
  }

  template <class Work>
  static testing::AssertionResult refuses(const Work& work, const std::string& phrase) {
    try {
      work();
    } catch (const Error& error) {
      const std::string message = error.what();
      if (error.code() == ExitCode::bad_input && message.find(phrase) != std::string::npos) {
        return testing::AssertionSuccess();
      }
      return testing::AssertionFailure() << "expected \"" << phrase << "\" in: " << message;
    }
    return testing::AssertionFailure() << "accepted, but expected \"" << phrase << "\"";
  }

 private:
  std::string folder_ = std::filesystem::temp_directory_path() / "fnls-text-XXXXXX";
};

}  // namespace fnls
