// The public class, which checks a call and keeps a failed one from changing the state.
#include <haarfbm/stream.hpp>

#include <string>
#include <utility>

#include "runtime/output/output.hpp"
#include "sampler/stream/saving.hpp"

namespace haarfbm {
namespace {

using runtime::Quantity;
using runtime::Sinks;
using sampler::StreamState;

void check_steps_left(const char* name, std::int64_t steps, const StreamState& stream) {
  if (stream.remaining() == kEndless) runtime::Limit{name, 0, steady::kMostSteps}.check(steps);
  if (steps >= 0 && steps <= stream.remaining()) return;
  runtime::refuse(
      name,
      "from 0 to the " + std::to_string(stream.remaining()) + " steps that the stream has left",
      std::to_string(steps));
}

void check_stream_out(const StreamState& stream, const Sinks& out, std::int64_t columns) {
  if (is_wanted(out.brownian) && stream.processes() == sampler::Processes::path) {
    runtime::refuse("out", "for the path alone, unless the stream is from with_brownian",
                    "rows for the Brownian motion");
  }
  if (has_floats(out)) runtime::check_fits_floats(stream.plan().largest_scale(stream.processes()));
  check_out(out, stream.lineage().paths(), columns);
}

void take_steps(StreamState::Owned& stream, const sampler::Move& move, const Execution& execution) {
  constexpr double kWorthInterrupting = 1e7;  // steps of one path
  runtime::check_threads(execution);
  check_steps_left("steps", move.steps, *stream);
  check_stream_out(*stream, move.out, move.steps);
  if (!execution.poll ||
      stream->work_of_step() * static_cast<double>(move.steps) <= kWorthInterrupting) {
    stream->move(move, {execution.threads});
    return;
  }
  StreamState::Owned later = stream->copy();
  later->move(move, execution);
  execution.poll();
  stream = std::move(later);
}

}  // namespace

Stream::Stream(StreamState::Owned state) : state_(std::move(state)) {}
Stream::Stream(const Stream& other) : Stream(other.state_->copy()) {}
Stream::Stream(Stream&& other) noexcept = default;
Stream& Stream::operator=(const Stream& other) {
  if (this != &other) *this = Stream(other);
  return *this;
}
Stream& Stream::operator=(Stream&& other) noexcept = default;
Stream::~Stream() = default;

std::int64_t Stream::paths() const { return state_->lineage().paths(); }
std::int64_t Stream::position() const { return state_->position(); }
std::int64_t Stream::remaining() const { return state_->remaining(); }
bool Stream::has_brownian() const { return state_->processes() != sampler::Processes::path; }

void Stream::value(const AnyOutputs& out) const {
  check_stream_out(*state_, runtime::sinks_of(out), 1);
  state_->put_values(runtime::sinks_of(out));
}

void Stream::sample(std::int64_t steps, const AnyOutputs& out, const Execution& execution) {
  take_steps(state_, {steps, Quantity::values, runtime::sinks_of(out)}, execution);
}

void Stream::noise(std::int64_t steps, const AnyOutputs& out, const Execution& execution) {
  take_steps(state_, {steps, Quantity::increments, runtime::sinks_of(out)}, execution);
}

bool Stream::next(double* dB, double* dW) {
  if (state_->remaining() == 0) return false;
  if (dB == nullptr && paths() > 0) runtime::check_pointer("dB", dB);
  if (dW == nullptr) {
    state_->next(dB);
  } else {
    noise(1, {Rows<double>{dB, 1}, Rows<double>{dW, 1}}, {1});
  }
  return true;
}

void Stream::restart(std::int64_t path) {
  state_->restart(runtime::Limit{"path", 0, paths() - 1}.check(path));
}

void Stream::forecast(const std::vector<std::int64_t>& ahead, const AnyOutputs& out,
                      const Execution& execution) const {
  const Sinks sinks = runtime::sinks_of(out);
  runtime::check_threads(execution);
  for (const std::int64_t steps : ahead) check_steps_left("ahead", steps, *state_);
  check_stream_out(*state_, sinks, static_cast<std::int64_t>(ahead.size()));
  state_->forecast(ahead, sinks, execution);
}

Stream Stream::branch(std::int64_t count, std::uint64_t key, const Execution& execution) const {
  return Stream(state_->branched(count, key, execution));
}

std::string Stream::save() const { return saved(*state_); }

}  // namespace haarfbm
