#include "import/text/options_file.hpp"

#include "import/text_samples.hpp"

namespace fnls {
namespace {

std::string listed(const std::vector<Option>& options) {
  std::string result;
  for (const auto& [name, value] : options) result.append(name).append("[").append(value).append("]");
  return result;
}

class SerialOptionsFile : public TextSamples {
 protected:
  std::string read(const std::string& bytes) const { return listed(read_options_file(saved(bytes))); }
  testing::AssertionResult refused(const std::string& bytes, const std::string& phrase) const {
    return refuses([&] { read(bytes); }, phrase);
  }
};

TEST_F(SerialOptionsFile, PairsNamesAndValues) {
  EXPECT_EQ(read("# it's a run\n% old\n! older\n\n\t-alpha\t1.5 -overwrite -rho -2 # why\n-domain -20,20# box\n"),
            "-alpha[1.5]-overwrite[]-rho[-2]-domain[-20,20]");
  EXPECT_EQ(read("-potential (-x^2) \\\n-u0 -(x) -rho -.5 -domain -20, -5"),
            "-potential[(-x^2)]-u0[-(x)]-rho[-.5]-domain[-20,-5]");
  EXPECT_EQ(read("# nothing\n"), "");
}

TEST_F(SerialOptionsFile, ReadsQuotesAndDashesOfAnyEditor) {
  for (const char* line :
       {"-u0 \"a # b\"", "-u0 'a # b'# c", "–u0 “a # b”", "−u0 ‘a # b’", "\x96u0 \x93\x61 # b\x94"}) {
    EXPECT_EQ(read(line), "-u0[a # b]") << line;
  }
  EXPECT_EQ(read("-output \"Ann’s run.h5\" -rho –2"), "-output[Ann’s run.h5]-rho[-2]");
  EXPECT_EQ(read(widened(std::u16string(u"\uFEFF-alpha\u00A01.5\r\n"), 2)), "-alpha[1.5]");
}

TEST_F(SerialOptionsFile, NeverCutsAValue) {
  EXPECT_TRUE(refused("\n-u0 sech(x) * exp(2i*x)", "sample.txt, line 2: '*' is a stray word after -u0"));
  EXPECT_TRUE(refused("-u0 sech(x)\n  * exp(2i*x)", "line 2: '*' belongs to no option"));
  EXPECT_TRUE(refused("-u0 1 -exp(x)", "put the whole value in quotes"));
  EXPECT_TRUE(refused("-u0 1 -x", "put the whole value in quotes"));
  EXPECT_TRUE(refused("-u0 \"sech(x)", "no closing quote"));
  EXPECT_TRUE(refused("-u0 \"sech(x)\"*2", "after its closing quote"));
  EXPECT_TRUE(refused("-output run#1.h5", "may or may not start a comment"));
  EXPECT_TRUE(refused("-output r\xE9sultat.h5", "code page"));
}

TEST_F(SerialOptionsFile, TakesAValueThatStartsWithAMinusAndALetter) {
  EXPECT_EQ(read("-potential -x^2 -u0 -exp(-x^2) -kick -x -domain -pi, pi, -pi, pi -rho -alpha/2 -v0 -x==1"),
            "-potential[-x^2]-u0[-exp(-x^2)]-kick[-x]-domain[-pi,pi,-pi,pi]-rho[-alpha/2]-v0[-x==1]");
  EXPECT_EQ(listed(pair_options({"-rho", "-pi", "-overwrite", "-alpha", "2"})), "-rho[-pi]-overwrite[]-alpha[2]");
  EXPECT_TRUE(refused("-rho -gamma", "write '(-gamma)'"));
}

TEST_F(SerialOptionsFile, GivesARemedyForOtherSpellings) {
  EXPECT_TRUE(refused("-overwrite -alpha=1.5", "write -alpha 1.5"));
  EXPECT_TRUE(refused("-alpha = 1.5", "write -alpha VALUE"));
  EXPECT_TRUE(refused("--alpha 1.5", "one dash; write -alpha"));
  EXPECT_TRUE(refused("alpha 1.5", "belongs to no option"));
}

TEST_F(SerialOptionsFile, PairsTheWordsOfACommandLine) {
  EXPECT_EQ(listed(pair_options({"-u0", "sech(x) * 2", "--help", "-h", "--version", "–rho", "-2", "-output", ""})),
            "-u0[sech(x) * 2]-help[]-h[]-version[]-rho[-2]-output[]");
  EXPECT_TRUE(refuses([] { pair_options({"-u0", "sech(x)", "+", "1"}); }, "in quotes"));
}

}  // namespace
}  // namespace fnls
