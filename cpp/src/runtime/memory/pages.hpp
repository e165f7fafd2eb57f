#pragma once

#include <cstdint>

namespace haarfbm::runtime {

/// Tells the system that these new doubles will all be written. Megabytes then come in large
/// pages where it has them, which spares a fault for every 4 KiB.
void prefer_large_pages(double* first, std::int64_t count);

}  // namespace haarfbm::runtime
