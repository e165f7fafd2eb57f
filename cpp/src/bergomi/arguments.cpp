#include "bergomi/arguments.hpp"

#include "runtime/checks/arguments.hpp"

namespace haarfbm::bergomi {

using runtime::show;

std::string Bounds::allowed() const {
  const std::string range = "from " + show(low) + " to " + show(high);
  if (takes_zero) return "0, or " + range;
  return low > 0 ? "positive and finite: " + range : range;
}

double Bounds::check(double value) const {
  if (!hold(value)) runtime::refuse(name, allowed(), show(value));
  return value;
}

void Bounds::check(Numbers values) const {
  if (values.count > 0) runtime::check_pointer(name, values.data);
  for (std::size_t i = 0; i < values.count; ++i) check(values.data[i]);
}

std::vector<double> forward_variances(const ForwardVariance& xi, const std::vector<double>& times) {
  std::vector<double> variances(times.size(), xi.constant);
  if (xi.curve) xi.curve(times, variances.data());
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (kXi.hold(variances[i])) continue;
    runtime::refuse(kXi.name, kXi.allowed(), show(variances[i]) + " at t = " + show(times[i]));
  }
  return variances;
}

}  // namespace haarfbm::bergomi
