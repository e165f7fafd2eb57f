// A range of one parameter with a Gauss rule on it, and how it follows a narrow posterior.
#pragma once

#include "math/quadrature.hpp"

namespace haarfbm::tracks {

struct Window {
  double width() const { return high - low; }
  double at(const math::Node& node) const { return low + width() * node.x; }
  /// By enough to be worth new nodes.
  bool differs_from(const Window& other) const {
    return low < other.low || high > other.high || width() < 0.75 * other.width();
  }

  double low = 0;
  double high = 1;
};

/// A density on a window of [0, 1], as the masses of the rule's nodes.
struct Masses {
  /// The window that holds all but a negligible part of it, as far as the nodes can tell.
  Window support() const;
  /// Whether the window cuts it off, or fewer than so many nodes share it in effect.
  bool needs_another_window(double least_nodes) const;
  /// The logarithm of the most that the nodes can have missed of its peak, to the base 2.
  double log2_hidden() const;
  /// The masses must sum to 1.
  double quantile(double probability) const;

  const math::Rule& rule;
  Window window;
  const double* masses;
  const double* log2_masses;  ///< up to a constant; they do not underflow
};

}  // namespace haarfbm::tracks
