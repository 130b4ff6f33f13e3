# Defines the targets atomic-array::shared and atomic-array::static.
if(TARGET atomic-array::shared)
  return()
endif()

get_filename_component(_aarray_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

# On macOS, CMake gives a program an rpath only if the library's name starts with @rpath/.
if(APPLE)
  set(_aarray_soname "@rpath/@SONAME@")
else()
  set(_aarray_soname "@SONAME@")
endif()

add_library(atomic-array::shared SHARED IMPORTED)
set_target_properties(atomic-array::shared PROPERTIES
  IMPORTED_LOCATION "${_aarray_prefix}/lib/@SONAME@"
  IMPORTED_SONAME "${_aarray_soname}"
  INTERFACE_INCLUDE_DIRECTORIES "${_aarray_prefix}/include")

string(REPLACE " " ";" _aarray_system "@SYSTEM_LIBRARIES@")
add_library(atomic-array::static STATIC IMPORTED)
set_target_properties(atomic-array::static PROPERTIES
  IMPORTED_LOCATION "${_aarray_prefix}/lib/libatomic_array.a"
  INTERFACE_LINK_LIBRARIES "${_aarray_system}"
  INTERFACE_INCLUDE_DIRECTORIES "${_aarray_prefix}/include")

unset(_aarray_prefix)
unset(_aarray_soname)
unset(_aarray_system)
