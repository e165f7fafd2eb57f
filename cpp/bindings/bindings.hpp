// What the binding files share: arrays and integers in, and running without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include <haarfbm/haarfbm.hpp>

#include "enums.hpp"
#include "runtime/checks/arguments.hpp"

namespace haarfbm::bindings {

namespace py = pybind11;

using Doubles = py::array_t<double, py::array::c_style>;
using Shape = std::vector<py::ssize_t>;

void bind_bergomi(py::module_& module);
void bind_blocks(py::module_& module);
void bind_data(const py::module_& module);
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

inline std::int64_t size_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::int64_t{1}, std::multiplies());
}

/// Calls `work` for each series of a batch, on the library's threads and without the GIL. The first
/// refusal is thrown, with that series' index, or else its text is returned if the work `goes_on`.
std::string for_each_series(const Shape& shape, const std::function<void(std::int64_t)>& work,
                            const py::object& threads, const py::object& progress = py::none(),
                            bool goes_on = false);

/// What `make(execution)` returns, found without the GIL.
template <class Make>
auto made_by(const Make& make, const py::object& threads = py::none()) {
  std::unique_ptr<decltype(make(Execution{}))> result;
  run(threads, [&](const Execution& execution) {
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

inline Doubles array_of(const std::vector<double>& numbers) {
  return Doubles(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

inline Rows<const double> rows_to_read(const py::array_t<double, 0>& array, std::int64_t columns) {
  if (array.ndim() != 2 || array.shape(1) != columns)
    throw py::value_error("input has the wrong shape");
  return {array.data(), array.strides(0) / array.itemsize(), array.strides(1) / array.itemsize()};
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

/// In the arrays' own precision.
inline AnyOutputs outputs_of(std::int64_t rows, std::int64_t columns, const py::object& path,
                             const py::object& brownian) {
  if (py::array_t<float, 0>::check_(path.is_none() ? brownian : path))
    return {rows_of<float>(path, rows, columns), rows_of<float>(brownian, rows, columns)};
  return {rows_of<double>(path, rows, columns), rows_of<double>(brownian, rows, columns)};
}

/// `value(i)` for each i below `count`.
Doubles tabulated(py::ssize_t count, const std::function<double(std::int64_t)>& value);

}  // namespace haarfbm::bindings
