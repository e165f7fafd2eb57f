#include "runtime/isa.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <string>

#include "runtime/checks.hpp"

namespace haarfbm::runtime {
namespace {

Isa best_supported() {
#ifdef HAARFBM_X86
  __builtin_cpu_init();  // a caller's static initialiser may get here before the runtime's own
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return Isa::baseline;
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512vl");
  return wide ? Isa::avx512 : Isa::avx2;
#else
  return Isa::baseline;
#endif
}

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
