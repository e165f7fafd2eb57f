#include <algorithm>
#include <utility>

#include <haarfbm/sample_path.hpp>

#include "path/read/rows.hpp"
#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"

namespace haarfbm {

HaarSeries SamplePath::series(std::int64_t terms, const Execution& execution) const {
  constexpr int kSubtreeHeight = 12;
  const std::int64_t count = runtime::kTerms.check(terms) + 1;
  runtime::check_threads(execution);
  runtime::check_memory("the series' normals", 8 * static_cast<double>(options_.paths) *
                                                   static_cast<double>(2 * count + path::kState));
  const auto& kernels = runtime::kernels<path::Kernels>();
  const path::Tree batch = tree();
  Normals normals;
  for (int part = 1; part <= 3; ++part) {
    const std::int64_t width = part == 3 ? path::kState : count;
    std::vector<double>& rows = normals[part - 1];
    runtime::grow(rows, options_.paths * width, execution);
    if (part > 1 && !batch.has_past) continue;
    const int level = std::max(0, path::ceil_log2(width) - kSubtreeHeight);
    runtime::parallel_tiles({options_.paths, std::int64_t{1} << level}, {kernels.lanes, 1},
                            execution, [&](runtime::Range paths, runtime::Range subtree) {
                              kernels.haar_normals(path::rows_of(batch, paths),
                                                   {part, level, subtree.start, terms},
                                                   &rows[paths.start * width]);
                            });
  }
  SeriesOptions options;
  options.horizon = span_;
  options.kind = options_.kind;
  options.tail = Tail::exact;
  options.paths = options_.paths;
  return {hurst_, terms, std::move(normals), options};
}

}  // namespace haarfbm
