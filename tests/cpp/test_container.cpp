#include <filesystem>
#include <fstream>
#include <map>
#include <random>

#include "runtime/machine/container.hpp"
#include "support.hpp"

namespace {

struct Limits {
  double bytes;
  double processors;
};

/// What is read on a machine that has just these files.
Limits limits_with(const std::map<std::string, std::string>& files) {
  namespace fs = std::filesystem;
  const fs::path root =
      fs::temp_directory_path() / ("haarfbm-" + std::to_string(std::random_device{}()));
  for (const auto& [name, text] : files) {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const Limits limits{haarfbm::runtime::container_bytes(root.string()),
                      haarfbm::runtime::container_processors(root.string())};
  fs::remove_all(root);
  return limits;
}

}  // namespace

TEST_CASE("version 2: the least limit above the process counts") {
  const Limits limits = limits_with({
      {"proc/self/cgroup", "0::/pod/job"},
      {"proc/self/mountinfo", "30 20 0:26 / /groups rw shared:4 - cgroup2 cgroup2 rw"},
      {"groups/pod/memory.max", "1000"},
      {"groups/pod/cpu.max", "max 100000"},
      {"groups/pod/job/memory.max", "max"},
      {"groups/pod/job/cpu.max", "150000 100000"},
      {"groups/other/memory.max", "10"},
  });
  REQUIRE(limits.bytes == 1000);
  REQUIRE(limits.processors == 1.5);
}

TEST_CASE("version 1, with only the container's own part mounted") {
  const Limits limits = limits_with({
      {"proc/self/cgroup", "5:cpuset:/else\n4:memory:/docker/a/b\n3:cpu,cpuacct:/docker/a"},
      {"proc/self/mountinfo",
       "40 36 0:36 /docker/a /memory ro - cgroup cgroup rw,memory\n"
       "41 36 0:37 /docker/a /cpu ro - cgroup cgroup rw,cpu,cpuacct"},
      {"memory/memory.limit_in_bytes", "9223372036854771712"},
      {"memory/b/memory.limit_in_bytes", "2000"},
      {"cpu/cpu.cfs_quota_us", "300000"},
      {"cpu/cpu.cfs_period_us", "100000"},
  });
  REQUIRE(limits.bytes == 2000);
  REQUIRE(limits.processors == 3);
}

TEST_CASE("without control groups there is no limit") {
  const Limits limits = limits_with({});
  REQUIRE(std::isinf(limits.bytes));
  REQUIRE(std::isinf(limits.processors));
}
