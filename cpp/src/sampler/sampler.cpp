// The public classes, which only put their arguments into requests.
#include <haarfbm/sampler.hpp>

#include <utility>

#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"
#include "sampler/request.hpp"
#include "sampler/stream/saving.hpp"
#include "sampler/stream/steady_stream.hpp"
#include "sampler/stream/table_stream.hpp"

namespace haarfbm {
namespace {

using runtime::Quantity;
using sampler::Plan;
using sampler::Processes;

constexpr Processes kAlone = Processes::path;
constexpr Processes kBoth = Processes::path_and_brownian;

sampler::Start start_of(const SamplerOptions& options) {
  return sampler::process_in(options).is_stationary() ? sampler::Start::stationary
                                                      : sampler::Start::at_zero;
}

Quantity quantity_of(const NormalsOptions& options) {
  return options.increments ? Quantity::increments : Quantity::values;
}

runtime::Sinks alone(const AnyRows& out) { return {runtime::sink_of(out), {}}; }

std::vector<double> drawn(const Plan& plan, Quantity quantity, const Draw& draw,
                          const Execution& execution) {
  const std::int64_t columns = check_draw(plan, kAlone, quantity, draw, false);
  std::vector<double> all = runtime::checked_vector(draw.paths, columns);
  draw_paths(plan, {kAlone, quantity, alone(Rows<double>{all.data(), columns}), draw}, execution);
  return all;
}

Stream started(const std::shared_ptr<const Plan>& plan, Processes processes, const Draw& draw,
               const Execution& execution) {
  const auto start =
      plan->is_steady() ? sampler::SteadyStream::started : sampler::TableStream::started;
  return sampler::StreamState::published(
      start({plan, processes, {draw.first, draw.paths, 1}, 0}, draw.key, execution));
}

}  // namespace

Sampler::Sampler(const Process& process, std::int64_t steps, const SamplerOptions& options)
    : Sampler(process.hurst, steps, sampler::with_law_of(process, options)) {}

Sampler::Sampler(const Process& process, Numbers times, const SamplerOptions& options)
    : Sampler(process.hurst, times, sampler::with_law_of(process, options)) {}

Sampler::Sampler(const Hursts& hurst, std::int64_t steps, const SamplerOptions& options)
    : plan_(std::make_shared<Plan>(hurst, sampler::Timeline(steps, options, start_of(options)),
                                   options)) {}

Sampler::Sampler(const Hursts& hurst, Numbers times, const SamplerOptions& options)
    : plan_(std::make_shared<Plan>(hurst, sampler::Timeline(times, start_of(options)), options)) {}

const SamplerOptions& Sampler::options() const { return plan_->options(); }

Precision Sampler::working_precision() const { return plan_->precision(); }

std::int64_t Sampler::times_count() const { return plan_->timeline().columns(Quantity::values); }

std::vector<double> Sampler::times() const { return plan_->timeline().times(); }

std::int64_t Sampler::dimension() const { return plan_->dimension(kAlone); }

std::vector<double> Sampler::sample(const Draw& draw, const Execution& execution) const {
  return drawn(*plan_, Quantity::values, draw, execution);
}

std::vector<double> Sampler::noise(const Draw& draw, const Execution& execution) const {
  return drawn(*plan_, Quantity::increments, draw, execution);
}

void Sampler::sample(const Draw& draw, AnyRows out, const Execution& execution) const {
  draw_paths(*plan_, {kAlone, Quantity::values, alone(out), draw}, execution);
}

void Sampler::noise(const Draw& draw, AnyRows out, const Execution& execution) const {
  draw_paths(*plan_, {kAlone, Quantity::increments, alone(out), draw}, execution);
}

void Sampler::from_normals(Rows<const double> z, std::int64_t paths, AnyRows out,
                           const NormalsOptions& options, const Execution& execution) const {
  map_normals(*plan_, {kAlone, quantity_of(options), alone(out), {0, 0, paths}, z, options.order},
              execution);
}

void Sampler::to_normals(Rows<const double> values, std::int64_t paths, Rows<double> out,
                         const NormalsOptions& options, const Execution& execution) const {
  recover_normals(*plan_, {quantity_of(options), values, paths, out, options.order}, execution);
}

Stream Sampler::stream(const Draw& draw, const Execution& execution) const {
  return started(plan_, kAlone, draw, execution);
}

Stream Sampler::resume(std::string_view saved, const Execution& execution) const {
  return sampler::resumed(plan_, saved, execution);
}

SamplerWithBrownian Sampler::with_brownian() const {
  plan_->check_has_brownian();
  return SamplerWithBrownian(plan_);
}

SamplerWithBrownian::SamplerWithBrownian(std::shared_ptr<const Plan> plan)
    : plan_(std::move(plan)) {}

std::int64_t SamplerWithBrownian::dimension() const { return plan_->dimension(kBoth); }

void SamplerWithBrownian::sample(const Draw& draw, const AnyOutputs& out,
                                 const Execution& execution) const {
  draw_paths(*plan_, {kBoth, Quantity::values, runtime::sinks_of(out), draw}, execution);
}

void SamplerWithBrownian::noise(const Draw& draw, const AnyOutputs& out,
                                const Execution& execution) const {
  draw_paths(*plan_, {kBoth, Quantity::increments, runtime::sinks_of(out), draw}, execution);
}

void SamplerWithBrownian::from_normals(Rows<const double> z, std::int64_t paths,
                                       const AnyOutputs& out, const NormalsOptions& options,
                                       const Execution& execution) const {
  map_normals(
      *plan_,
      {kBoth, quantity_of(options), runtime::sinks_of(out), {0, 0, paths}, z, options.order},
      execution);
}

Stream SamplerWithBrownian::stream(const Draw& draw, const Execution& execution) const {
  return started(plan_, kBoth, draw, execution);
}

}  // namespace haarfbm
