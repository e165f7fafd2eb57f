// What every C call does at the boundary: arguments in, and exceptions out as statuses.
#pragma once

#include <haarfbm/haarfbm.h>

#include <cstdint>
#include <cstring>
#include <memory>
#include <string>

#include <haarfbm/haarfbm.hpp>

#include "runtime/checks/arguments.hpp"

namespace haarfbm::c_api {

/// For the exception that is being handled. It also keeps its message.
haarfbm_status status_of_exception() noexcept;

template <class Work>
haarfbm_status guarded(const Work& work) noexcept {
  try {
    work();
    return HAARFBM_OK;
  } catch (...) {
    return status_of_exception();
  }
}

template <class T>
T& present(const char* name, T* pointer) {
  runtime::check_pointer(name, static_cast<const void*>(pointer));
  return *pointer;
}

template <class Handle, class Make>
haarfbm_status create(const char* name, Handle** handle, const Make& make) noexcept {
  return guarded([&] {
    present(name, handle) = nullptr;
    *handle = std::make_unique<Handle>(make()).release();
  });
}

template <class Handle>
void destroy(Handle* handle) noexcept {
  std::default_delete<Handle>()(handle);
}

/// What is known of a struct of options: its defaults, and its size when it was first released.
template <class Options>
struct Known {
  Options defaults;
  std::size_t first_size;

  std::size_t checked(const char* name, std::uint64_t size) const {
    if (size < first_size || size > sizeof(Options) || size % 8 != 0) {
      runtime::refuse(name,
                      "the struct's size, as the init call sets it: " +
                          std::to_string(sizeof(Options)) + " in this release",
                      std::to_string(size));
    }
    return size;
  }

  haarfbm_status init(Options* options, std::size_t size) const noexcept {
    return guarded([&] {
      std::memcpy(&present("options", options), &defaults, checked("size", size));
      options->size = size;
    });
  }

  /// Fields that an older caller lacks keep their defaults.
  Options read(const Options* given) const {
    Options all = defaults;
    if (given != nullptr) std::memcpy(&all, given, checked("options.size", given->size));
    return all;
  }
};

/// C's constants have the values of C++'s enumerators, up to `last`.
template <class Enum>
Enum choice(const char* name, std::int64_t value, Enum last) {
  return static_cast<Enum>(runtime::Limit{name, 0, static_cast<std::int64_t>(last)}.check(value));
}

Kind kind_of(std::int32_t kind);
Execution execution_of(std::int32_t threads);
Numbers numbers_of(const char* name, const double* first, std::int64_t count);

inline Outputs<double> rows_of(std::int64_t columns, double* out, double* brownian) {
  return {{out, columns}, {brownian, columns}};
}

}  // namespace haarfbm::c_api
