#include "sampler/varying_hurst.hpp"

#include <string>

#include "chain/shared_rates.hpp"
#include "law/choice.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::sampler {

std::vector<double> ends_of_steps(const Timeline& timeline, const Process& process) {
  const std::string where = " where hurst varies with time";
  if (const std::optional<Parameter> parameter = process.beyond_fbm())
    runtime::refuse(name_of(*parameter), "0" + where, runtime::show(process[*parameter]));
  if (process.kind != Kind::riemann_liouville)
    runtime::refuse("kind", "'riemann-liouville'" + where, "'fbm'");
  if (!timeline.is_grid()) runtime::refuse("steps", "given" + where, "times");
  const std::int64_t steps = timeline.steps().count;
  if (!timeline.fits_chain())
    runtime::refuse("steps", "at most 2**20" + where, std::to_string(steps));
  // Below that, two steps with different H could end at one time.
  if (timeline.last_time() < 1e-300) {
    runtime::refuse("horizon", "at least 1e-300" + where, runtime::show(timeline.last_time()));
  }
  std::vector<double> ends = timeline.times();
  ends.erase(ends.begin());
  return ends;
}

std::vector<double> hurst_of_each_step(const Hursts& hurst, const Timeline& timeline,
                                       const Process& process) {
  const std::vector<double> ends = ends_of_steps(timeline, process);
  if (!hurst.function) {
    if (hurst.each.count != ends.size()) {
      runtime::refuse("hurst",
                      "one number for each of the " + std::to_string(ends.size()) + " steps",
                      std::to_string(hurst.each.count));
    }
    runtime::check_pointer("hurst", hurst.each.data);
  }
  std::vector<double> hursts(ends.size());
  for (std::size_t k = 0; k < ends.size(); ++k) {
    hursts[k] = hurst.function ? hurst.function(ends[k]) : hurst.each.data[k];
    runtime::check_hurst_at(hursts[k], ends[k]);
  }
  return hursts;
}

VaryingHurst::VaryingHurst(const std::vector<double>& hursts, const Timeline& timeline)
    : rates(chain::shared_rates(timeline.steps().count)) {
  scales.reserve(hursts.size());
  for (const double hurst : hursts)
    scales.push_back(law::scale_of(hurst, timeline.last_time(), timeline.steps().length));
}

}  // namespace haarfbm::sampler
