#include <haarfbm/cursor.hpp>

#include <algorithm>
#include <utility>

#include "path/times.hpp"
#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm {
namespace {

/// A block begins with a descent from the root. Blocks as long as the tree is deep make that a
/// constant cost a step.
std::int64_t block_for(std::int64_t n) {
  return std::int64_t{path::kLeafSteps} << path::ceil_log2(std::max(1, path::ceil_log2(n)));
}

/// An odd number of cache lines, so that a path's steps do not compete for one cache set.
std::int64_t stride_for(std::int64_t paths) {
  return paths < 64 ? paths : (runtime::divide_up(paths, 8) | 1) * 8;
}

}  // namespace

Cursor SamplePath::cursor(std::int64_t n, std::int64_t start, const Execution& execution) const {
  return {*this, n, start, execution};
}

Cursor::Cursor(SamplePath path, std::int64_t n, std::int64_t start, Execution execution)
    : path_(std::move(path)),
      execution_(std::move(execution)),
      n_(runtime::kGridSteps.check(n)),
      step_(start),
      block_(block_for(n)),
      stride_(stride_for(path_.options().paths)) {
  constexpr std::int64_t kMostStepsOffTree = 1 << 19;  // each costs as much as ninety on it
  if (n > kMostStepsOffTree && !path::layout_of(path_.options(), n))
    path::refuse_off_tree(path_.options(), n, "for a cursor above 2**19");
  path::check_window(path_.options(), {n, start, n}, path::Quantity::increments);
  runtime::check_threads(execution_);
  check_memory(1);
}

void Cursor::check_memory(int buffers) const {
  runtime::check_memory("the cursor", 8.0 * buffers * static_cast<double>(stride_) *
                                          static_cast<double>(std::min(block_, n_)));
}

void Cursor::refill(bool with_brownian) {
  const std::int64_t stop = std::min(n_, (step_ / block_ + 1) * block_);
  const std::int64_t size = stride_ * std::min(block_, n_);
  if (with_brownian) check_memory(2);
  buffered_stop_ = 0;  // an exception leaves nothing half-written in use
  runtime::grow(increments_, size, execution_);
  if (with_brownian) runtime::grow(brownian_increments_, size, execution_);
  const Outputs<double> out{{increments_.data(), 1, stride_},
                            {with_brownian ? brownian_increments_.data() : nullptr, 1, stride_}};
  path_.increments({n_, step_, stop}, out, execution_);
  with_brownian_ = with_brownian;
  buffered_start_ = step_;
  buffered_stop_ = stop;
}

bool Cursor::next(double* dB, double* dW) {
  if (step_ == n_) return false;
  const std::int64_t paths = path_.options().paths;
  if (paths > 0) runtime::check_pointer("dB", dB);
  if (dW != nullptr) runtime::check_out(runtime::sinks_of({{dB, 0}, {dW, 0}}), 1, paths);
  if (step_ >= buffered_stop_ || (dW != nullptr && !with_brownian_)) refill(dW != nullptr);
  const std::int64_t offset = (step_++ - buffered_start_) * stride_;
  if (paths == 0) return true;
  std::copy_n(&increments_[offset], paths, dB);
  if (dW != nullptr) std::copy_n(&brownian_increments_[offset], paths, dW);
  return true;
}

bool Cursor::next(std::vector<double>& dB) {
  dB.resize(path_.options().paths);
  return next(dB.data());
}

bool Cursor::next(std::vector<double>& dB, std::vector<double>& dW) {
  dB.resize(path_.options().paths);
  dW.resize(path_.options().paths);
  return next(dB.data(), dW.data());
}

}  // namespace haarfbm
