#include "sampler/colouring.hpp"

#include <algorithm>
#include <optional>

#include "runtime/output/output.hpp"
#include "sampler/sweep.hpp"

namespace haarfbm::sampler {
namespace {

using runtime::Quantity;
using runtime::Range;
using runtime::Sink;
using runtime::Sinks;

/// Writes what the times at a point get: each its value, or the first the increment and the rest 0.
void put_point(const Timeline& timeline, Quantity quantity, const Sink& sink, std::int64_t row,
               std::int64_t point, double number) {
  const Range places = timeline.places_of(point);
  for (auto place = places.start; place < places.stop; ++place) {
    if (quantity == Quantity::values) {
      put(sink, row, timeline.column_at(place), number);
    } else if (place > 0) {
      put(sink, row, place - 1, place == places.start ? number : 0);
    }
  }
}

void put_time_zero(const Timeline& timeline, const Colouring& request, Range rows) {
  for (const Sink& sink : {request.out.path, request.out.brownian}) {
    for (auto row = rows.start; is_wanted(sink) && row < rows.stop; ++row) {
      put_point(timeline, request.quantity, sink, row, 0, 0);
    }
  }
}

/// The request as a batch sees it.
Colouring spaced(Colouring request, Spacing spacing) {
  request.out = shifted(request.out, spacing.first, 0);
  request.out.path.row_stride *= spacing.stride;
  request.out.brownian.row_stride *= spacing.stride;
  request.normals = spacing.of(request.normals);
  request.draw.first += spacing.first;
  return request;
}

class ColouringPass : public Pass {
 public:
  ColouringPass(const Plan& plan, const Colouring& request, Spacing spacing)
      : timeline_(plan.timeline()),
        request_(spaced(request, spacing)),
        path_stride_(spacing.stride),
        kernels_(runtime::kernels<chain::Kernels>()),
        first_column_(timeline_.first_column(request.quantity)),
        processes_(request.processes == Processes::path ? 1 : 2),
        haar_(is_given() && request.order == Order::haar ? &plan.haar_order() : nullptr) {}

  int scratch_per_point() const override {
    return (is_given() ? processes_ : 0) + (first_column_ ? 0 : processes_);
  }

  void start(const chain::Stretch& stretch, Range rows) const override {
    if (is_given()) return;
    const Draw& draw = request_.draw;
    kernels_.seed(stretch, {draw.key, draw.first + rows.start * path_stride_, 0, path_stride_});
  }

  void advance(chain::Stretch stretch, Range rows, double* scratch) const override {
    stretch.is_alone = request_.draw.paths == 1;
    if (is_given()) {
      stretch.normals = scratch;
      scratch = gather(stretch, rows);
    }
    if (first_column_) {
      kernels_.colour(stretch, {request_.quantity, shifted(request_.out, rows.start, 0),
                                *first_column_ + stretch.first_step});
    } else {
      colour_and_scatter(stretch, rows, scratch);
    }
    if (stretch.first_step == 0) put_time_zero(timeline_, request_, rows);  // now in the cache
  }

 private:
  bool is_given() const { return request_.normals.data != nullptr; }

  /// Puts the caller's normals into lanes, and returns where they end.
  double* gather(const chain::Stretch& stretch, Range rows) const {
    const Rows<const double>& z = request_.normals;
    const Range steps{stretch.first_step, stretch.first_step + stretch.steps};
    const int lanes = stretch.state.lanes;
    double* to = stretch.normals;
    for (auto first = rows.start; first < rows.stop; first += lanes) {
      const auto count = static_cast<int>(std::min<std::int64_t>(lanes, rows.stop - first));
      // The caller has the Brownian motion's normals first, and the kernels last.
      for (int half = processes_ - 1; half >= 0; --half, to += steps.size() * lanes) {
        const Rows<const double> from{&z(first, half * timeline_.steps().count), z.row_stride,
                                      z.column_stride};
        if (count < lanes) std::fill_n(to, steps.size() * lanes, 0.0);
        if (haar_ != nullptr) {
          haar_->to_time_order(from, count, steps, to, lanes);
          continue;
        }
        for (int row = 0; row < count; ++row) {
          for (int k = 0; k < stretch.steps; ++k) to[k * lanes + row] = from(row, steps.start + k);
        }
      }
    }
    return to;
  }

  /// For times that repeat or are out of order.
  void colour_and_scatter(const chain::Stretch& stretch, Range rows, double* scratch) const {
    Sinks in_order{};
    for (const auto sink : {&Sinks::path, &Sinks::brownian}) {
      if (!is_wanted(request_.out.*sink)) continue;
      in_order.*sink = {scratch, nullptr, stretch.steps, 1};
      scratch += rows.size() * stretch.steps;
    }
    kernels_.colour(stretch, {request_.quantity, in_order, 0});
    for (const auto sink : {&Sinks::path, &Sinks::brownian}) {
      const double* number = (in_order.*sink).doubles;
      for (auto row = rows.start; number != nullptr && row < rows.stop; ++row) {
        for (int k = 1; k <= stretch.steps; ++k) {
          put_point(timeline_, request_.quantity, request_.out.*sink, row, stretch.first_step + k,
                    *number++);
        }
      }
    }
  }

  const Timeline& timeline_;
  Colouring request_;
  std::int64_t path_stride_;
  const chain::Kernels& kernels_;
  std::optional<std::int64_t> first_column_;
  int processes_;
  const HaarOrder* haar_;
};

}  // namespace

void colour(const Plan& plan, const Colouring& request, const Execution& execution) {
  const std::int64_t paths = request.draw.paths;
  if (plan.timeline().steps().count == 0) {
    runtime::parallel_ranges(paths, 1024, execution,
                             [&](Range rows) { put_time_zero(plan.timeline(), request, rows); });
    return;
  }
  const auto colour_batch = [&](const Batch& batch, Spacing spacing, const Execution& team) {
    sweep(plan, batch, ColouringPass(plan, request, spacing), team);
  };
  if (plan.has_gains_in_lanes()) {
    colour_batch({{0, paths}, nullptr, 1}, {}, execution);
    return;
  }
  plan.for_each_batch(request.processes, plan.precision(), paths, execution,
                      std::cref(colour_batch));
}

}  // namespace haarfbm::sampler
