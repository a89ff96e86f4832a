# Cargo compiles the libraries to object files, and CMake links those. That gives the shared libraries
# a SONAME, and leaves no Rust symbol in the static ones for a user's link to trip on.
cmake_minimum_required(VERSION 3.21...3.31)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
if(TARGET bitpack::bitpack)
    include(scripts/cmake/found-before.cmake)
    return()
endif()
project(bitpack VERSION ${version} DESCRIPTION "Lossless sample codec for music trackers" LANGUAGES C)

option(BITPACK_BUILD_TESTS "Build the C tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(BITPACK_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(BITPACK_PORTABLE "Leave the vector kernels out of the libraries" OFF)
option(BITPACK_SMALL "Give the classic calls the least code, and less speed" OFF)
set(BITPACK_RUST_TARGET "" CACHE STRING "Rust's name for the target, if not the C compiler's")
set(BITPACK_CARGO_FLAGS "" CACHE STRING "More arguments for cargo, as a list")
set(BITPACK_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
# PATHS are searched last, so the cargo that the user's shell runs comes first.
find_program(BITPACK_CARGO cargo PATHS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin
    NO_CMAKE_FIND_ROOT_PATH)
if(NOT BITPACK_CARGO)
    message(FATAL_ERROR "bitpack's source is built with Rust, and cargo was not found. Install Rust, or set "
        "BITPACK_CARGO to cargo's path. Or use one of the prebuilt archives, which need no Rust, and work with "
        "FetchContent, add_subdirectory and find_package: see ${PROJECT_SOURCE_DIR}/docs/linking.md")
endif()
include(scripts/cmake/rust-target.cmake)
# This is for the C code. Rust is always optimised.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)

set(cargo_flags --release --locked --target-dir "${BITPACK_CARGO_DIR}" ${BITPACK_CARGO_FLAGS})
if(rust_target)
    list(APPEND cargo_flags --target ${rust_target})
endif()
set(features "")
if(BITPACK_SMALL)
    list(APPEND features --features=small)
endif()
if(BITPACK_PORTABLE)
    list(APPEND features --features=portable)
elseif(rust_target MATCHES "^wasm32")
    list(APPEND cargo_flags --config "build.rustflags=['-Ctarget-feature=+simd128']")
endif()
set(tool_links OFF)
if(BITPACK_BUILD_TOOL OR (PROJECT_IS_TOP_LEVEL AND NOT DEFINED BITPACK_BUILD_TOOL))
    include(scripts/cmake/tool-linker.cmake)
endif()
option(BITPACK_BUILD_TOOL "Build the bitpack command" ${tool_links})
# This file is rewritten only when a setting changes, and cargo's work depends on it.
set(settings "${PROJECT_BINARY_DIR}/cargo-settings.cmake")
file(CONFIGURE OUTPUT "${settings}" @ONLY CONTENT [[
set(cargo [=[@BITPACK_CARGO@]=])
set(cargo_flags [=[@cargo_flags@]=])
set(features [=[@features@]=])
set(tool_flags [=[@tool_flags@]=])
]])
# The folder's own name is no pattern, whatever signs it has.
string(REGEX REPLACE "[[*?]" "[\\0]" here "${PROJECT_SOURCE_DIR}")
file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS
    "${here}/src/*.rs" "${here}/crates/*.rs" "${here}/crates/*.toml")

# Adds TARGET, which has cargo make FILE: an OBJECT, or a PROGRAM. An object has the calls of one MEMBER,
# or all of them. Cargo does not run unless FILE is out of date, so `sudo make install` needs no Rust.
function(bitpack_cargo target package kind file member)
    add_custom_command(OUTPUT "${file}"
        COMMAND "${CMAKE_COMMAND}" "-DSETTINGS=${settings}" -DPACKAGE=${package} "-D${kind}=${file}"
            -DMEMBER=${member} -P scripts/cmake/run-cargo.cmake
        DEPENDS ${rust_sources} Cargo.toml Cargo.lock build.rs .cargo/config.toml
            scripts/cmake/run-cargo.cmake "${settings}"
        WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" USES_TERMINAL VERBATIM)
    add_custom_target(${target} ${ARGN} DEPENDS "${file}")
endfunction()

# Adds to LIBRARY the object NAME, which is built once however many libraries have it.
function(bitpack_add_object library name package member)
    set(object "${PROJECT_BINARY_DIR}/${name}${CMAKE_C_OUTPUT_EXTENSION}")
    if(NOT TARGET ${name}_cargo)
        bitpack_cargo(${name}_cargo ${package} OBJECT "${object}" "${member}")
        set_source_files_properties("${object}" PROPERTIES EXTERNAL_OBJECT ON)
    endif()
    target_sources(${library} PRIVATE "${object}")
    add_dependencies(${library} ${name}_cargo)
endfunction()

# MSVC links the C runtime only if a C object names it, and Xcode builds no library without a source.
set(empty_source "${PROJECT_BINARY_DIR}/empty.c")
file(CONFIGURE OUTPUT "${empty_source}" CONTENT "typedef int bitpack_empty;\n")

# A linker takes a member out of a static library only if something is still missing, so beside
# klystron's pack.c it would pass us over in silence. Asking for a symbol that only we define
# brings in the member that has bitunpack, and two codecs are then a link error.
set(our_symbol bitpack_version)
if(APPLE OR (WIN32 AND CMAKE_SIZEOF_VOID_P EQUAL 4))
    set(our_symbol _${our_symbol})
endif()
if(MSVC OR CMAKE_C_SIMULATE_ID STREQUAL "MSVC")
    set(msvc_names ON)
    set(insist LINKER:/INCLUDE:${our_symbol})
    set(insist_flag -Wl,/INCLUDE:${our_symbol})
elseif(EMSCRIPTEN)
    set(insist_flag -Wl,--undefined=${our_symbol})
    set(insist ${insist_flag})
else()
    # Not LINKER:, which Meson would pass on as it is.
    set(insist_flag -Wl,-u,${our_symbol})
    set(insist ${insist_flag})
endif()

# dyld searches a program's rpaths only for a library whose install name starts with @rpath. CMake gives
# that name only if sw_vers shows that macOS has rpaths, and a cross build has no sw_vers.
if(APPLE AND NOT CMAKE_SHARED_LIBRARY_RUNTIME_C_FLAG)
    set(CMAKE_SHARED_LIBRARY_RUNTIME_C_FLAG -Wl,-rpath,)
    set(CMAKE_EXECUTABLE_RUNTIME_C_FLAG -Wl,-rpath,)
endif()

include(scripts/cmake/pkg-config.cmake)
get_property(shared_libraries GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)

# Adds the targets bitpack::NAME and bitpack::NAME_static from a cargo package.
function(bitpack_library name package)
    # A program gets only the members that it needs. The two libraries differ only in their classic calls.
    add_library(${name}_static STATIC "${empty_source}")
    foreach(member classic_unpack classic_pack)
        bitpack_add_object(${name}_static ${name}_${member} ${package} ${member})
    endforeach()
    foreach(member chunked_unpack chunked_pack library)
        bitpack_add_object(${name}_static bitpack_${member} bitpack-c ${member})
    endforeach()
    target_link_options(${name}_static INTERFACE ${insist})
    if(NOT msvc_names)
        set_target_properties(${name}_static PROPERTIES OUTPUT_NAME ${name})
    endif()
    if(shared_libraries AND NOT EMSCRIPTEN)
        # Members have some code in common, so the shared library is one object of its own.
        add_library(${name} SHARED "${empty_source}")
        bitpack_add_object(${name} ${name} ${package} "")
        set_target_properties(${name} PROPERTIES VERSION ${PROJECT_VERSION}
            SOVERSION ${PROJECT_VERSION_MAJOR} WINDOWS_EXPORT_ALL_SYMBOLS ON)
        if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
            target_link_options(${name} PRIVATE LINKER:--gc-sections)
            # A plugin that links the static library does not export our functions as its own.
            set(hide "-Wl,--exclude-libs,lib${name}.a")
            target_link_options(${name}_static INTERFACE ${hide})
        elseif(MINGW)
            # Or 64-bit division would come from a DLL of MinGW's.
            target_link_options(${name} PRIVATE -static-libgcc)
        endif()
    else()
        # Both names exist everywhere, so a user's CMakeLists.txt needs no case for this platform.
        add_library(${name} INTERFACE)
        target_link_libraries(${name} INTERFACE ${name}_static)
    endif()
    foreach(target ${name} ${name}_static)
        add_library(bitpack::${target} ALIAS ${target})
        target_include_directories(${target} INTERFACE
            "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
            "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
    endforeach()

    if(BITPACK_INSTALL)
        install(TARGETS ${name} ${name}_static EXPORT bitpack)
        install(FILES include/${name}.h TYPE INCLUDE)
        bitpack_install_pkg_config(${name} "${insist_flag}" "${hide}")
    elseif(NOT PROJECT_IS_TOP_LEVEL)
        # Each library takes several runs of cargo, so only those that something links are built.
        set_target_properties(${name} ${name}_static PROPERTIES EXCLUDE_FROM_ALL ON)
    endif()
endfunction()

bitpack_library(bitpack bitpack-c)
bitpack_library(bitpack_klystron bitpack-klystron)

if(BITPACK_BUILD_TOOL)
    set(tool "${PROJECT_BINARY_DIR}/bin/bitpack${CMAKE_EXECUTABLE_SUFFIX}")
    file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
    bitpack_cargo(bitpack_tool bitpack-cli PROGRAM "${tool}" "" ALL)
    if(BITPACK_INSTALL)
        install(PROGRAMS "${tool}" TYPE BIN)
        install(FILES notices/tool.txt DESTINATION "${CMAKE_INSTALL_DOCDIR}/notices")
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
    install(FILES notices/libraries.txt DESTINATION "${CMAKE_INSTALL_DOCDIR}/notices")
    if(PROJECT_IS_TOP_LEVEL)
        # The pages link to the headers, and to the plain model of the scheme.
        install(FILES README.md TYPE DOC)
        install(DIRECTORY docs examples include TYPE DOC PATTERN ".*" EXCLUDE)
        install(FILES crates/core/src/classic/model.rs DESTINATION "${CMAKE_INSTALL_DOCDIR}/crates/core/src/classic")
        # Only an archive has these, since they would be stray files in a prefix such as /usr/local.
        configure_file(scripts/cmake/archive.cmake.in archive/CMakeLists.txt @ONLY)
        install(FILES "${PROJECT_BINARY_DIR}/archive/CMakeLists.txt" DESTINATION . COMPONENT archive EXCLUDE_FROM_ALL)
        install(FILES scripts/cmake/c-target.cmake scripts/cmake/found-before.cmake
            DESTINATION "${package_dir}" COMPONENT archive EXCLUDE_FROM_ALL)
        set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};bitpack;ALL;/;${PROJECT_BINARY_DIR};bitpack;archive;/")
        set(CPACK_GENERATOR TGZ)
        set(CPACK_STRIP_FILES ON)
        include(CPack)
    endif()
endif()

if(BITPACK_BUILD_TESTS)
    enable_testing()
    add_subdirectory(c_tests)
endif()
