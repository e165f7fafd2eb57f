#include "sampler/stream/saving.hpp"

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"

namespace haarfbm::sampler {
namespace {

/// It changes with the memories, or with the way that their state is held.
constexpr std::int64_t kStreamVersion = 1;

struct Header {
  std::int64_t version;
  std::int64_t normals;
  Lineage lineage;
  std::int64_t position;
};

/// Each word goes through a bijection, so no change within one word escapes it.
std::uint64_t mixed(std::uint64_t sum, const void* data, std::size_t size) {
  for (std::size_t at = 0; at < size; at += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(data) + at, std::min<std::size_t>(8, size - at));
    sum = (sum ^ word) * 0x9E3779B97F4A7C15;
    sum ^= sum >> 32;
  }
  return sum;
}

/// It covers the sampler's arguments too.
std::uint64_t checksum(const Plan& plan, std::string_view bytes) {
  std::vector<double> law = plan.process().saved_law();
  law.push_back(static_cast<double>(plan.precision()));
  law.push_back(plan.timeline().is_grid() ? 1 : 0);
  std::uint64_t sum = mixed(bytes.size(), bytes.data(), bytes.size());
  for (const std::vector<double>& numbers : {law, plan.hursts(), plan.timeline().times()}) {
    sum = mixed(sum, numbers.data(), 8 * numbers.size());
  }
  return sum;
}

std::size_t size_of_paths(const StreamState& stream) {
  std::size_t size = 0;
  for (const StreamState::Part& part : stream.parts()) {
    size += part.rows.size() * part.state().slots * part.state().width;
  }
  return size;
}

/// Path after path, so that the bytes do not depend on the lanes.
template <class Visit>
void for_each_number(const StreamState& stream, const Visit& visit) {
  for (const StreamState::Part& part : stream.parts()) {
    const chain::State state = part.state();
    for (std::int64_t row = 0; row < state.paths; ++row) {
      for (int slot = 0; slot < state.slots; ++slot) visit(state.bytes_at(row, slot), state.width);
    }
  }
}

[[noreturn]] void refuse_damaged() {
  runtime::refuse("a saved stream", "whole, and from a sampler with these arguments",
                  "bytes that are damaged, or another sampler's");
}

}  // namespace

std::string saved(const StreamState& stream) {
  const Header header{kStreamVersion, stream.processes() == Processes::path ? 1 : 2,
                      stream.lineage(), stream.position()};
  const std::size_t size = sizeof header + size_of_paths(stream);
  runtime::check_memory("the saved stream", 2 * static_cast<double>(size));
  std::string bytes(size + 8, '\0');
  std::memcpy(bytes.data(), &header, sizeof header);
  char* next = bytes.data() + sizeof header;
  for_each_number(stream,
                  [&](const char* number, int width) { next = std::copy_n(number, width, next); });
  const std::uint64_t sum = checksum(stream.plan(), {bytes.data(), size});
  std::memcpy(next, &sum, sizeof sum);
  return bytes;
}

StreamState resumed(std::shared_ptr<const Plan> plan, std::string_view bytes,
                    const Execution& execution) {
  Header header{};
  std::uint64_t sum = 0;
  if (bytes.size() < sizeof header + sizeof sum || !plan->timeline().fits_chain()) refuse_damaged();
  std::memcpy(&header, bytes.data(), sizeof header);
  std::memcpy(&sum, bytes.data() + bytes.size() - sizeof sum, sizeof sum);
  bytes.remove_suffix(sizeof sum);
  if (header.version != kStreamVersion) {
    runtime::refuse("a saved stream", "of version 1 (upgrade haarfbm to open a later one)",
                    "version " + std::to_string(header.version));
  }
  if (sum != checksum(*plan, bytes)) refuse_damaged();
  runtime::Limit{"a saved stream's branches", 0,
                 runtime::kMaxIndex / std::max<std::int64_t>(1, header.lineage.roots)}
      .check(header.lineage.copies);
  if (header.normals == 2) plan->check_has_brownian();
  StreamState stream(std::move(plan),
                     header.normals == 2 ? Processes::path_and_brownian : Processes::path,
                     header.lineage, header.position, execution);
  if (bytes.size() != sizeof header + size_of_paths(stream)) refuse_damaged();
  const char* next = bytes.data() + sizeof header;
  for_each_number(stream, [&](char* number, int width) {
    std::copy_n(next, width, number);
    next += width;
  });
  for (const StreamState::Part& part : stream.parts()) part.pad();
  return stream;
}

}  // namespace haarfbm::sampler
