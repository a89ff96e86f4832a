# Cargo compiles each library to one object file, and CMake links it. That gives the shared
# libraries a SONAME, and leaves no Rust symbol in the static ones for a user's link to trip on.
cmake_minimum_required(VERSION 3.21...3.31)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(bitpack VERSION ${version} DESCRIPTION "Lossless sample codec for music trackers" LANGUAGES C)

option(BITPACK_BUILD_TOOL "Build the bitpack command" ${PROJECT_IS_TOP_LEVEL})
option(BITPACK_BUILD_TESTS "Build the C tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(BITPACK_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(BITPACK_PORTABLE "Leave the vector kernels out of the libraries" OFF)
set(BITPACK_RUST_TARGET "" CACHE STRING "Rust's name for the target, when cross-compiling")
set(BITPACK_CARGO_FLAGS "" CACHE STRING "More arguments for cargo, as a list")
set(BITPACK_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
find_program(BITPACK_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin"
    NO_CMAKE_FIND_ROOT_PATH)
if(NOT BITPACK_CARGO)
    message(FATAL_ERROR "bitpack is built with Rust: install cargo, or set BITPACK_CARGO to its path")
endif()
if(CMAKE_CROSSCOMPILING AND NOT BITPACK_RUST_TARGET)
    message(FATAL_ERROR "Set BITPACK_RUST_TARGET to cross-compile, e.g. to x86_64-pc-windows-gnu")
endif()
# This is for the C code. Rust is always optimised.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)

# Make does not hand its job server to a custom command, and cargo would warn of that.
set(cargo "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS --unset=MFLAGS "${BITPACK_CARGO}")
set(cargo_flags --release --locked --target-dir "${BITPACK_CARGO_DIR}" ${BITPACK_CARGO_FLAGS})
if(BITPACK_RUST_TARGET)
    list(APPEND cargo_flags --target ${BITPACK_RUST_TARGET})
endif()
set(cargo_output "${BITPACK_CARGO_DIR}/${BITPACK_RUST_TARGET}/release")

# Adds the targets bitpack::NAME and bitpack::NAME_static from a cargo package.
function(bitpack_library name package)
    set(emitted "${cargo_output}/${name}.o")
    set(object "${PROJECT_BINARY_DIR}/${name}${CMAKE_C_OUTPUT_EXTENSION}")
    add_custom_target(${name}_cargo
        COMMAND ${cargo} rustc ${cargo_flags} -p ${package} --crate-type staticlib
            $<$<BOOL:${BITPACK_PORTABLE}>:--features=portable> -- "--emit=obj=${emitted}"
        COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${emitted}" "${object}"
        BYPRODUCTS "${object}"
        WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM COMMAND_EXPAND_LISTS)

    add_library(${name} SHARED "${object}")
    add_library(${name}_static STATIC "${object}")
    set_target_properties(${name} PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} WINDOWS_EXPORT_ALL_SYMBOLS ON)
    if(NOT MSVC)
        set_target_properties(${name}_static PROPERTIES OUTPUT_NAME ${name})
    endif()
    foreach(target ${name} ${name}_static)
        add_library(bitpack::${target} ALIAS ${target})
        add_dependencies(${target} ${name}_cargo)
        set_target_properties(${target} PROPERTIES LINKER_LANGUAGE C)
        target_include_directories(${target} INTERFACE
            "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
            "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
    endforeach()
    if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
        target_link_options(${name} PRIVATE LINKER:--gc-sections)
        # A plugin that links the static library does not export our functions as its own.
        set(hide "-Wl,--exclude-libs,lib${name}.a")
        target_link_options(${name}_static INTERFACE ${hide})
    endif()

    set(pkgconfig_dir "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
    file(RELATIVE_PATH to_headers "${pkgconfig_dir}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
    file(CONFIGURE OUTPUT ${name}.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@to_headers@

Name: @name@
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Cflags: -I${includedir}
Libs: -L${libdir} -l@name@
Libs.private: @hide@
]])
    if(BITPACK_INSTALL)
        install(TARGETS ${name} ${name}_static EXPORT bitpack)
        install(FILES include/${name}.h TYPE INCLUDE)
        install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
    endif()
endfunction()

bitpack_library(bitpack bitpack-c)
bitpack_library(bitpack_klystron bitpack-klystron)

if(BITPACK_BUILD_TOOL)
    set(tool "${cargo_output}/bitpack${CMAKE_EXECUTABLE_SUFFIX}")
    add_custom_target(bitpack_tool ALL
        COMMAND ${cargo} build ${cargo_flags} -p bitpack-cli
        WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM)
    if(BITPACK_INSTALL)
        install(PROGRAMS "${tool}" TYPE BIN)
        install(FILES docs/bitpack.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
    endif()
endif()

if(BITPACK_INSTALL)
    include(CMakePackageConfigHelpers)
    set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/bitpack")
    write_basic_package_version_file(bitpackConfigVersion.cmake COMPATIBILITY SameMajorVersion)
    install(EXPORT bitpack NAMESPACE bitpack:: FILE bitpackConfig.cmake DESTINATION "${package_dir}")
    install(FILES "${PROJECT_BINARY_DIR}/bitpackConfigVersion.cmake" DESTINATION "${package_dir}")
    install(FILES LICENSE TYPE DOC)
    if(PROJECT_IS_TOP_LEVEL)
        set(CPACK_GENERATOR TGZ)
        set(CPACK_STRIP_FILES ON)
        include(CPack)
    endif()
endif()

if(BITPACK_BUILD_TESTS)
    enable_testing()
    add_subdirectory(c_tests)
endif()
