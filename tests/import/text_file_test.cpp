#include "import/text/text_file.hpp"

#include "import/text_samples.hpp"

namespace fnls {
namespace {

using namespace std::string_literals;

class SerialTextFile : public TextSamples {
 protected:
  std::string decoded(const std::string& bytes) const { return read_text(saved(bytes)); }
  testing::AssertionResult refused(const std::string& bytes, const std::string& phrase) const {
    return refuses([&] { decoded(bytes); }, phrase);
  }
};

TEST_F(SerialTextFile, UnifiesLineEndsAndKeepsIndentation) {
  for (const char* bytes :
       {"a:\n\n  b\n", "a:\r\n\r\n  b\r\n", "a:\r\r  b", "a:\n\r\n  b\r\n\x1A", "a:\n\n  b\x1A\r\n"}) {
    EXPECT_EQ(decoded(bytes), "a:\n\n  b\n");
  }
  EXPECT_EQ(decoded(""), "");
}

TEST_F(SerialTextFile, DecodesUnicodeWithOrWithoutAMark) {
  const std::string expected = "name: α 𝜓 €\n";
  EXPECT_EQ(decoded("\xEF\xBB\xBF" + expected), expected);
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(decoded(widened(u"\uFEFFname: α 𝜓 €\r\n"s, 2, big_endian)), expected);
    EXPECT_EQ(decoded(widened(u"name: α 𝜓 €\r\n"s, 2, big_endian)), expected);
    EXPECT_EQ(decoded(widened(U"\uFEFFname: α 𝜓 €\n"s, 4, big_endian)), expected);
    EXPECT_EQ(decoded(widened(U"name: α 𝜓 €\n"s, 4, big_endian)), expected);
  }
}

TEST_F(SerialTextFile, CleansTypography) {
  EXPECT_EQ(decoded("a\u00A0\u22121\u200B\u202Fb"), "a -1 b\n");
  EXPECT_EQ(decoded("\x93x\x94\xA0\x96 # Schr\xF6"
                    "dinger"),
            "“x” – # Schr\uFFFDdinger\n");
  EXPECT_TRUE(refused("# fine\noutput: r\xE9sultat.h5", "line 2: 'output"));
}

TEST_F(SerialTextFile, JoinsWhatBlocksCutApart) {
  for (std::size_t length = 65530; length < 65538; ++length) {
    const std::string start(length, 'a');
    EXPECT_EQ(decoded(start + "€\r\nb"), start + "€\nb\n");
  }
}

TEST_F(SerialTextFile, TellsWhereALineIsAndWhetherItEnded) {
  TextFile file(saved("a\r\nb"));
  std::string line;
  EXPECT_TRUE(file.next(line) && file.line_ended());
  EXPECT_TRUE(file.next(line) && !file.line_ended());
  EXPECT_FALSE(file.next(line));
  EXPECT_EQ(file.line_number(), 2);
}

TEST_F(SerialTextFile, RefusesWhatIsNotText) {
  EXPECT_TRUE(refuses([&] { read_text(folder()); }, "is a folder"));
  EXPECT_TRUE(refuses([&] { read_text(folder() + "/absent"); }, "cannot open"));
  EXPECT_TRUE(refused("PK\3\4rest", "save it as CSV"));
  EXPECT_TRUE(refused("\x93NUMPY\1", "npy file"));
  EXPECT_TRUE(refused("\x1F\x8B\x08", "gunzip"));
  EXPECT_TRUE(refused("some text\nmore\0\0\0"s, "line 2: the control character 0"));
  EXPECT_TRUE(refused("a\x1Az", "control character 26"));
  EXPECT_TRUE(refused(widened(u"\uFEFFab"s, 2) + "c", "inside a character"));
  EXPECT_TRUE(refused(widened(u"\uFEFFa\xD800z"s, 2), "not valid UTF-16"));
}

TEST_F(SerialTextFile, LimitsTheLengthOfALine) {
  const std::string longest(TextFile::longest_line, 'a');
  EXPECT_EQ(decoded(longest + "\n").size(), longest.size() + 1);
  EXPECT_TRUE(refused(longest + "a\n", "line 1: the line is longer"));
}

}  // namespace
}  // namespace fnls
