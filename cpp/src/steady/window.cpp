#include "steady/window.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "runtime/output/output.hpp"

namespace haarfbm::steady {

Window::Window(std::shared_ptr<const Filter> filter, std::int64_t first_path, int paths, int depth)
    : filter_(std::move(filter)),
      first_path_(first_path),
      paths_(paths),
      depth_(depth),
      room_(paths * static_cast<std::int64_t>(bytes_of_path(filter_->weights().width, depth) / 8)) {
}

double Window::bytes_of_path(int width, int depth) {
  return 8.0 * (2 * kBlockSteps * depth + width * (depth > 1 ? depth + 1 : 1) + depth + 1);
}

BlockName Window::name_of(int row) const {
  return {cells_[row % paths_] + row / paths_,
          static_cast<std::uint64_t>(first_path_ + row % paths_)};
}

void Window::draw(std::uint64_t key, int first_row, int stop_row) {
  BlockName names[kMostPaths * kTileBlocks];
  for (int block = first_row / paths_, row = block * paths_; row < stop_row; ++block) {
    for (int path = 0; path < paths_; ++path)
      names[row++] = {cells_[path] + block, static_cast<std::uint64_t>(first_path_ + path)};
  }
  filter_->kernels().draw(key, names + first_row, stop_row - first_row,
                          normals() + first_row * kBlockSteps);
}

// From their normals, and from the memories and the level of each path's first among them.
void Window::fill(int first_row, int stop_row) {
  const Weights& weights = filter_->weights();
  const Kernels& kernels = filter_->kernels();
  const int count = stop_row - first_row;
  const double* own_normals = normals() + first_row * kBlockSteps;
  double* own_changes = changes() + first_row * kBlockSteps;
  double* from = memories() + first_row * weights.width;
  if (depth_ > 1) kernels.push(weights, own_normals, count, from, from + paths_ * weights.width);
  kernels.respond(weights, own_normals, from, count, own_changes);
  filter_->carry_levels(own_changes, count, levels() + first_row, paths_);
}

void Window::start(std::uint64_t key) {
  for (int path = 0; path < paths_; ++path) {
    levels()[path] =
        filter_->start(key, name_of(path), memories() + path * filter_->weights().width);
    cells_[path] = kCellsToFirstBlock;
  }
  draw(key, 0, rows());
  fill(0, rows());
}

void Window::advance(std::uint64_t key) {
  const Weights& weights = filter_->weights();
  if (depth_ > 1) {
    std::copy_n(memories() + rows() * weights.width, paths_ * weights.width, memories());
  } else {
    filter_->kernels().push(weights, normals(), paths_, memories(), memories());
  }
  std::copy_n(levels() + rows(), paths_, levels());
  for (int path = 0; path < paths_; ++path) cells_[path] += depth_;
  draw(key, 0, rows());
  fill(0, rows());
}

// The new life is drawn from its block's start, where it is as stationary as anywhere. Other paths'
// rows among those that are made again get the numbers that they had.
void Window::restart(std::uint64_t key, int path, int step) {
  const int row = step / kBlockSteps * paths_ + path;
  const int taken = step % kBlockSteps;
  const int stop_row = rows() - paths_ + path + 1;
  levels()[row] = filter_->start(key, name_of(row), memories() + row * filter_->weights().width);
  cells_[path] += kCellsToFirstBlock;
  draw(key, row, row + 1);
  if (row + 1 < stop_row) draw(key, row - path + paths_, stop_row);
  fill(row, stop_row);
  if (filter_->factor().level_loss > 0 || taken == 0) return;
  levels()[row] = -changes()[row * kBlockSteps + taken - 1];
  filter_->carry_levels(changes() + row * kBlockSteps, stop_row - row, levels() + row, paths_);
}

double Window::value(int path, int step) const {
  const Weights& weights = filter_->weights();
  const int row = step / kBlockSteps * paths_ + path;
  const int last = step % kBlockSteps - 1;
  if (last < 0) return levels()[row] * weights.scale;
  return value_from(changes()[row * kBlockSteps + last], weights.level_losses[last],
                    levels()[row]) *
         weights.scale;
}

void Window::write(runtime::Range steps, runtime::Quantity quantity, runtime::Sink out) const {
  for (auto step = static_cast<int>(steps.start); step < steps.stop;) {
    const int row = step / kBlockSteps * paths_;
    const int first = step % kBlockSteps;
    const int count = std::min(kBlockSteps - first, static_cast<int>(steps.stop) - step);
    filter_->kernels().write(filter_->weights(), {changes() + row * kBlockSteps, levels() + row,
                                                  paths_, first, first + count, quantity, out});
    step += count;
    out = shifted(out, 0, count);
  }
}

void Window::forecast(int step, const std::vector<std::int64_t>& ahead,
                      const std::vector<std::vector<double>>& weights,
                      const runtime::Sink& out) const {
  const int taken = step % kBlockSteps;
  const Weights& block = filter_->weights();
  const int row = step / kBlockSteps * paths_;
  Window mean(filter_, first_path_, paths_, 2);  // this block, and the state after it
  std::fill_n(mean.normals(), mean.rows() * kBlockSteps, 0.0);
  for (int path = 0; path < paths_; ++path)
    std::copy_n(normals() + (row + path) * kBlockSteps, taken, mean.normals() + path * kBlockSteps);
  std::copy_n(memories() + row * block.width, paths_ * block.width, mean.memories());
  std::copy_n(levels() + row, paths_, mean.levels());
  mean.fill(0, paths_);
  for (std::size_t column = 0; column < ahead.size(); ++column) {
    for (int path = 0; path < paths_; ++path) {
      const double* last = mean.memories() + (paths_ + path) * block.width;
      put(out, path, static_cast<std::int64_t>(column),
          taken + ahead[column] <= kBlockSteps
              ? mean.value(path, taken + static_cast<int>(ahead[column]))
              : block.scale *
                    std::inner_product(last, last + block.memories, weights[column].begin(),
                                       weights[column].back() * mean.levels()[paths_ + path]));
    }
  }
}

void Window::get_state(int path, int step, double* state) const {
  const Weights& weights = filter_->weights();
  const int row = step / kBlockSteps * paths_ + path;
  const std::uint64_t cell = name_of(row).cell;
  std::memcpy(state, &cell, sizeof cell);
  state[1] = levels()[row];
  std::fill_n(state + 2, kBlockSteps, 0.0);
  std::copy_n(normals() + row * kBlockSteps, step % kBlockSteps, state + 2);
  std::copy_n(memories() + row * weights.width, weights.memories, state + 2 + kBlockSteps);
}

void Window::set_states(std::uint64_t key, const double* states, int taken) {
  const Weights& weights = filter_->weights();
  for (int path = 0; path < paths_; ++path)
    std::memcpy(cells_ + path, states + path * state_size(), sizeof *cells_);
  draw(key, 0, rows());
  std::fill_n(memories(), paths_ * weights.width, 0.0);
  for (int path = 0; path < paths_; ++path, states += state_size()) {
    levels()[path] = states[1];
    std::copy_n(states + 2, taken, normals() + path * kBlockSteps);
    std::copy_n(states + 2 + kBlockSteps, weights.memories, memories() + path * weights.width);
  }
  fill(0, rows());
}

}  // namespace haarfbm::steady
