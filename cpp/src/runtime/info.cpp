#include <haarfbm/info.hpp>

#include "runtime/crew.hpp"
#include "runtime/isa.hpp"
#include "runtime/parallel.hpp"

namespace haarfbm {

Info info() {
  return {HAARFBM_VERSION, runtime::name_of(runtime::active_isa()), runtime::has_openmp(),
          runtime::thread_count({})};
}

}  // namespace haarfbm
