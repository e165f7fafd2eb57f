// Any times: one descent for each, with a time in each lane.
#pragma once

#include <cstdint>

#include "path/kernels/walker.hpp"

namespace haarfbm::HAARFBM_TARGET {

/// The cells that lie `heights` levels above these. A height is negative once its lane has arrived.
template <class Index>
HAARFBM_INLINE Index ancestors_of(Index cells, Index heights) {
  // Such a lane idles in a cell that is no real cell's neighbour.
  constexpr std::int64_t kNowhere = std::int64_t{1} << 62;
  const Index shifts = (heights > 63 ? 63 : heights) & 63;
  return heights < 0 ? kNowhere : cells >> shifts;
}

inline int deepest_level(const path::Query* queries, int count) {
  int deepest = 0;
  for (int i = 0; i < count; ++i) deepest = greatest(deepest, queries[i].position.level);
  return deepest;
}

template <class Real>
void descend_in_groups(const path::Tree& tree, const path::Query* queries, int count,
                       int origin_level, path::Reading* path, path::Reading* brownian) {
  Walker<Real> walker(tree, deepest_level(queries, count));
  IndexLike<Real> held_paths = IndexLike<Real>{} - 1;
  int held = 0;
  for (int first = 0; first < count; first += kLanesOf<Real>) {
    const path::Query* group = queries + first;
    const int members = least(kLanesOf<Real>, count - first);
    const auto member = [&](int lane) -> const path::Query& {
      return group[least(lane, members - 1)];
    };
    const auto paths = index_from<Real>([&](int lane) { return member(lane).path; });
    if (any(paths != held_paths)) {
      walker.start_at_root(paths);
      held_paths = paths;
      held = 0;
    }
    const auto cells = index_from<Real>([&](int lane) { return member(lane).position.cell; });
    const auto levels =
        index_from<Real>([&](int lane) { return std::int64_t{member(lane).position.level}; });
    const int deepest = deepest_level(group, members);
    for (int level = 1; level <= deepest; ++level) {
      const auto index = ancestors_of(cells, levels - level);
      if (level <= held && !any(walker.cell(level).index != index)) continue;
      walker.enter(level, index);
      held = level;
      if (level == origin_level) {
        walker.cell(level).path.start = walker.cell(level).brownian.start = Real{};
      }
    }
    const Cell<Real>& origin = walker.cell(origin_level);
    for (int lane = 0; lane < members; ++lane) {
      const Cell<Real>& cell = walker.cell(group[lane].position.level);
      const auto read = [&](const Chord<Real>& own, const Chord<Real>& whole) {
        return path::Reading{lane_of(own.start + own.increment, lane),
                             lane_of(whole.increment, lane)};
      };
      path[first + lane] = read(cell.path, origin.path);
      brownian[first + lane] = read(cell.brownian, origin.brownian);
    }
  }
}

inline void descend(const path::Tree& tree, const path::Query* queries, int count, int origin_level,
                    path::Reading* path, path::Reading* brownian) {
  if (count <= greatest(1, kLanes / 4)) {
    descend_in_groups<double>(tree, queries, count, origin_level, path, brownian);
  } else {
    descend_in_groups<Reals>(tree, queries, count, origin_level, path, brownian);
  }
}

}  // namespace haarfbm::HAARFBM_TARGET
