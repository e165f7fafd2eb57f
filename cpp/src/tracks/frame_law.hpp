// A law in the forms that some tracks need. Time is in shortest steps.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include <haarfbm/process.hpp>

#include "chain/law_model.hpp"
#include "tracks/track.hpp"

namespace haarfbm::tracks {

enum class Route : std::uint8_t { dense, by_pair, filter, uniform, chain };

Route route_of(const Track& track, const Process& process);

/// The longest span among the tracks that may go each way, or 0 for none.
struct Spans {
  void take_in(const Track& track);

  std::int64_t dense = 0;
  std::int64_t filter = 0;
  std::int64_t uniform = 0;
  double chain = 0;              ///< under plain fBm
  double chain_with_a_rate = 0;  ///< the same under any other law
  law::Detail detail = law::Detail::sampling;
};

struct FrameLaw {
  FrameLaw(const Process& in_steps, const Spans& spans);

  Process process;
  std::vector<double> variogram;  ///< from lag 0 to at least 1
  std::vector<double> memories;   ///< as in DenseCells
  law::Grid grid;
  std::shared_ptr<const chain::UnevenLaw> uneven;
};

/// For a process with no rate, and a lag of at least 1.
double fbm_variogram_at(const Process& process, double lag);

}  // namespace haarfbm::tracks
