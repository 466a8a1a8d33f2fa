// Short vectors, and AVX2 chosen at run time so that one wheel serves every x86-64 processor.
#pragma once

#include <bit>
#include <cstring>

namespace levity {

// The smallest machine vector that holds N numbers. Its spare lanes hold anything.
template <class T, int N>
struct Lanes {
  static constexpr int kWidth = std::bit_ceil(unsigned{N});
  typedef T Vector __attribute__((vector_size(kWidth * sizeof(T))));

  // Reads kWidth numbers, so the array needs kLanePadding spare ones at its end.
  [[gnu::always_inline]] static Vector load(const T* from) {
    Vector lanes;
    std::memcpy(&lanes, from, sizeof lanes);
    return lanes;
  }
  [[gnu::always_inline]] static void store(const Vector& lanes, T* to) {
    for (int i = 0; i < N; ++i) to[i] = lanes[i];
  }
};

// A one-lane vector would travel through memory; a plain number stays in a register.
template <class T>
struct Lanes<T, 1> {
  static constexpr int kWidth = 1;
  using Vector = T;
  static T load(const T* from) { return *from; }
  static void store(T value, T* to) { *to = value; }
};

inline constexpr int kLanePadding = 4;

#if defined(__x86_64__)
template <class Body>
[[gnu::target("avx2"), gnu::flatten]] auto run_avx2(const Body& body, int begin, int end) {
  return body(begin, end);
}

// Compiles body(begin, end) and all that it calls a second time, for AVX2.
template <class Body>
auto wide(Body body) {
  return [body](int begin, int end) {
    return __builtin_cpu_supports("avx2") ? run_avx2(body, begin, end) : body(begin, end);
  };
}
#else
template <class Body>
auto wide(Body body) {
  return body;
}
#endif

}  // namespace levity
