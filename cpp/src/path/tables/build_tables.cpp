#include "path/tables/build_tables.hpp"
#include "law/volterra/transfer.hpp"
#include "runtime/memory/table_cache.hpp"

#include <algorithm>
#include <cmath>

#include "law/volterra/exact_tail.hpp"
#include "path/tables/cell_basis.hpp"

namespace haarfbm::path {
namespace {

constexpr std::size_t kCachedTables = 8;

static_assert(random::kTailNormals == kState);

template <std::size_t kSize>
void put(const math::Vector<kSize>& from, double* to) {
  std::copy(from.begin(), from.end(), to);
}

/// The bend of a vector-valued function over [start, start + 1].
template <class Function>
auto bend_of(const Function& function, double start) {
  return math::plus(function(start + 0.5), math::plus(function(start), function(start + 1)), -0.5);
}

void build_far_field(const law::Hurst& hurst, const CellBasis& basis, Tables& tables) {
  math::fill(tables.zoom, [&](int m, int n) {
    return math::restriction(0)[kLowestFarDegree + n][kLowestFarDegree + m] / tables.shrink;
  });
  for (int gap = 2; gap <= 3; ++gap) {
    const auto transfer = law::transfer(hurst, gap);
    math::Matrix<kFar, kState> rows;
    for (int i = 0; i < kFar; ++i) rows[i] = basis.from_legendre(transfer[kLowestFarDegree + i]);
    math::fill(tables.absorb[gap - 2], [&](int i, int n) { return rows[i][n]; });
  }
}

void build_bend(const CellBasis& basis, Tables& tables) {
  const auto kernel = [&](double t) { return basis.kernel_in_children(t); };
  const auto polynomials = [](double u) {
    return math::segment<kFar>(math::legendre_values<kLowestFarDegree + kFar>(u), kLowestFarDegree);
  };
  put(bend_of(polynomials, 0), tables.bend_from_far);
  put(bend_of(kernel, 0), tables.bend_from_own);
  put(bend_of(kernel, 1), tables.bend_from_left);
}

void build_root(const law::Hurst& hurst, const CellBasis& basis, Tables& tables) {
  const law::ExactTail tail(hurst);
  const auto far = math::expand<kState>(tail);
  math::fill(tables.root_far_from_tail, [&](int i, int n) { return far[kLowestFarDegree + i][n]; });
  put(basis.kernel(1), tables.end_from_own);
  put(math::plus(basis.kernel(2), basis.kernel(1), -1), tables.end_from_left);
  put(tail(1), tables.end_from_tail);
}

std::shared_ptr<const Tables> build(const law::Hurst& hurst) {
  auto tables = std::make_shared<Tables>();
  tables->hurst = hurst.h;
  tables->shrink = std::exp2(-hurst.h);
  tables->fbm_scale = hurst.standard_scale(Kind::fbm);
  tables->riemann_liouville_scale = hurst.standard_scale(Kind::riemann_liouville);
  const CellBasis basis(hurst);
  for (int side = 0; side < 2; ++side) {
    math::fill(tables->split[side],
               [&](int i, int n) { return basis.rows()[n][side * kState + i]; });
  }
  build_far_field(hurst, basis, *tables);
  build_bend(basis, *tables);
  build_root(hurst, basis, *tables);
  fold_leaf(*tables);
  return tables;
}

}  // namespace

std::shared_ptr<const Tables> tables_for(double hurst) {
  return runtime::cached<Tables, kCachedTables>(hurst, [&] { return build(law::Hurst(hurst)); });
}

}  // namespace haarfbm::path
