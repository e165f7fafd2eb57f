// A simulator's loop over a stream allocates nothing. It is a program of its own, since it replaces
// the global operator new.
#include <atomic>
#include <cstdlib>
#include <new>
#include <vector>

#include <haarfbm/haarfbm.hpp>

namespace {

std::atomic<long> allocations{0};

}  // namespace

// NOLINTBEGIN(misc-new-delete-overloads, readability-inconsistent-declaration-parameter-name)
__attribute__((noinline)) void* operator new(std::size_t size) {
  ++allocations;
  void* memory = std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
__attribute__((noinline)) void operator delete(void* memory) noexcept { std::free(memory); }
__attribute__((noinline)) void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}
// NOLINTEND(misc-new-delete-overloads, readability-inconsistent-declaration-parameter-name)

int main() {
  constexpr int kPaths = 4000;
  haarfbm::Stream stream = haarfbm::Sampler(0.3, 1000).stream({1, 0, kPaths});
  std::vector<double> noise(8 * kPaths);
  const haarfbm::Rows<double> out{noise.data(), 1, kPaths};
  haarfbm::SamplerOptions options;
  options.dt = 1;
  haarfbm::Stream endless =
      haarfbm::Sampler(0.3, haarfbm::kEndless, options).stream({1, 0, kPaths});
  stream.noise(8, out, {2});  // starts the threads
  const long before = allocations;
  for (int turn = 0; stream.remaining() >= 8; ++turn) {
    stream.noise(1 + turn % 8, out, {1 + turn % 2});
    endless.noise(1 + turn % 8, out, {1 + turn % 2});
    endless.next(noise.data());
    endless.restart(turn);
  }
  return before > 0 && allocations == before ? EXIT_SUCCESS : EXIT_FAILURE;
}
