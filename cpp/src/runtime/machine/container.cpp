#include "runtime/machine/container.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <sstream>
#include <vector>

namespace haarfbm::runtime {
namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();

/// Empty if the file cannot be read.
std::string contents(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream(name).rdbuf();
  return text.str();
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream rest(text + separator);
  for (std::string part; std::getline(rest, part, separator);) parts.push_back(part);
  return parts;
}

bool lists(const std::string& names, const std::string& name) {
  return ("," + names + ",").find("," + name + ",") != std::string::npos;
}

/// "max", -1 and a missing file all mean no limit.
double limit_in(const std::string& text) {
  const double number = std::strtod(text.c_str(), nullptr);
  if (number > 0) return number;
  return kNoLimit;
}

/// The process's group. Version 2 lists no controller.
std::string group_of(const std::string& root, const std::string& controller) {
  for (const std::string& line : split(contents(root + "/proc/self/cgroup"), '\n')) {
    const std::vector<std::string> fields = split(line, ':');
    if (fields.size() >= 3 && lists(fields[1], controller)) {
      return line.substr(fields[0].size() + fields[1].size() + 2);
    }
  }
  return "";
}

/// The folders of the process's group and of all above it, in either version.
std::vector<std::string> folders_of(const std::string& root, const std::string& controller) {
  std::vector<std::string> folders;
  for (const std::string& line : split(contents(root + "/proc/self/mountinfo"), '\n')) {
    const std::vector<std::string> fields = split(line, ' ');
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    const bool is_first_version = type == "cgroup" && lists(fields.back(), controller);
    if (!is_first_version && type != "cgroup2") continue;
    // A container may have mounted only its own part of the hierarchy.
    const std::string mounted = fields[3] == "/" ? "" : fields[3];
    const std::string group = group_of(root, is_first_version ? controller : "");
    folders.push_back(root + fields[4]);
    if (group.compare(0, mounted.size(), mounted) != 0) continue;
    for (const std::string& name : split(group.substr(mounted.size()), '/')) {
      if (!name.empty()) folders.push_back(folders.back() + "/" + name);
    }
  }
  return folders;
}

}  // namespace

double container_bytes(const std::string& root) {
  double least = kNoLimit;
  for (const std::string& folder : folders_of(root, "memory")) {
    least = std::min({least, limit_in(contents(folder + "/memory.max")),
                      limit_in(contents(folder + "/memory.limit_in_bytes"))});
  }
  return least;
}

double container_processors(const std::string& root) {
  double least = kNoLimit;
  for (const std::string& folder : folders_of(root, "cpu")) {
    std::vector<std::string> share = split(contents(folder + "/cpu.max"), ' ');
    if (share.size() != 2) {
      share = {contents(folder + "/cpu.cfs_quota_us"), contents(folder + "/cpu.cfs_period_us")};
    }
    const double period = limit_in(share[1]);
    if (period != kNoLimit) least = std::min(least, limit_in(share[0]) / period);
  }
  return least;
}

}  // namespace haarfbm::runtime
