// What the binding files share: arrays and integers in, and running without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>

#include <haarfbm/haarfbm.hpp>

#include "enums.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::bindings {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style>;

void bind_bergomi(const py::module_& module);
void bind_blocks(py::module_& module);
void bind_data(py::module_& module);
void bind_execution(py::module_& module);
void bind_fit(const py::module_& module);
void bind_law(py::module_& module);
void bind_path(py::module_& module);
void bind_sampler(const py::module_& module);
void bind_search(const py::module_& module);
void bind_series(py::module_& module);
void bind_stream(const py::module_& module);
void bind_tracks(const py::module_& module);

/// A Python int of any size, refused in the core's words if it is out of range.
std::int64_t within(const runtime::Limit& limit, const py::int_& value);

inline Draw draw_of(std::uint64_t key, const py::int_& first, const py::int_& paths) {
  const std::int64_t count = within(runtime::kPaths, paths);
  return {key, within(runtime::first_limit(count), first), count};
}

/// Runs `work` without the GIL, and lets a signal handler's exception end it.
/// `threads` is None or an int.
void run(const py::object& threads, const std::function<void(const Execution&)>& work);

/// The same, and `progress` is told of `done` on the way, unless it is None.
void run_with_progress(const py::object& threads, const py::object& progress,
                       const std::atomic<std::int64_t>& done,
                       const std::function<void(const Execution&)>& work);

/// What `make(execution)` returns, found without the GIL.
template <class Make>
auto made_by(const Make& make) {
  std::unique_ptr<decltype(make(Execution{}))> result;
  run(py::none(), [&](const Execution& execution) {
    result = std::make_unique<decltype(make(execution))>(make(execution));
  });
  return result;
}

/// The fields that the options of a path and of a series share.
template <class Options>
py::class_<Options> batch_options(py::module_& module, const char* name) {
  return py::class_<Options>(module, name)
      .def_readonly("horizon", &Options::horizon)
      .def_readonly("kind", &Options::kind)
      .def_readonly("key", &Options::key)
      .def_readonly("first", &Options::first);
}

inline Numbers numbers_of(const Doubles& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

/// A writeable matrix of exactly this shape and type. None gives empty rows.
template <class T>
Rows<T> rows_of(const py::object& out, std::int64_t rows, std::int64_t columns) {
  if (out.is_none()) return {};
  if (!py::array_t<T, 0>::check_(out)) throw py::type_error("out has the wrong dtype");
  auto array = py::reinterpret_borrow<py::array>(out);
  if (array.ndim() != 2 || array.shape(0) != rows || array.shape(1) != columns) {
    throw py::value_error("out has the wrong shape");
  }
  return {static_cast<T*>(array.mutable_data()), array.strides(0) / array.itemsize(),
          array.strides(1) / array.itemsize()};
}

template <class T>
Outputs<T> outputs_of(std::int64_t rows, std::int64_t columns, const py::object& path,
                      const py::object& brownian) {
  return {rows_of<T>(path, rows, columns), rows_of<T>(brownian, rows, columns)};
}

/// Calls `fill` with outputs of the arrays' own precision.
template <class Fill>
void with_outputs(std::int64_t rows, std::int64_t columns, const py::object& path,
                  const py::object& brownian, const Fill& fill) {
  if (py::array_t<float, 0>::check_(path.is_none() ? brownian : path)) {
    fill(outputs_of<float>(rows, columns, path, brownian));
  } else {
    fill(outputs_of<double>(rows, columns, path, brownian));
  }
}

}  // namespace haarfbm::bindings
