#include "formula/names.hpp"

#include <cctype>
#include <map>

#include "formula/name_list.hpp"
#include "formula/operations.hpp"
#include "support/text.hpp"

namespace fnls {
namespace {

struct Function {
  const char* names;
  std::size_t arity;
  const char* meaning;
};

// clang-format off
const std::initializer_list<Function> functions{
    // Other names
    {"ln", 1, "log(a)"}, {"power", 2, "a^b"}, {"absolute fabs", 1, "abs(a)"}, {"re", 1, "real(a)"},
    {"im", 1, "imag(a)"}, {"conjugate", 1, "conj(a)"}, {"ceiling", 1, "ceil(a)"}, {"fix int", 1, "trunc(a)"},
    {"rint around", 1, "round(a)"}, {"minimum fmin", 2, "min(a,b)"}, {"maximum fmax", 2, "max(a,b)"},
    {"remainder", 2, "mod(a,b)"}, {"fmod", 2, "rem(a,b)"}, {"ifelse If", 3, "where(a,b,c)"},
    {"cuberoot", 1, "cbrt(a)"}, {"double float float64 complex complex128 boole", 1, "a"},
    // Elementary functions
    {"abs2", 1, "real(a)^2+imag(a)^2"}, {"exp2", 1, "2^a"}, {"exp10", 1, "10^a"},
    {"arg angle phase", 1, "atan2(imag(a)+0,real(a)+0)"}, {"complex", 2, "a+i*b"}, {"cis", 1, "exp(i*a)"},
    {"cispi", 1, "exp(i*pi*a)"}, {"sinpi", 1, "sin(pi*a)"}, {"cospi", 1, "cos(pi*a)"},
    {"sind", 1, "sin(pi/180*a)"}, {"cosd", 1, "cos(pi/180*a)"}, {"tand", 1, "tan(pi/180*a)"},
    {"deg2rad radians", 1, "pi/180*a"}, {"rad2deg degrees", 1, "180/pi*a"},
    {"sec", 1, "1/cos(a)"}, {"csc", 1, "1/sin(a)"}, {"cot", 1, "1/tan(a)"},
    {"csch", 1, "1/sinh(a)"}, {"coth", 1, "1/tanh(a)"},
    {"asec", 1, "acos(1/a)"}, {"acsc", 1, "asin(1/a)"}, {"acot", 1, "atan(1/a)"},
    {"asech", 1, "acosh(1/a)"}, {"acsch", 1, "asinh(1/a)"}, {"acoth", 1, "atanh(1/a)"},
    {"sinc", 1, "a == 0 ? 1 : sin(a)/a"}, {"factorial", 1, "gamma(a+1)"},
    // Where the languages differ
    {"numpy.sinc", 1, "sinc(pi*a)"}, {"atan", 2, "atan2(a,b)"}, {"ArcTan", 2, "atan2(b,a)"},
    {"Log", 2, "log(b)/log(a)"}, {"math.log", 2, "log(a)/log(b)"}, {"numpy.square", 1, "a^2"},
    {"math.remainder", 2, "a-b*round(a/b)"},
    // Steps
    {"heaviside heavisidetheta", 1, "(1+sign(a))/2"}, {"heaviside", 2, "a == 0 ? b : heaviside(a)"},
    {"unitstep", 1, "sign(a) >= 0"}, {"unitbox", 1, "abs(a) <= 1/2"}, {"ramp", 1, "max(a,0)"},
    {"clip clamp", 3, "min(max(a,b),c)"}, {"logical", 1, "a != 0"}, {"logical_not Not", 1, "a == 0"},
    {"logical_and And", 2, "(a != 0)*(b != 0)"}, {"logical_or Or", 2, "max(a != 0, b != 0)"},
    {"logical_xor xor", 2, "(a != 0) != (b != 0)"},
    // Special functions
    {"airy airyai", 1, "airy(0,a)"}, {"airyaiprime", 1, "airy(1,a)"}, {"airybi", 1, "airy(2,a)"},
    {"airybiprime", 1, "airy(3,a)"}, {"jv jn", 2, "besselj(a,b)"}, {"yv yn", 2, "bessely(a,b)"},
    {"iv", 2, "besseli(a,b)"}, {"kv kn", 2, "besselk(a,b)"}, {"besselj0 j0", 1, "besselj(0,a)"},
    {"besselj1 j1", 1, "besselj(1,a)"}, {"i0", 1, "besseli(0,a)"}, {"hermiteh eval_hermite", 2, "hermite(a,b)"},
    {"hermitenorm eval_hermitenorm", 2, "hermite(a,b/sqrt(2))/2^(a/2)"},
    {"laguerre laguerrel eval_laguerre", 2, "laguerre(a,0,b)"},
    {"laguerrel genlaguerre eval_genlaguerre", 3, "laguerre(a,b,c)"},
    {"rgamma", 1, "1/gamma(a)"}, {"hypergeometric1f1 hypergeom kummerm", 3, "hyp1f1(a,b,c)"},
    {"hypergeometric2f1", 4, "hyp2f1(a,b,c,d)"},
    // Whole arrays, as in ones(size(x)); a size is no number.
    {"ones ones_like", 1, "1"}, {"zeros zeros_like", 1, "0"}, {"size shape", 1, "0/0*i"},
    {"randn", 0, "noise()"}, {"randn standard_normal", 1, "noise()"},
};
// clang-format on

using Signature = std::pair<std::string, std::size_t>;

const std::map<Signature, std::string>& meanings() {
  static const auto table = [] {
    std::map<Signature, std::string> all;
    for (const Function& function : functions) {
      for (const std::string& name : split(function.names, ' ')) all[{name, function.arity}] = function.meaning;
    }
    return all;
  }();
  return table;
}

}  // namespace

const std::vector<Definition>& constants() {
  static const std::vector<Definition> all = [] {
    std::vector<Definition> list;
    for (const auto& [names, meaning] : {Definition{"pi Pi PI", "3.141592653589793"},
                                         {"e E", "2.718281828459045"},
                                         {"i I j im", "1i"},
                                         {"inf Inf Infinity", "1/0"},
                                         {"true True", "1"},
                                         {"false False", "0"},
                                         {"Degree", "pi/180"}}) {
      for (const std::string& name : split(names, ' ')) list.push_back({name, meaning});
    }
    return list;
  }();
  return all;
}

const std::string* find_function(const std::string& module, const std::string& name, std::size_t arity) {
  std::string family;
  if (!module.empty()) family = is_among(module, "math cmath sympy") ? "math." : "numpy.";
  for (const std::string& spelling : {family + name, name, plain_name(name)}) {
    if (const auto found = meanings().find({spelling, arity}); found != meanings().end()) return &found->second;
  }
  return nullptr;
}

std::string plain_name(const std::string& name) {
  const std::string lower = lower_case(name);
  return starts_with(lower, "arc") ? "a" + lower.substr(3) : lower;
}

bool is_module(const std::string& name) {
  return is_among(name, "np numpy jnp math cmath emath random scipy sp special sympy Base SpecialFunctions");
}

bool is_field_operator(const std::string& name) { return is_among(lower_case(name), "dx dy dz filter integral white"); }

std::string usage_of_operator(const std::string& name) {
  if (name == "white") return "white()";
  return name + (name == "filter" ? "(exp(-k^2), n*u)" : "(n*u)");
}

std::vector<std::string> function_names() {
  std::vector<std::string> names{"noise"};
  for (const Operation& operation : operations()) {
    const bool can_be_typed = std::isalpha(static_cast<unsigned char>(operation.name[0])) != 0;
    if (can_be_typed && operation.pointwise) names.push_back(operation.name);
  }
  for (const auto& entry : meanings()) names.push_back(entry.first.first);
  return names;
}

std::string advice_for(const std::string& name) {
  const std::string lower = lower_case(name);
  if (is_among(lower, "rand random normal uniform randomreal randomvariate"))
    return "noise() gives standard normal numbers";
  if (is_among(lower, "piecewise select which")) return "write where(test, value, otherwise), and nest it for more";
  if (lower == "square") return "write x^2, or sign(sin(x)) for a square wave";
  if (is_among(lower, "theta phi")) return "the polar angle is atan2(y,x)";
  if (is_among(lower, "diff gradient derivative laplacian del2 dxx"))
    return "-source, -map and -observe have dx(), dy(), dz() and filter()";
  if (is_among(lower, "sum norm mean trapz linspace len length")) return "a formula sees one point at a time";
  return "";
}

}  // namespace fnls
