// What a container allows this process, from Linux's control groups. No limit is infinity.
#pragma once

#include <string>

namespace haarfbm::runtime {

/// `root` stands in for "/".
double container_bytes(const std::string& root = "");
double container_processors(const std::string& root = "");

}  // namespace haarfbm::runtime
