// A stream as bytes. docs/format.md has the layout.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "sampler/stream/stream_state.hpp"

namespace haarfbm::sampler {

std::string saved(const StreamState& stream);
Stream resumed(std::shared_ptr<const Plan> plan, std::string_view bytes,
               const Execution& execution);

}  // namespace haarfbm::sampler
