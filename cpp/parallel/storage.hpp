#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace levity {

struct Release {
  void operator()(void* memory) const { std::free(memory); }
};

template <class T>
using Storage = std::unique_ptr<T[], Release>;

// Unset memory, so that the threads that fill it also fault its pages in. A large array asks for
// huge pages: streaming a matrix through small ones stalls on address translation.
template <class T>
Storage<T> allocate(std::size_t count) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t alignment = count * sizeof(T) < kHugePage ? 64 : kHugePage;
  const std::size_t bytes = (count * sizeof(T) + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, bytes);
  if (!memory) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return Storage<T>(static_cast<T*>(memory));
}

}  // namespace levity
