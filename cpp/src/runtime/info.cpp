#include <haarfbm/info.hpp>

#include "runtime/machine/isa.hpp"
#include "runtime/threads/parallel.hpp"
#include "runtime/threads/team.hpp"

namespace haarfbm {

Info info() {
  return {HAARFBM_VERSION, runtime::name_of(runtime::active_isa()), runtime::has_openmp(),
          runtime::thread_count({})};
}

}  // namespace haarfbm
