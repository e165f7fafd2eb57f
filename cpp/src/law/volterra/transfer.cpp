#include "law/volterra/transfer.hpp"

namespace haarfbm::law {

// The means I[n] of (t - s)^a against the plain Legendre polynomials obey
//   (n + a + 2) I[n + 1] = (2n + 1) (2t - 1) I[n] - (n - a - 1) I[n - 1].
// They are its fastest-falling solution, so it is run downwards and scaled to the known I[0].
void g_coefficients(const Hurst& hurst, double t, int count, double* coefficients) {
  const double a = hurst.a;
  const double z = 2 * t - 1;
  double above = t == 1 ? (count - 1 - a) / (count + 1 + a) : 0;
  double current = 1;
  for (int n = count - 1; n > 1; --n) {
    coefficients[n] = current;
    const double below = ((2 * n + 1) * z * current - (n + a + 2) * above) * (1 / (n - a - 1));
    above = current;
    current = below;
  }
  coefficients[1] = current;
  const double mean = (hurst.u_g(t) - hurst.u_g(t - 1) - 1) / hurst.p;
  const double scale = -(1 + a * mean) / (3 * z * current - (a + 3) * above);
  const auto& roots = math::legendre_norms();
  coefficients[0] = mean;
  for (int n = 1; n < count; ++n) coefficients[n] *= scale * roots[n];
}

math::Matrix<math::kSmoothOrder, math::kSourceOrder> transfer(const Hurst& hurst, int gap) {
  auto rows = math::expand<math::kSourceOrder>([&](double u) {
    return math::scaled(g_coefficients<math::kSourceOrder>(hurst, gap + u), hurst.a);
  });
  rows[0][0] += 1;
  return rows;
}

}  // namespace haarfbm::law
