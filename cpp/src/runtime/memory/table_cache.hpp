#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <vector>

namespace haarfbm::runtime {

/// The tables of `key`, from `build()` unless they are among the last kKept that this thread asked
/// for. A cache for each thread needs no lock, and so cannot be left locked by a fork.
template <class Tables, std::size_t kKept, class Key, class Build>
std::shared_ptr<const Tables> cached(const Key& key, const Build& build) {
  struct Entry {
    Key key;
    std::shared_ptr<const Tables> tables;
  };
  // A global object's destructor runs after those of its thread's locals.
  thread_local bool is_gone = false;
  struct Cache {
    std::vector<Entry> entries = std::vector<Entry>(kKept);
    ~Cache() { is_gone = true; }
  };
  if (is_gone) return build();
  thread_local Cache cache;
  std::vector<Entry>& recent = cache.entries;
  auto found = std::find_if(recent.begin(), recent.end(),
                            [&](const Entry& entry) { return entry.tables && entry.key == key; });
  if (found == recent.end()) *--found = {key, build()};
  std::rotate(recent.begin(), found, found + 1);
  return recent.front().tables;
}

}  // namespace haarfbm::runtime
