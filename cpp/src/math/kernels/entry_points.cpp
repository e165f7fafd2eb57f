// The nodes minimise the integral of R^2, where R is the product of (x - node) / |x + pole|. With
// the others held, the best node is a mean of x, and sweeps of that converge quadratically. Only
// positive numbers are summed, so nodes that span twenty decades all keep their digits.
#include "math/kernel_table.hpp"
#include "simd/vectors.hpp"

namespace haarfbm::HAARFBM_TARGET {
namespace {

class Sweeper {
 public:
  Sweeper(const math::Measure& measure, const math::Nodes& nodes)
      : nodes_(nodes),
        vectors_(measure.size / kLanes),
        rows_((2 * nodes.count + 3) * vectors_),
        x_(&rows_[0]),
        root_mass_(x_ + vectors_),
        earlier_(root_mass_ + vectors_) {
    for (std::ptrdiff_t v = 0; v < vectors_; ++v) {
      x_[v] = load(measure.places + v * kLanes);
      root_mass_[v] = square_root(load(measure.weights + v * kLanes));
      later(nodes.count - 1)[v] = spread(1.0);
      for (int i = 0; i < nodes.count; ++i) inverse(i)[v] = inverse_distance(x_[v], i);
    }
  }

  /// Moves each node in turn, and returns the largest relative move. A node's weight becomes the
  /// integral of (R / (x - node))^2.
  double sweep() const {
    for (int i = nodes_.count - 1; i > 0; --i) multiply(later(i), i, later(i - 1));
    double largest_move = 0;
    for (int i = 0; i < nodes_.count; ++i) {
      const Reals* before = i == 0 ? root_mass_ : earlier_;
      Reals mass{};
      Reals moment{};
      for (int v = 0; v < vectors_; ++v) {
        const Reals root = before[v] * (later(i)[v] * inverse(i)[v]);
        mass = mul_add(root, root, mass);
        moment = mul_add(root, root * x_[v], moment);
      }
      nodes_.weights[i] = sum_lanes(mass);
      const double mean = sum_lanes(moment) / nodes_.weights[i];
      largest_move = greatest(largest_move, __builtin_fabs(mean - nodes_.places[i]) / mean);
      nodes_.places[i] = mean;
      multiply(before, i, earlier_);
    }
    return largest_move;
  }

  /// Divides each weight by the square of R's slope at its node.
  void finish_weights() const {
    for (int first = 0; first < nodes_.count; first += kLanes) {
      Reals x{};
      for (int lane = 0; lane < kLanes; ++lane)
        x[lane] = nodes_.places[least(first + lane, nodes_.count - 1)];
      Reals slope = spread(1.0);
      for (int k = 0; k < nodes_.count; ++k) {
        const Reals gap = x - nodes_.places[k];
        slope *=
            (lane_numbers<Indices>() == k - first ? spread(1.0) : gap) * inverse_distance(x, k);
      }
      for (int i = first; i < least(first + kLanes, nodes_.count); ++i) {
        nodes_.weights[i] /= slope[i - first] * slope[i - first];
      }
    }
  }

 private:
  /// Of 1 / |x + pole|.
  Reals* inverse(std::ptrdiff_t i) const { return &rows_[(3 + 2 * i) * vectors_]; }
  /// Of the product of R's factors after the ith.
  Reals* later(std::ptrdiff_t i) const { return inverse(i) + vectors_; }

  Reals inverse_distance(Reals x, int i) const {
    const Reals real = x + nodes_.real_poles[i];
    const double imaginary = nodes_.imaginary_poles[i];
    return imaginary == 0 ? 1.0 / real : 1.0 / square_root(real * real + imaginary * imaginary);
  }

  void multiply(const Reals* product, int i, Reals* out) const {
    const double node = nodes_.places[i];
    for (int v = 0; v < vectors_; ++v) out[v] = product[v] * ((x_[v] - node) * inverse(i)[v]);
  }

  const math::Nodes& nodes_;
  int vectors_;
  Scratch<Reals> rows_;
  Reals* x_;
  Reals* root_mass_;
  Reals* earlier_;
};

void settle_nodes(const math::Measure& measure, const math::Nodes& nodes) {
  constexpr int kMostSweeps = 60;  // it takes under ten
  const Sweeper sweeper(measure, nodes);
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    if (sweeper.sweep() < 1e-13) break;
  }
  sweeper.finish_weights();
}

}  // namespace
}  // namespace haarfbm::HAARFBM_TARGET

HAARFBM_DEFINE_KERNELS(math::Kernels, settle_nodes)
