#include "runtime/machine/isa.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <string>

#include "runtime/checks/arguments.hpp"

namespace haarfbm::runtime {
namespace {

#ifdef HAARFBM_X86

// The processor is asked directly, since clang-cl does not link the compiler's own helpers.
struct Leaf {
  std::uint32_t eax;
  std::uint32_t ebx;
  std::uint32_t ecx;
  std::uint32_t edx;
};

Leaf cpuid(std::uint32_t number) {
  Leaf leaf{};
  __asm__ volatile("cpuid"
                   : "=a"(leaf.eax), "=b"(leaf.ebx), "=c"(leaf.ecx), "=d"(leaf.edx)
                   : "a"(number), "c"(0));
  return leaf;
}

/// The registers that the operating system saves when it switches threads.
std::uint32_t saved_registers() {
  Leaf state{};  // NOLINT(misc-const-correctness): the instruction writes it
  __asm__ volatile("xgetbv" : "=a"(state.eax), "=d"(state.edx) : "c"(0));
  return state.eax;
}

Isa best_supported() {
  constexpr std::uint32_t kFmaXgetbvAndAvx = 1U << 12 | 1U << 27 | 1U << 28;
  constexpr std::uint32_t kAvx2 = 1U << 5;
  constexpr std::uint32_t kAvx512FDqAndVl = 1U << 16 | 1U << 17 | 1U << 31;
  constexpr std::uint32_t kAvxRegisters = 0x06;
  constexpr std::uint32_t kAvx512Registers = 0xE6;
  const auto has = [](std::uint32_t bits, std::uint32_t all) { return (bits & all) == all; };
  if (cpuid(0).eax < 7 || !has(cpuid(1).ecx, kFmaXgetbvAndAvx)) return Isa::baseline;
  const std::uint32_t features = cpuid(7).ebx;
  const std::uint32_t saved = saved_registers();
  if (!has(features, kAvx2) || !has(saved, kAvxRegisters)) return Isa::baseline;
  return has(features, kAvx512FDqAndVl) && has(saved, kAvx512Registers) ? Isa::avx512 : Isa::avx2;
}

#else

Isa best_supported() { return Isa::baseline; }

#endif

Isa at_most(const char* name) {
  if (name == nullptr || *name == '\0') return best_supported();
  for (const Isa isa : {Isa::baseline, Isa::avx2, Isa::avx512}) {
    if (std::string(name) == name_of(isa)) return std::min(isa, best_supported());
  }
  refuse("HAARFBM_ISA", "baseline, avx2 or avx512", "'" + std::string(name) + "'");
}

constexpr int kUnchosen = -1;
std::atomic<int> choice{kUnchosen};

}  // namespace

Isa active_isa() {
  if (choice.load(std::memory_order_relaxed) == kUnchosen) limit_isa(std::getenv("HAARFBM_ISA"));
  return static_cast<Isa>(choice.load(std::memory_order_relaxed));
}

void limit_isa(const char* name) { choice = static_cast<int>(at_most(name)); }

const char* name_of(Isa isa) {
  if (isa == Isa::avx512) return "avx512";
  return isa == Isa::avx2 ? "avx2" : "baseline";
}

}  // namespace haarfbm::runtime
