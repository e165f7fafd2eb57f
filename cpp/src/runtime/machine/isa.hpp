// Which instruction set the kernels use, decided at run time.
#pragma once

#include <cstdint>

#include "runtime/internal.hpp"

namespace haarfbm::runtime {

enum class Isa : std::uint8_t { baseline, avx2, avx512 };

/// The best that the processor has, lowered by HAARFBM_ISA.
Isa active_isa();
const char* name_of(Isa isa);

/// Does for the whole process what HAARFBM_ISA does. For tests and benchmarks, between calls.
HAARFBM_INTERNAL void limit_isa(const char* name);

/// A table of kernels as compiled for one instruction set. Each entry_points.cpp defines its own.
template <class Table, Isa kTarget>
const Table& compiled_for();

template <class Table>
const Table& kernels() {
  [[maybe_unused]] const Isa isa = active_isa();
#ifdef HAARFBM_X86
  if (isa == Isa::avx512) return compiled_for<Table, Isa::avx512>();
  if (isa == Isa::avx2) return compiled_for<Table, Isa::avx2>();
#endif
  return compiled_for<Table, Isa::baseline>();
}

}  // namespace haarfbm::runtime

/// Beside each table, for the code that calls it.
#define HAARFBM_DECLARE_KERNELS(Table)               \
  namespace haarfbm::runtime {                       \
  template <>                                        \
  const Table& compiled_for<Table, Isa::baseline>(); \
  template <>                                        \
  const Table& compiled_for<Table, Isa::avx2>();     \
  template <>                                        \
  const Table& compiled_for<Table, Isa::avx512>();   \
  }
