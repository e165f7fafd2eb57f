#pragma once

namespace haarfbm::runtime {

/// Lets a long task of parallel_for be interrupted: it throws once the call has been told to stop.
void checkpoint();

}  // namespace haarfbm::runtime
