// Python's enums are IntEnums, and cross as plain integers. pybind11's own conversion would add a
// fifth to a short call, and its older enum_ a third to the time of compiling.
#pragma once

#include <pybind11/native_enum.h>
#include <pybind11/pybind11.h>

#include <type_traits>

namespace pybind11::detail {

template <class Enum>
struct type_caster_enum_type_enabled<Enum, std::enable_if_t<std::is_enum_v<Enum>>>
    : std::false_type {};

template <class Enum>
struct type_caster<Enum, std::enable_if_t<std::is_enum_v<Enum>>> {
  PYBIND11_TYPE_CASTER(Enum, const_name("int"));

  bool load(handle source, bool /*convert*/) {
    value = static_cast<Enum>(source.cast<std::underlying_type_t<Enum>>());
    return true;
  }
  static handle cast(Enum member, return_value_policy /*policy*/, handle /*parent*/) {
    return PyLong_FromLong(static_cast<long>(member));
  }
};

}  // namespace pybind11::detail
