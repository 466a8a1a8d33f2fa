// Parallel loops whose results do not depend on the thread count: work is cut into blocks by
// its size alone, each block writes only its own outputs, and partial sums are added in order.
#pragma once

#include <algorithm>
#include <exception>
#include <numeric>
#include <span>
#include <vector>

namespace levity {

using Values = std::vector<double>;
using View = std::span<const double>;

inline constexpr int kGrain = 512;

inline int block_count(int count, int grain) { return (count + grain - 1) / grain; }

// A borrowed callable. With it, a loop's frame is compiled once and not for each of its bodies.
template <class... Arguments>
class Callback {
 public:
  template <class Body>
  Callback(const Body& body)
      : body_(&body), call_([](const void* own, Arguments... given) {
          (*static_cast<const Body*>(own))(given...);
        }) {}

  void operator()(Arguments... given) const { call_(body_, given...); }

 private:
  const void* body_;
  void (*call_)(const void*, Arguments...);
};

// Calls body(begin, end) on blocks of `grain` items.
[[gnu::noinline]] inline void for_blocks(int count, int grain, Callback<int, int> body) {
  const int blocks = block_count(count, grain);
  const auto run = [&](int block) { body(block * grain, std::min(count, (block + 1) * grain)); };
  if (blocks <= 3) {
    for (int block = 0; block < blocks; ++block) run(block);
    return;
  }
  std::exception_ptr failure;  // An exception that left the region would abort the process.
#pragma omp parallel for schedule(guided)
  for (int block = 0; block < blocks; ++block) {
    try {
      run(block);
    } catch (...) {
#pragma omp critical(levity_failure)
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

template <class Body>
void for_each(int count, const Body& body) {
  for_blocks(count, kGrain, [&](int begin, int end) {
    for (int i = begin; i < end; ++i) body(i);
  });
}

template <class Item, class Make>
std::vector<Item> tabulate(int count, const Make& make) {
  std::vector<Item> items(count);
  for_each(count, [&](int i) { items[i] = make(i); });
  return items;
}

template <class Part>
double sum_blocks(int count, int grain, const Part& part) {
  Values parts(block_count(count, grain));
  for_blocks(count, grain, [&](int begin, int end) { parts[begin / grain] = part(begin, end); });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

template <class Term>
double sum(int count, const Term& term) {
  return sum_blocks(count, kGrain, [&](int begin, int end) {
    double total = 0;
    for (int i = begin; i < end; ++i) total += term(i);
    return total;
  });
}

}  // namespace levity
