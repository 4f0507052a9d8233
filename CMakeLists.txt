# Builds zippy_host, the runtime and the Node-API host that every addon holds. With ZIPPY_MODULE_DIR it also builds
# addon.node from the generated C in that folder. docs/builds.md has the commands.
cmake_minimum_required(VERSION 3.19)
project(zippy LANGUAGES C CXX)

set(ZIPPY_MODULE_DIR "" CACHE PATH "A folder of generated C to build into an addon")
set(ZIPPY_EXTRA_FLAGS "" CACHE STRING "A list of flags for all code, such as -fsanitize=address")

set(template "${CMAKE_CURRENT_SOURCE_DIR}/addon-template")
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Flags come from flags.json alone, which node-gyp and direct calls of the compiler share.
file(READ "${template}/flags.json" flags_json)
foreach(group all c cxx generated mingw msvc release debug defines)
  string(JSON count LENGTH "${flags_json}" ${group})
  math(EXPR last "${count} - 1")
  foreach(index RANGE ${last})
    string(JSON flag GET "${flags_json}" ${group} ${index})
    list(APPEND flags_${group} "${flag}")
  endforeach()
endforeach()
if(MSVC)
  set(CMAKE_C_STANDARD 11)
  set(CMAKE_CXX_STANDARD 17)
  # The C and C++ libraries go inside the addon, so that it needs no redistributable.
  set(CMAKE_MSVC_RUNTIME_LIBRARY "MultiThreaded$<$<CONFIG:Debug>:Debug>")
  set(flags_generated /we4013 /we4047)
  add_compile_options(${flags_msvc} "/FI${template}/link/prelude.h")
else()
  foreach(language C CXX)
    set(CMAKE_${language}_FLAGS_RELEASE "")
    set(CMAKE_${language}_FLAGS_DEBUG "")
  endforeach()
  add_compile_options(
    ${flags_all}
    "$<$<BOOL:${MINGW}>:${flags_mingw}>"
    "$<IF:$<CONFIG:Debug>,${flags_debug},${flags_release}>"
    "$<$<COMPILE_LANGUAGE:C>:${flags_c}>"
    "$<$<COMPILE_LANGUAGE:CXX>:${flags_cxx}>"
    "SHELL:-include \"${template}/link/prelude.h\"")
endif()
add_compile_options(${ZIPPY_EXTRA_FLAGS})

# cmake-js supplies this. Under plain CMake, Node finds the two packages of headers.
if(NOT CMAKE_JS_INC)
  execute_process(
    COMMAND node --print "['node-api-headers/include/node_api.h', 'node-addon-api/napi.h'].map((header) => path.dirname(require.resolve(header))).join(';')"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    OUTPUT_VARIABLE CMAKE_JS_INC OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()

# The host comes first: it takes longest, and the runtime compiles beside it.
file(GLOB host_sources "${template}/host/*.cc")
file(GLOB runtime_sources "${template}/runtime/*.c")
add_library(zippy_host STATIC ${host_sources} ${runtime_sources})
target_include_directories(zippy_host PUBLIC "${template}/include" ${CMAKE_JS_INC})
target_compile_definitions(zippy_host PUBLIC ${flags_defines})

# Each of these saves a second of the first build, and costs a call nothing. <windows.h> does not mix with our C.
if(NOT WIN32)
  set_target_properties(zippy_host PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(${host_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_compile_definitions(zippy_host PRIVATE _GNU_SOURCE)
endif()
if(NOT MSVC)
  set_source_files_properties(${host_sources} PROPERTIES COMPILE_OPTIONS "$<$<NOT:$<CONFIG:Debug>>:-O1>")
endif()

# host/windows.cc looks these up. Those that Electron forbids are left out, so that using one fails to link.
if(WIN32)
  find_path(node_api_folder node_api.h PATHS ${CMAKE_JS_INC} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(READ "${node_api_folder}/js_native_api.h" engine_header)
  file(READ "${node_api_folder}/node_api.h" node_header)
  string(REGEX MATCHALL "NAPI_CDECL[ \r\n]+(napi|node_api)_[a-z0-9_]+\\(" functions "${engine_header}${node_header}")
  list(TRANSFORM functions REPLACE "NAPI_CDECL[ \r\n]+(.+)\\(" "ZPY_NODE_API(\\1)\n")
  list(FILTER functions EXCLUDE REGEX "create_external")
  list(REMOVE_DUPLICATES functions)
  file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/node_api_functions.h" ${functions})
  target_include_directories(zippy_host PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
endif()

if(ZIPPY_MODULE_DIR)
  file(GLOB module_sources "${ZIPPY_MODULE_DIR}/*.c")
  add_library(addon MODULE ${module_sources})
  # The generator expression keeps Visual Studio and Xcode from adding a folder for the configuration.
  set_target_properties(addon PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY "$<1:${CMAKE_CURRENT_BINARY_DIR}>")
  target_compile_options(addon PRIVATE ${flags_generated})
  target_link_libraries(addon PRIVATE zippy_host)
  target_link_options(addon PRIVATE ${ZIPPY_EXTRA_FLAGS})
  # Nothing in the module refers to the entry point, so the linker must be told to take it from the library.
  if(MSVC)
    target_link_options(addon PRIVATE /INCLUDE:napi_register_module_v1 /Brepro)
  elseif(MINGW)
    target_link_options(addon PRIVATE "LINKER:-u,napi_register_module_v1" -static)
  elseif(APPLE)
    target_link_options(addon PRIVATE "LINKER:-u,_napi_register_module_v1" "LINKER:-undefined,dynamic_lookup")
  else()
    target_link_options(addon PRIVATE "LINKER:-u,napi_register_module_v1" -pthread)
    if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|aarch64)$")
      target_sources(addon PRIVATE "${template}/link/rebind.c")
      target_link_options(addon PRIVATE "LINKER:-z,initfirst")
    endif()
    target_link_libraries(addon PRIVATE m)
  endif()
endif()
