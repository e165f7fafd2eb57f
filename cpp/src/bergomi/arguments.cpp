#include "bergomi/arguments.hpp"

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

}  // namespace haarfbm::bergomi
