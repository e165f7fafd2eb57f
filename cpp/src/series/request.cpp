#include "series/request.hpp"

#include <algorithm>
#include <cmath>

#include "random/counter.hpp"
#include "series/kernel_table.hpp"

namespace haarfbm::series {

std::int64_t Series::normal_count(int part) const {
  return has_exact_tail(part) ? random::kTailNormals : terms + 1;
}

void Series::normals(int part, std::int64_t path, std::int64_t first, int count,
                     double* out) const {
  const std::int64_t total = normal_count(part);
  const auto present = static_cast<int>(std::clamp<std::int64_t>(total - first, 0, count));
  if (given == nullptr) {
    runtime::kernels<Kernels>().normals(options.key, options.first + path,
                                        has_exact_tail(part) ? 0 : part, first, present, out);
  } else if (present > 0) {
    std::copy_n((*given)[part - 1].data() + path * total + first, present, out);
  }
  std::fill(out + present, out + count, 0.0);
}

double Series::scale(const law::Hurst& at) const {
  const double c =
      options.scale == Scale::paper ? at.paper_scale() : at.standard_scale(options.kind);
  return c * std::pow(options.horizon, at.h);
}

}  // namespace haarfbm::series
