// The public classes, which only put their arguments into requests.
#include <haarfbm/sampler.hpp>

#include <utility>

#include "runtime/memory/budget.hpp"
#include "runtime/output/output.hpp"
#include "sampler/request.hpp"
#include "sampler/stream/saving.hpp"

namespace haarfbm {
namespace {

using runtime::Quantity;
using sampler::Plan;
using sampler::Processes;

constexpr Processes kAlone = Processes::path;
constexpr Processes kBoth = Processes::path_and_brownian;

sampler::Start start_of(const SamplerOptions& options) {
  return sampler::choice_of(0, options).is_stationary() ? sampler::Start::stationary
                                                        : sampler::Start::at_zero;
}

Quantity quantity_of(const NormalsOptions& options) {
  return options.increments ? Quantity::increments : Quantity::values;
}

template <class T>
void draw_into(const Plan& plan, Processes processes, Quantity quantity, const Draw& draw,
               const Outputs<T>& out, const Execution& execution) {
  draw_paths(plan, {processes, quantity, runtime::sinks_of(out), draw}, execution);
}

template <class T>
void map_into(const Plan& plan, Processes processes, Rows<const double> z, std::int64_t paths,
              const Outputs<T>& out, const NormalsOptions& options, const Execution& execution) {
  map_normals(
      plan,
      {processes, quantity_of(options), runtime::sinks_of(out), {0, 0, paths}, z, options.order},
      execution);
}

std::vector<double> drawn(const Plan& plan, Quantity quantity, const Draw& draw,
                          const Execution& execution) {
  const std::int64_t columns = check_draw(plan, kAlone, quantity, draw, false);
  std::vector<double> all = runtime::checked_vector(draw.paths, columns);
  draw_into<double>(plan, kAlone, quantity, draw, Rows<double>{all.data(), columns}, execution);
  return all;
}

}  // namespace

Sampler::Sampler(const Hursts& hurst, std::int64_t steps, const SamplerOptions& options)
    : plan_(std::make_shared<Plan>(
          hurst, sampler::Timeline(steps, options.horizon, start_of(options)), options)) {}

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

void Sampler::sample(const Draw& draw, Rows<double> out, const Execution& execution) const {
  draw_into<double>(*plan_, kAlone, Quantity::values, draw, out, execution);
}

void Sampler::sample(const Draw& draw, Rows<float> out, const Execution& execution) const {
  draw_into<float>(*plan_, kAlone, Quantity::values, draw, out, execution);
}

void Sampler::noise(const Draw& draw, Rows<double> out, const Execution& execution) const {
  draw_into<double>(*plan_, kAlone, Quantity::increments, draw, out, execution);
}

void Sampler::noise(const Draw& draw, Rows<float> out, const Execution& execution) const {
  draw_into<float>(*plan_, kAlone, Quantity::increments, draw, out, execution);
}

void Sampler::from_normals(Rows<const double> z, std::int64_t paths, Rows<double> out,
                           const NormalsOptions& options, const Execution& execution) const {
  map_into<double>(*plan_, kAlone, z, paths, out, options, execution);
}

void Sampler::from_normals(Rows<const double> z, std::int64_t paths, Rows<float> out,
                           const NormalsOptions& options, const Execution& execution) const {
  map_into<float>(*plan_, kAlone, z, paths, out, options, execution);
}

void Sampler::to_normals(Rows<const double> values, std::int64_t paths, Rows<double> out,
                         const NormalsOptions& options, const Execution& execution) const {
  recover_normals(*plan_, {quantity_of(options), values, paths, out, options.order}, execution);
}

Stream Sampler::stream(const Draw& draw, const Execution& execution) const {
  return sampler::StreamState::started(plan_, kAlone, draw, execution).published();
}

Stream Sampler::resume(std::string_view saved, const Execution& execution) const {
  return sampler::resumed(plan_, saved, execution).published();
}

SamplerWithBrownian Sampler::with_brownian() const {
  plan_->check_has_brownian();
  return SamplerWithBrownian(plan_);
}

SamplerWithBrownian::SamplerWithBrownian(std::shared_ptr<const Plan> plan)
    : plan_(std::move(plan)) {}

std::int64_t SamplerWithBrownian::dimension() const { return plan_->dimension(kBoth); }

void SamplerWithBrownian::sample(const Draw& draw, const Outputs<double>& out,
                                 const Execution& execution) const {
  draw_into<double>(*plan_, kBoth, Quantity::values, draw, out, execution);
}

void SamplerWithBrownian::sample(const Draw& draw, const Outputs<float>& out,
                                 const Execution& execution) const {
  draw_into<float>(*plan_, kBoth, Quantity::values, draw, out, execution);
}

void SamplerWithBrownian::noise(const Draw& draw, const Outputs<double>& out,
                                const Execution& execution) const {
  draw_into<double>(*plan_, kBoth, Quantity::increments, draw, out, execution);
}

void SamplerWithBrownian::noise(const Draw& draw, const Outputs<float>& out,
                                const Execution& execution) const {
  draw_into<float>(*plan_, kBoth, Quantity::increments, draw, out, execution);
}

void SamplerWithBrownian::from_normals(Rows<const double> z, std::int64_t paths,
                                       const Outputs<double>& out, const NormalsOptions& options,
                                       const Execution& execution) const {
  map_into<double>(*plan_, kBoth, z, paths, out, options, execution);
}

void SamplerWithBrownian::from_normals(Rows<const double> z, std::int64_t paths,
                                       const Outputs<float>& out, const NormalsOptions& options,
                                       const Execution& execution) const {
  map_into<float>(*plan_, kBoth, z, paths, out, options, execution);
}

Stream SamplerWithBrownian::stream(const Draw& draw, const Execution& execution) const {
  return sampler::StreamState::started(plan_, kBoth, draw, execution).published();
}

}  // namespace haarfbm
