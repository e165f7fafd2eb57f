#include "sampler/stream/saving.hpp"

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "runtime/checks/arguments.hpp"
#include "runtime/memory/budget.hpp"
#include "sampler/stream/steady_stream.hpp"
#include "sampler/stream/table_stream.hpp"

namespace haarfbm::sampler {
namespace {

struct Header {
  std::int64_t version;
  std::int64_t normals;
  Lineage lineage;
  std::int64_t position;
};

std::uint64_t with_bytes(std::uint64_t sum, const void* data, std::size_t size) {
  for (std::size_t at = 0; at < size; at += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(data) + at, std::min<std::size_t>(8, size - at));
    sum = mixed(sum, word);
  }
  return sum;
}

/// It covers the sampler's arguments too.
std::uint64_t checksum(const Plan& plan, std::int64_t version, std::string_view bytes) {
  const Timeline& timeline = plan.timeline();
  std::vector<double> law = plan.process().saved_law();
  law.push_back(static_cast<double>(plan.precision()));
  law.push_back(timeline.is_grid() ? 1 : 0);
  const std::vector<double> times =
      version == TableStream::kSavedVersion
          ? timeline.times()
          : std::vector{timeline.is_endless() ? 0 : timeline.steps().length, timeline.last_time()};
  std::uint64_t sum = with_bytes(bytes.size(), bytes.data(), bytes.size());
  for (const std::vector<double>& numbers : {law, plan.hursts(), times})
    sum = with_bytes(sum, numbers.data(), 8 * numbers.size());
  return sum;
}

[[noreturn]] void refuse_damaged() {
  runtime::refuse("a saved stream", "whole, and from a sampler with these arguments",
                  "bytes that are damaged, or another sampler's");
}

}  // namespace

std::string saved(const StreamState& stream) {
  const Header header{stream.saved_version(), stream.processes() == Processes::path ? 1 : 2,
                      stream.lineage(), stream.position()};
  const std::size_t size = sizeof header + stream.saved_size();
  runtime::check_memory("the saved stream", 2 * static_cast<double>(size));
  std::string bytes(size + 8, '\0');
  std::memcpy(bytes.data(), &header, sizeof header);
  stream.save(bytes.data() + sizeof header);
  const std::uint64_t sum = checksum(stream.plan(), header.version, {bytes.data(), size});
  std::memcpy(bytes.data() + size, &sum, sizeof sum);
  return bytes;
}

// The version picks the method, since a stream goes on by the one that it was saved with.
Stream resumed(std::shared_ptr<const Plan> plan, std::string_view bytes,
               const Execution& execution) {
  Header header{};
  std::uint64_t sum = 0;
  if (bytes.size() < sizeof header + sizeof sum) refuse_damaged();
  std::memcpy(&header, bytes.data(), sizeof header);
  std::memcpy(&sum, bytes.data() + bytes.size() - sizeof sum, sizeof sum);
  bytes.remove_suffix(sizeof sum);
  const bool is_steady = header.version == SteadyStream::kSavedVersion;
  if (!is_steady && header.version != TableStream::kSavedVersion) {
    runtime::refuse("a saved stream", "of version 1 or 2 (upgrade haarfbm to open a later one)",
                    "version " + std::to_string(header.version));
  }
  if (!(is_steady ? plan->is_steady() : plan->timeline().fits_chain())) refuse_damaged();
  if (sum != checksum(*plan, header.version, bytes)) refuse_damaged();
  runtime::Limit{"a saved stream's branches", 0,
                 runtime::kMaxIndex / std::max<std::int64_t>(1, header.lineage.roots)}
      .check(header.lineage.copies);
  if (header.normals == 2) plan->check_has_brownian();
  Standing standing{std::move(plan),
                    header.normals == 2 ? Processes::path_and_brownian : Processes::path,
                    header.lineage, header.position};
  StreamState::Owned stream;
  if (is_steady) {
    stream = std::make_unique<SteadyStream>(std::move(standing), execution);
  } else {
    stream = std::make_unique<TableStream>(std::move(standing), execution);
  }
  if (bytes.size() != sizeof header + stream->saved_size()) refuse_damaged();
  stream->load(bytes.data() + sizeof header, execution);
  return StreamState::published(std::move(stream));
}

}  // namespace haarfbm::sampler
