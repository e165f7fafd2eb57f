// Several vectors that go through a formula side by side. A logarithm or a Philox block is one
// long chain of dependent steps, and one chain alone leaves most of the processor idle.
#pragma once

#include <type_traits>

#include "simd/vectors.hpp"

namespace haarfbm::HAARFBM_TARGET {

template <class Vector, int kCount>
struct Pack {
  Vector parts[kCount];
};

template <class T>
inline constexpr int kPartsOf = 0;
template <class Vector, int kCount>
inline constexpr int kPartsOf<Pack<Vector, kCount>> = kCount;

/// Enables an overload where at least one operand is a pack.
template <class... Operands>
using IfAnyPack = std::enable_if_t<(kPartsOf<Operands> | ...) != 0, int>;

template <class T>
HAARFBM_INLINE auto part_of(const T& operand, [[maybe_unused]] int i) {
  if constexpr (kPartsOf<T> > 0) {
    return operand.parts[i];
  } else {
    return operand;
  }
}

/// Applies `operation` part by part. An operand that is no pack serves every part.
template <class Operation, class... Operands>
HAARFBM_INLINE auto each(const Operation& operation, const Operands&... operands) {
  constexpr int kCount = (kPartsOf<Operands> | ...);
  Pack<decltype(operation(part_of(operands, 0)...)), kCount> result;
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) result.parts[i] = operation(part_of(operands, i)...);
  return result;
}

#define HAARFBM_PACK_OPERATOR(op)                             \
  template <class A, class B, IfAnyPack<A, B> = 0>            \
  HAARFBM_INLINE auto operator op(const A& a, const B& b) {   \
    return each([](auto x, auto y) { return x op y; }, a, b); \
  }
HAARFBM_PACK_OPERATOR(+)
HAARFBM_PACK_OPERATOR(-)
HAARFBM_PACK_OPERATOR(*)
HAARFBM_PACK_OPERATOR(/)
HAARFBM_PACK_OPERATOR(&)
HAARFBM_PACK_OPERATOR(|)
HAARFBM_PACK_OPERATOR(^)
HAARFBM_PACK_OPERATOR(<<)
HAARFBM_PACK_OPERATOR(>>)
#undef HAARFBM_PACK_OPERATOR

template <class A, class B, class C, IfAnyPack<A, B, C> = 0>
HAARFBM_INLINE auto mul_add(const A& a, const B& b, const C& c) {
  return each([](auto x, auto y, auto z) { return mul_add(spread(x), spread(y), spread(z)); }, a, b,
              c);
}

template <class Vector, int kCount>
HAARFBM_INLINE auto square_root(const Pack<Vector, kCount>& x) {
  return each([](Vector part) { return square_root(part); }, x);
}
template <class Vector, int kCount>
HAARFBM_INLINE auto bits_of(const Pack<Vector, kCount>& x) {
  return each([](Vector part) { return bits_of(part); }, x);
}
template <class Vector, int kCount>
HAARFBM_INLINE auto from_bits(const Pack<Vector, kCount>& x) {
  return each([](Vector part) { return from_bits(part); }, x);
}

/// `value` where x >= bound, and `otherwise` elsewhere.
template <class X, class Value>
HAARFBM_INLINE X where_at_least(const X& x, double bound, const Value& value, double otherwise) {
  return each([=](Reals test, auto yes) { return test >= bound ? spread(yes) : spread(otherwise); },
              x, value);
}

/// first, first + 1, ... through the lanes of every part.
template <int kCount>
HAARFBM_INLINE Pack<Reals, kCount> counting_from(double first) {
  Pack<Reals, kCount> numbers;
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) numbers.parts[i] = lane_numbers<Reals>() + (first + i * kLanes);
  return numbers;
}

template <int kCount>
HAARFBM_INLINE Pack<Reals, kCount> load_pack(const double* from) {
  Pack<Reals, kCount> x;
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) x.parts[i] = load(from + i * kLanes);
  return x;
}

template <int kCount>
HAARFBM_INLINE void store(double* to, const Pack<Reals, kCount>& x) {
  HAARFBM_UNROLL
  for (int i = 0; i < kCount; ++i) store(to + i * kLanes, x.parts[i]);
}

}  // namespace haarfbm::HAARFBM_TARGET
