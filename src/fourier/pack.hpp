// Complex numbers side by side in a vector register. Compilers do poorly on interleaved complex products when left
// alone, and worse on vectors wider than the machine's, so each loop is compiled for both widths.
#pragma once

#include <cstring>

#include "support/standard.hpp"

namespace fnls {

/// Whether loops take 64 bytes at a time, or 32. It starts as the processor suggests; either gives right results.
extern bool wide_packs;

/// `Size` complex numbers. Its functions must be inlined even without optimisation, because each instruction set passes
/// vectors in its own way.
template <class Real, Index Size>
class Pack {
 public:
  using Number = std::complex<Real>;
  static constexpr Index size = Size;
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores the attribute in an alias of a template's parameter
  typedef Real Vector __attribute__((vector_size(Size * sizeof(Number))));

  [[gnu::always_inline]] static Pack load(const Number* from) {
    Pack pack;
    std::memcpy(&pack.parts_, from, sizeof(Vector));
    return pack;
  }
  [[gnu::always_inline]] void store(Number* to) const { std::memcpy(static_cast<void*>(to), &parts_, sizeof(Vector)); }

  [[gnu::always_inline]] Pack operator+(const Pack& other) const { return of(parts_ + other.parts_); }
  [[gnu::always_inline]] Pack operator-(const Pack& other) const { return of(parts_ - other.parts_); }
  [[gnu::always_inline]] Pack operator*(Real factor) const { return of(parts_ * factor); }
  [[gnu::always_inline]] Pack operator*(const Pack& other) const { return times<false>(other); }
  [[gnu::always_inline]] Pack operator*(const Number& z) const {
    return of(parts_ * z.real() + turned(Parts()) * z.imag());
  }
  /// Returns this pack times `other`, or times the conjugate of `other`.
  template <bool Conjugate>
  [[gnu::always_inline]] Pack times(const Pack& other) const {
    const Vector straight = parts_ * other.doubled<0>(Parts());
    const Vector across = turned(Parts()) * other.doubled<1>(Parts());
    return of(Conjugate ? straight - across : straight + across);
  }

  /// Returns a pack of doubles whose parts add up to Σ|z|². A float's square may be out of its range.
  [[gnu::always_inline]] auto squared_parts() const {
    if constexpr (std::is_same_v<Real, double>) {
      return of(parts_ * parts_);
    } else {
      using Wide = Pack<double, size>;
      const auto wide = __builtin_convertvector(parts_, typename Wide::Vector);
      return Wide::of(wide).folded_squares();
    }
  }
  [[gnu::always_inline]] double sum_of_parts() const {
    double sum = 0;
    for (Index k = 0; k < 2 * size; ++k) sum += parts_[k];
    return sum;
  }

  /// The real and the imaginary parts of the numbers of two packs. They stand in the order that is quickest to reach.
  struct Split {
    Vector re, im;
  };
  [[gnu::always_inline]] static Split load_split(const Number* from) {
    return load(from).split_with(load(from + size), Parts());
  }
  [[gnu::always_inline]] static void store_split(const Split& split, Number* to) {
    of(split.re).template joined_with<0>(of(split.im), Parts()).store(to);
    of(split.re).template joined_with<size>(of(split.im), Parts()).store(to + size);
  }
  /// Loads a real value for each number of a Split, in its order.
  [[gnu::always_inline]] static Vector load_for_split(const Real* from) {
    Pack values;
    std::memcpy(&values.parts_, from, sizeof(Vector));
    return values.in_split_order(Parts());
  }

  /// Returns the numbers in reverse order.
  [[gnu::always_inline]] Pack reversed() const { return reversed(Parts()); }

  /// Transposes a square of numbers, between rows that lie `from_pitch` and `to_pitch` apart.
  [[gnu::always_inline]] static void transpose(const Number* from, Index from_pitch, Number* to, Index to_pitch) {
    std::array<Pack, size> rows;
#pragma GCC unroll 8
    for (Index r = 0; r < size; ++r) rows[r] = load(from + r * from_pitch);
    swap_corners<size / 2>(rows);
#pragma GCC unroll 8
    for (Index r = 0; r < size; ++r) rows[r].store(to + r * to_pitch);
  }

 private:
  template <class, Index>
  friend class Pack;

  using Parts = std::make_index_sequence<2 * size>;

  [[gnu::always_inline]] static Pack of(const Vector& parts) {
    Pack pack;
    pack.parts_ = parts;
    return pack;
  }
  /// Returns the squares of the parts. Those of the two halves are added, so that the result fits a register.
  [[gnu::always_inline]] auto folded_squares() const {
    if constexpr (size == 1) {
      return squared_parts();
    } else {
      std::array<Number, size> numbers;
      store(numbers.data());
      using Half = Pack<Real, size / 2>;
      return Half::load(numbers.data()).squared_parts() + Half::load(numbers.data() + size / 2).squared_parts();
    }
  }
  /// Returns the parts with these places, where those of `other` count on from this pack's.
  template <std::size_t... Places>
  [[gnu::always_inline]] Vector picked(const Pack& other) const {
#if defined(__clang__) || __GNUC__ >= 12
    return __builtin_shufflevector(parts_, other.parts_, Places...);
#else
    return Vector{(Places < 2 * size ? parts_ : other.parts_)[Places % (2 * size)]...};
#endif
  }
  template <std::size_t... P>
  [[gnu::always_inline]] Pack reversed(std::index_sequence<P...> /*parts*/) const {
    return of(picked<(P ^ (2 * size - 2))...>(*this));
  }
  /// Processors shuffle quickest within lanes of 16 bytes. So a lane of a Split has the numbers from that lane of the
  /// first pack, and then those of the second.
  static constexpr std::size_t numbers_in_lane = 16 / sizeof(Number);
  static constexpr std::size_t number_at(std::size_t place) {
    const std::size_t run = place / numbers_in_lane;
    return run % 2 * size + run / 2 * numbers_in_lane + place % numbers_in_lane;
  }
  static constexpr std::size_t place_of(std::size_t number) {
    const std::size_t run = number % size / numbers_in_lane * 2 + number / size;
    return run * numbers_in_lane + number % numbers_in_lane;
  }
  template <std::size_t... P>
  [[gnu::always_inline]] Split split_with(const Pack& next, std::index_sequence<P...> /*parts*/) const {
    return {picked<(2 * number_at(P))...>(next), picked<(2 * number_at(P) + 1)...>(next)};
  }
  /// Returns the numbers of a Split from `First` on, if this pack holds its real parts.
  template <std::size_t First, std::size_t... P>
  [[gnu::always_inline]] Pack joined_with(const Pack& imaginary, std::index_sequence<P...> /*parts*/) const {
    return of(picked<(P % 2 * 2 * size + place_of(First + P / 2))...>(imaginary));
  }
  template <std::size_t... P>
  [[gnu::always_inline]] Vector in_split_order(std::index_sequence<P...> /*parts*/) const {
    return picked<number_at(P)...>(*this);
  }
  /// Returns the numbers times i.
  template <std::size_t... P>
  [[gnu::always_inline]] Vector turned(std::index_sequence<P...> /*parts*/) const {
    return picked<(P ^ 1U)...>(*this) * Vector{Real{P % 2 == 0 ? -1 : 1}...};
  }
  /// Returns each real part twice if Part is 0, and each imaginary part twice if it is 1.
  template <std::size_t Part, std::size_t... P>
  [[gnu::always_inline]] Vector doubled(std::index_sequence<P...> /*parts*/) const {
    return picked<(P - P % 2 + Part)...>(*this);
  }
  /// Cuts both packs into runs of `Run` parts, and interleaves their even runs if First is 0, or their odd ones if it
  /// is `Run`.
  template <std::size_t Run, std::size_t First, std::size_t... P>
  [[gnu::always_inline]] Pack zipped(const Pack& other, std::index_sequence<P...> /*parts*/) const {
    return of(picked<(((P & Run) == 0 ? 0 : 2 * size) + (P & ~Run) + First)...>(other));
  }
  /// Cuts a square into smaller ones of twice this side, and swaps the two corners off the diagonal of each. It goes on
  /// with half the side, and so transposes the square.
  template <Index Side>
  [[gnu::always_inline]] static void swap_corners(std::array<Pack, size>& rows) {
#pragma GCC unroll 8
    for (Index r = 0; r < size; ++r) {
      if (r / Side % 2 == 1) continue;
      const Pack upper = rows[r];
      const Pack lower = rows[r + Side];
      rows[r] = upper.template zipped<2 * Side, 0>(lower, Parts());
      rows[r + Side] = upper.template zipped<2 * Side, 2 * Side>(lower, Parts());
    }
    if constexpr (Side > 1) swap_corners<Side / 2>(rows);
  }

  Vector parts_;
};

/// Calls loop(pack) with a pack of the width in use, for the sake of its type. It has at most `Most` numbers.
template <class Real = double, Index Most = 8, class Loop>
[[gnu::always_inline]] inline void with_packs(const Loop& loop) {
  constexpr Index in_narrow_pack = 32 / sizeof(std::complex<Real>);
  if (wide_packs) {  // NOLINT(bugprone-branch-clone): the two widths are the same only if `Most` limits both
    loop(Pack<Real, std::min(2 * in_narrow_pack, Most)>());
  } else {
    loop(Pack<Real, std::min(in_narrow_pack, Most)>());
  }
}

}  // namespace fnls
