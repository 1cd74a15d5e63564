# Compiles each folder's sources as one, since parsing the same headers again is most of the cost of a small file. So
# the names in a folder's unnamed namespaces must differ. Highway compiles a kernel file once for each target, and
# needs it alone.
function(ebb_join_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${EBB_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    file(STRINGS ${source} is_kernel REGEX "HWY_TARGET_INCLUDE" LIMIT_COUNT 1)
    if(NOT is_kernel)
      get_filename_component(folder ${source} DIRECTORY)
      string(REPLACE "/" "_" group ${folder})
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# ebb_layer(<folder> [USES <layer>...] [SEES <header>...] [LINKS <library>...] [EXCEPT <path>...])
#
# Makes the target ebb_<folder> from the folder's sources. The source root is on no include path: a layer gets
# a directory of links to its own folder and to the headers that it SEES, and inherits those of the layers that
# it USES. So an include that breaks the layering does not compile.
function(ebb_layer folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;SEES;LINKS;EXCEPT")
  string(REPLACE "/" "_" name ${folder})
  set(view ${PROJECT_BINARY_DIR}/layers/${name})
  foreach(path ${folder} ${arg_SEES})
    get_filename_component(parent ${view}/${path} DIRECTORY)
    file(MAKE_DIRECTORY ${parent})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${path} ${view}/${path} SYMBOLIC)
  endforeach()

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${folder}/*.cc)
  foreach(path ${arg_EXCEPT})
    list(FILTER sources EXCLUDE REGEX "^${folder}/${path}(/|$)")
  endforeach()
  list(TRANSFORM arg_USES REPLACE "/" "_")
  list(TRANSFORM arg_USES PREPEND ebb_)

  if(NOT sources)
    add_library(ebb_${name} INTERFACE)
    target_include_directories(ebb_${name} INTERFACE ${view})
    target_link_libraries(ebb_${name} INTERFACE ${arg_USES})
    return()
  endif()
  add_library(ebb_${name} STATIC ${sources})
  ebb_join_by_folder(ebb_${name} ${sources})
  # The layers also go into libebb.so. Hidden symbols keep them out of its interface, and their calls direct.
  set_target_properties(ebb_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_include_directories(ebb_${name} PUBLIC ${view})
  target_link_libraries(ebb_${name} PUBLIC ${arg_USES} PRIVATE ebb_warnings ${arg_LINKS})
endfunction()
