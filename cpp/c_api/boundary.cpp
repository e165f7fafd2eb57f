#include "boundary.hpp"

#include <cstdio>
#include <new>
#include <stdexcept>

namespace haarfbm::c_api {
namespace {

// No string: keeping a message must not need memory, nor a thread a destructor.
thread_local char last_error[512];

haarfbm_status keep(haarfbm_status status, const char* message) {
  static_cast<void>(std::snprintf(last_error, sizeof last_error, "%s", message));
  return status;
}

}  // namespace

haarfbm_status status_of_exception() noexcept {
  try {
    throw;
  } catch (const std::invalid_argument& error) {
    return keep(HAARFBM_BAD_ARGUMENT, error.what());
  } catch (const OutOfMemory& error) {
    return keep(HAARFBM_OUT_OF_MEMORY, error.what());
  } catch (const std::bad_alloc&) {
    return keep(HAARFBM_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return keep(HAARFBM_FAILED, error.what());
  } catch (...) {
    return keep(HAARFBM_FAILED, "an unknown exception");
  }
}

Kind kind_of(std::int32_t kind) { return choice("kind", kind, Kind::riemann_liouville); }

Execution execution_of(std::int32_t threads) {
  const Execution execution{threads};
  runtime::check_threads(execution);
  return execution;
}

Numbers numbers_of(const char* name, const double* first, std::int64_t count) {
  const std::string count_name = std::string("the count of ") + name;
  if (runtime::Limit{count_name.c_str(), 0, runtime::kMaxIndex}.check(count) > 0) {
    runtime::check_pointer(name, first);
  }
  return {first, static_cast<std::size_t>(count)};
}

}  // namespace haarfbm::c_api

const char* haarfbm_last_error() { return haarfbm::c_api::last_error; }

const char* haarfbm_version() { return HAARFBM_VERSION; }
