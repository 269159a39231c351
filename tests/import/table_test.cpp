#include "import/text/table.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include "import/reading.hpp"
#include "import/text_samples.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

/// Each row is x and then the real and imaginary part of each component.
using Numbers = std::vector<std::vector<double>>;

/// The reader gives x as a start and a step.
double rounded(double x) { return std::round(1e12 * x) / 1e12; }

class SerialTable : public TextSamples {
 protected:
  Numbers read(const std::string& bytes) const {
    const std::string path = saved(bytes);
    const Table table = read_table(path);
    const Request request{{"-initial_file", path, {}, "", ""}, {{100, -1, 1}}, 1e9};
    const Samples samples = read_arrays(request, {table.values}, table.names).samples;
    const SampleAxis& axis = samples.axes.at(0);
    Numbers rows;
    for (Index j = 0; j < axis.count; ++j) rows.push_back({rounded(axis.first + static_cast<double>(j) * axis.step)});
    for (const Field& field : samples.read(0, axis.count)) {
      for (Index j = 0; j < axis.count; ++j) rows[j].insert(rows[j].end(), {field[j].real(), field[j].imag()});
    }
    return rows;
  }

  void expect_all(const std::vector<std::string>& files, const Numbers& expected) const {
    for (const std::string& bytes : files) EXPECT_NO_THROW(EXPECT_EQ(read(bytes), expected) << bytes) << bytes;
  }

  testing::AssertionResult refused(const std::string& bytes, const std::string& phrase) const {
    return refuses([&] { read(bytes); }, phrase);
  }
};

TEST_F(SerialTable, ReadsTheDialectsOfOneComponent) {
  expect_all(
      {"-1 2 0\n0.5 0.25 -3", "\xEF\xBB\xBFsep=;\r\nX;Re U;Im U;\r\n-1;2;0;\r\n;;;\r\n0,5;0,25;-3;\r\n",
       "-1\t2\t0\n0,5\t\t0,25\t-3\n", "\tx\tre\tim\n\t-1\t2\t0\n\t0.5\t0.25\t-3\n",
       "\"-1\",\"2\",\"0\"\n\"0,5\",\"0,25\",\"-3\"\n", ",x,real part,imaginary part\n,-1, 2, 0\n,.5, .25, \u22123\n",
       "Run 3 of Schr\xF6\x64inger\nSaved 2024-01-05 12:00\nM=800\n\n-1 2 0 # wall\n% c\n5D-1 2.5d-1 -3.\n",
       "x [m],Re(u) (a.u.),Im(u) (a.u.)\nm,-,-\n-1,2,0\n0.5,0.25,-3\n",
       "# columns: x  Im u  Re u\n-1 0 2\n0.5 -3 0.25\n", "u_im,x,u_re\n0,-1,2\n-3,0.5,0.25\n",
       ",x,ur,ui\n0,-1,2,0\n1,0.5,0.25,-3\n", "\tx\treal\timag\n0\t-1\t2\t0\n1\t0.5\t0.25\t-3\n",
       "Var1,Var2,Var3\n-1,2,0\n0.5,0.25,-3\n",
       " (-1.0e+00+0.0e+00j)  (2.0e+00+0.0e+00j)\n (5.0e-01+0.0e+00j)  (2.5e-01+-3.0e+00j)\n",
       "[[-1.  +0.j  2.  +0.j]\n [ 0.5 +0.j  0.25-3.j]]\n", "A =\n\n  -1.0000   2.0000\n   0.5000   0.2500 - 3.0000i\n",
       "-1,2\n0.5,0.25-3i\n", "-1 (2.0,0.0)\n0.5 ( 0.25, -3.0)\n"},
      {{-1, 2, 0}, {0.5, 0.25, -3}});
}

TEST_F(SerialTable, TellsTwoComponentsFromOne) {
  expect_all({"1 2 0 3 0\n0 4 0 5 0\n", "x,u,v\n1,2,3\n0,4,5\n", "# x v u\n1 3 2\n0 5 4\n", "1 2 3\n0 4 5+0i\n",
              "x,Re u,Re v,Im u,Im v\n1,2,3,0,0\n0,4,5,0,0\n", "x re im re im\n1 2 0 3 0\n0 4 0 5 0\n"},
             {{1, 2, 0, 3, 0}, {0, 4, 0, 5, 0}});
  expect_all({"0 2\n1 3\n", "index,x,u\n1,0,2\n2,1,3\n", "t,amplitude\n0,2\n1,3\n"}, {{0, 2, 0}, {1, 3, 0}});
}

TEST_F(SerialTable, ReadsExtremeExponents) {
  expect_all({"0 1.0-100 -2.5+101\n1 4.9e-324 0\n"}, {{0, 1e-100, -2.5e101}, {1, 4.9e-324, 0}});
  expect_all({"0 1.5-100i\n"}, {{0, 1.5, -100}});
}

TEST_F(SerialTable, ReadsTheNumbersOfJuliaAndMathematica) {
  expect_all({"-1.0\t2.0 + 0.0im\n0.5\t0.25 - 3.0im\n", "-1.0 + 0.0im,2.0 - 0.0im\n0.5 + 0.0im,2.5e-1 - 3.0im\n",
              "-1.0f0 2.0f0 + 0.0f0im\n0.5f0 2.5f-1 - 3.0f0im\n", "-1.\t2.\n0.5\t2.5*^-1 - 3.*I\n",
              "-1 2. + 0. I\n1/2 0.25 - 30.*^-1 I\n", "-1,\"2\"\n\"1/2\",\"1/4 - 3*I\"\n",
              "{{-1., 2.`},\n {0.5`15.95, 25.`20.*^-2 - 3.`*I}}\n", "-1,2\n0.5,Complex[0.25, -3]\n",
              "-1 Complex(2,0)\n0.5 Complex(0.25,-3.)\n"},
             {{-1, 2, 0}, {0.5, 0.25, -3}});
  expect_all({"0\t1 + I\n1\t-I\n2\t2.*I\n"}, {{0, 1, 1}, {1, 0, -1}, {2, 0, 2}});
  EXPECT_TRUE(refused("0 1\n1 1/0\n", "line 2"));
  EXPECT_TRUE(refused("0\t1\n1\tNaN + NaN*im\n", "line 2"));
}

TEST_F(SerialTable, RefusesBrokenRows) {
  EXPECT_TRUE(refused("0,1,2\n1,,2\n", "sample.txt, line 2: in column 2, the cell is empty"));
  EXPECT_TRUE(refused("0\t1\t2\n1\t\t2\n", "line 2: the row has 2 numbers"));
  EXPECT_TRUE(refused("0 1 2\n1 NaN 2\n", "'NaN' is not a finite number"));
  EXPECT_TRUE(refused("0 1 2\n1 1e999 2\n", "not a finite number"));
  EXPECT_TRUE(refused("0,1,2\n#N/A,1,2\n", "line 2"));
  EXPECT_TRUE(refused("0;5 %\n1;6 %\n", "line 1"));
  EXPECT_TRUE(refused("O 1 2\n1 1 2\n", "line 1"));
  EXPECT_TRUE(refused("O 1\n1 1\n", "line 1: 'O 1' is either a title or a damaged row"));
  EXPECT_TRUE(refused("0.5/1\n1 1\n", "line 1"));
  EXPECT_TRUE(refused("0 1\n1 1\n1 1\n", "line 3: x, read from column 1, is not evenly spaced"));
  EXPECT_TRUE(refused("0 1\n1 1\n2 1\n1 1\n", "line 4: x, read from column 1, is not evenly spaced"));
  EXPECT_TRUE(refused("1+2i 1\n", "has the imaginary part 2"));
  EXPECT_TRUE(refused("0 1 2 3\n1 1 2 3\n", "4 columns"));
  EXPECT_TRUE(refused("x,u\n", "no rows of numbers"));
  EXPECT_TRUE(refused("[[0. 1.]\n ...\n [9. 1.]]\n", "savetxt"));
  EXPECT_TRUE(refused("A =\n   1.0e+03 *\n\n 0.1 0.2\n", "line 2: '1.0e+03 *' is the scale factor"));
}

TEST_F(SerialTable, RefusesWhatIsAmbiguous) {
  EXPECT_TRUE(refused("0;1,234\n1;2,500\n", "may be decimal or separate thousands"));
  EXPECT_TRUE(refused("0;1.234\n1;2,5\n", "mix points and commas"));
  EXPECT_TRUE(refused("0,\"1,234.5\"\n", "thousands separators"));
  EXPECT_TRUE(refused("0 1 -2j\n1 1 -3j\n", "one number or two"));
  for (const char* header : {"x,modulus,phase", "# x |u| arg(u)", "x abs u angle u", "X;Amplitude;Phase (rad)"}) {
    EXPECT_TRUE(refused(text(header, "\n0 1 2\n"), "a modulus or a phase")) << header;
  }
  EXPECT_TRUE(refused("x,a,b\n0,1,2\n", "cannot tell what column 2 'a' holds"));
  EXPECT_TRUE(refused("x,re,im\n0,1\n", "the header names 3 columns"));
  EXPECT_TRUE(refused("x,re,im\n0,1,2i\n", "has complex numbers"));
  EXPECT_TRUE(refused("x,re u,im u,re v\n0,1,2,3\n", "only one of u and v"));
  EXPECT_TRUE(refused("x,u,u\n0,1,2\n", "repeats another"));
}

TEST_F(SerialTable, NoticesACutLastNumber) {
  const std::string start = "0 1.2500e-08\n1 1.2500e-09\n2 1.2500e-10\n";
  EXPECT_EQ(read(start + "3 1.2500e-11").size(), 4U);
  EXPECT_EQ(read(start + "3 1.25\n").size(), 4U);
  EXPECT_TRUE(refused(start + "3 1.2500e-1", "line 4: the file seems cut short"));
  EXPECT_TRUE(refused("0 0.5\n1 3.25e-09\n2 1.23456", "cut short"));
}

/// Random numbers, written as the cells of a random dialect.
class RandomTable {
 public:
  explicit RandomTable(unsigned seed) : random_(seed) {
    const std::size_t components = 1 + below(2);
    const double step = below(2) == 0 ? 0.37 : -0.37;
    for (std::size_t j = 0, count = 4 + below(8); j < count; ++j) {
      std::vector<double> row{rounded(step * static_cast<double>(j) + 0.1)};
      cells_.push_back({written(row[0])});
      for (std::size_t c = 0; c < components; ++c) {
        row.insert(row.end(), {any_number(), any_number()});
        add_cells(row[row.size() - 2], row.back());
      }
      numbers_.push_back(row);
    }
    if (below(2) == 0) top_ += "Initial data for the run" + line_end_;
    std::vector<std::string> names{"X", "Re u", "Im u", "Re v", "Im v"};
    if (complex_ > 0) names = {"x", "U", "V"};
    names.resize(cells_[0].size());
    if (below(2) == 0) top_ += pick({"", "# "}) + join(names, separator_) + line_end_;
  }

  const Numbers& numbers() const { return numbers_; }

  std::string bytes() {
    std::string result = top_;
    for (const auto& row : cells_) {
      result += join(row, separator_) + (trailing_ ? separator_ : "") + line_end_;
      if (below(8) == 0) result += pick({"", "# 1 2 3", separator_}) + line_end_;
    }
    return result;
  }

  void damage() {
    const std::size_t j = below(2) * below(cells_.size());  // often the first row, which could pass for a title
    auto& row = cells_[j];
    std::string& cell = row[below(row.size())];
    switch (below(6)) {
      case 0:
        cell.clear();
        break;
      case 1:
        cell = pick({"nan", "-Inf", "#DIV/0!", "n/a", "..."});
        break;
      case 2:
        cell.insert(below(cell.size() + 1), pick({"x", "O", "l", "/", ":", "=", "?", "*", ".."}));
        break;
      case 3:
        row.push_back(row[0]);
        break;
      case 4:
        row = {row[0] + pick({"", "/", "m"})};
        break;
      default:
        row[0] = cells_[(j + 2) % cells_.size()][0];
    }
  }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }
  std::string pick(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }

  double any_number() {
    const double mantissa = std::uniform_real_distribution<double>(-1, 1)(random_);
    return std::ldexp(mantissa, below(4) == 0 ? static_cast<int>(below(2000)) - 1000 : 0);
  }

  std::string written(double value) const {
    std::array<char, 40> buffer{};
    std::snprintf(buffer.data(), buffer.size(), scientific_ ? "%.16e" : "%.17g", value);
    std::string digits = buffer.data();
    for (char& letter : digits) letter = letter == '.' ? mark_ : letter == 'e' ? exponent_ : letter;
    return digits;
  }

  void add_cells(double real, double imaginary) {
    const char* sign = imaginary < 0 ? "-" : "+";
    const std::string size = written(std::abs(imaginary));
    const std::vector<std::vector<std::string>> forms{{written(real), written(imaginary)},
                                                      {text("(", written(real), sign, size, "j)")},
                                                      {text(written(real), sign, size, "i")},
                                                      {text(written(real), " ", sign, " ", size, "i")}};
    for (const std::string& cell : forms[complex_]) cells_.back().push_back(text(quote_, cell, quote_));
  }

  std::mt19937 random_;
  std::string separator_ = pick({" ", "   ", "\t", ",", ", ", ";"});
  std::string line_end_ = pick({"\n", "\r\n", "\r"});
  std::string quote_ = pick({"", "", "\""});
  char mark_ = separator_[0] != ',' && below(2) == 0 ? ',' : '.';
  char exponent_ = "eED"[below(3)];
  bool scientific_ = below(2) == 0;
  bool trailing_ = below(3) == 0;
  std::size_t complex_ = below(2) * (1 + below(3));
  std::string top_;
  std::vector<std::vector<std::string>> cells_;
  Numbers numbers_;
};

TEST_F(SerialTable, RandomTablesComeBackExactlyAndDamagedOnesAreRefused) {
  for (unsigned seed = 0; seed < 1000; ++seed) {
    RandomTable table(seed);
    const auto encoded = [&](const std::string& ascii) {
      return seed % 4 == 0 ? widened(ascii, 2, seed % 8 == 0) : ascii;
    };
    const std::string sound = table.bytes();
    ASSERT_NO_THROW(ASSERT_EQ(read(encoded(sound)), table.numbers()) << sound) << sound;
    table.damage();
    const std::string damaged = table.bytes();
    ASSERT_TRUE(refused(encoded(damaged), ", line ")) << damaged;
  }
}

}  // namespace
}  // namespace fnls
