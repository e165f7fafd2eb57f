// Where threads come from: OpenMP, or else the standard library. The build takes one of
// openmp_team.cpp and standard_team.cpp, and nothing else in the core knows which.
#pragma once

#include <functional>
#include <thread>
#include <vector>

namespace haarfbm::runtime {

bool has_openmp();

/// The threads that the user's settings give a call from here, which has asked for `asked`, or for
/// 0 to leave it to them.
int threads_by_setting(int asked);

/// The processors that the calling thread may run on.
int affinity_processors();

/// Starts up to `wanted` threads, of which number 1, 2, ... each run `serve(number)` once. All
/// exist when it returns. The result is to be joined, and is empty if no thread could be had. A
/// further thread that must not work gets the number 0.
std::vector<std::thread> start_team(int wanted, const std::function<void(int)>& serve);

}  // namespace haarfbm::runtime
