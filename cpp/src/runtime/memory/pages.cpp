#include "runtime/memory/pages.hpp"

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace haarfbm::runtime {

void prefer_large_pages([[maybe_unused]] double* first, [[maybe_unused]] std::int64_t count) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kLargePage = 1 << 21;
  void* start = first;
  std::size_t bytes = count * sizeof(double);
  if (std::align(kLargePage, kLargePage, start, bytes) == nullptr) return;
  // Only advice: a refusal leaves small pages.
  madvise(start, bytes - bytes % kLargePage, MADV_HUGEPAGE);
#endif
}

}  // namespace haarfbm::runtime
