#pragma once

namespace haarfbm::math {

inline constexpr double kPi = 3.141592653589793;
inline constexpr double kLogTwo = 0.6931471805599453;
inline constexpr double kRootHalf = 0.7071067811865476;

}  // namespace haarfbm::math
