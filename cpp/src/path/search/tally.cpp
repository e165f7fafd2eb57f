#include "path/search/tally.hpp"

#include "runtime/threads/checkpoint.hpp"

namespace haarfbm::path {

void report(Tally* tally, double share_of_path) {
  if (tally != nullptr) {
    double before = tally->settled_paths.load();
    while (!tally->settled_paths.compare_exchange_weak(before, before + share_of_path)) {
    }
  }
  runtime::checkpoint();
}

}  // namespace haarfbm::path
