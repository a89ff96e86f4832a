# Finds the Rust target that goes with the C compiler, or stops. A static library would otherwise be
# made, with no complaint, of objects that cannot be linked together.
include("${CMAKE_CURRENT_LIST_DIR}/c-target.cmake")

# Sets RESULT to the row of TABLE that a Rust TARGET fits, or to "unknown".
function(bitpack_row_of_rust result table target)
    set(${result} unknown PARENT_SCOPE)
    foreach(row IN LISTS ${table})
        string(REGEX MATCH "${row_pattern}" row "${row}")
        set(name ${CMAKE_MATCH_1})
        if(target MATCHES "${CMAKE_MATCH_2}")
            set(${result} ${name} PARENT_SCOPE)
            return()
        endif()
    endforeach()
endfunction()

# Sets `fit` to how a Rust TARGET goes with the C compiler: it is the SAME, it LINKS, or NONE.
function(bitpack_fit target)
    bitpack_row_of_rust(processor processors "${target}")
    bitpack_row_of_rust(system systems "${target}")
    set(both "${system} ${c_system}")
    set(links OFF)
    if(NOT processor MATCHES "^(${c_processor}|unknown)$")
    elseif("${processor}-${system}" STREQUAL c_target AND NOT c_target MATCHES "^unknown|unknown$")
        set(fit SAME PARENT_SCOPE)
        return()
    elseif(both MATCHES "windows.*windows")
        # Each ABI has its own function for large stack frames, which the other's runtime mostly lacks.
        set(function __chkstk)
        if(system MATCHES gnu AND NOT processor STREQUAL "aarch64")
            set(function ___chkstk_ms)
        endif()
        if(processor STREQUAL "i686")
            string(SUBSTRING ${function} 1 -1 function)
        endif()
        file(WRITE "${probes}/abi.c" "void ${function}(void);\nint main(void) { ${function}(); return 0; }\n")
        set(CMAKE_TRY_COMPILE_TARGET_TYPE EXECUTABLE)
        try_compile(BITPACK_PROBE "${probes}" "${probes}/abi.c"
            CMAKE_FLAGS "-DCMAKE_C_STANDARD_LIBRARIES=${CMAKE_C_STANDARD_LIBRARIES}")
        set(links ${BITPACK_PROBE})
    elseif(both MATCHES "linux.*linux|apple.*apple" OR NOT system MATCHES "windows|linux|apple")
        set(links ON)
    endif()
    if(links)
        set(fit LINKS PARENT_SCOPE)
    else()
        set(fit NONE PARENT_SCOPE)
    endif()
endfunction()

# Sets RESULT to what the rustc that cargo runs prints for the further arguments.
function(bitpack_ask_rustc result)
    get_filename_component(beside_cargo "${BITPACK_CARGO}" DIRECTORY)
    find_program(bitpack_rustc NAMES "$ENV{RUSTC}" rustc PATHS "${beside_cargo}" NO_CACHE NO_CMAKE_FIND_ROOT_PATH)
    execute_process(COMMAND "${bitpack_rustc}" ${ARGN} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
        OUTPUT_VARIABLE output OUTPUT_STRIP_TRAILING_WHITESPACE)
    set(${result} "${output}" PARENT_SCOPE)
endfunction()

# Sets `rust_target` to what cargo must be told to build for, which is nothing if its default serves.
# Also sets `c_processor` and `c_target`.
function(bitpack_find_rust_target)
    if(APPLE AND CMAKE_OSX_ARCHITECTURES MATCHES ";")
        message(FATAL_ERROR "bitpack is built for one processor at a time. Build it once for each of "
            "CMAKE_OSX_ARCHITECTURES, and join the libraries with lipo: see docs/linking.md")
    endif()
    bitpack_find_c_target(C)
    set(c_processor ${c_processor} PARENT_SCOPE)
    set(c_target ${c_target} PARENT_SCOPE)

    set(rust_target "${BITPACK_RUST_TARGET}" PARENT_SCOPE)
    set(named "${BITPACK_RUST_TARGET}")
    if(BITPACK_CARGO_FLAGS MATCHES "--target[;=]([^;]+)")
        set(named "${CMAKE_MATCH_1}")
    endif()
    if(named)
        bitpack_fit("${named}")
        if(fit STREQUAL "NONE")
            message(FATAL_ERROR "${CMAKE_C_COMPILER} does not build for ${named}, but for ${c_target}. "
                "Leave the Rust target out, or name another C compiler, in a new build folder")
        endif()
        return()
    endif()

    set(default "$ENV{CARGO_BUILD_TARGET}")
    if(NOT default)
        execute_process(COMMAND "${BITPACK_CARGO}" -vV WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
            OUTPUT_VARIABLE about COMMAND_ERROR_IS_FATAL ANY)
        string(REGEX REPLACE ".*host: ([^\r\n]+).*" "\\1" default "${about}")
    endif()
    bitpack_fit("${default}")
    set(default_fit ${fit})
    if(default_fit STREQUAL "SAME" AND NOT CMAKE_CROSSCOMPILING)
        return()
    endif()

    bitpack_ask_rustc(sysroot --print sysroot)
    bitpack_ask_rustc(targets --print target-list)
    string(REGEX MATCHALL "[^\r\n]+" targets "${targets}")
    # A name that is not among Rust's leaves something open, such as how 32-bit ARM passes floats.
    list(FILTER targets INCLUDE REGEX "^${c_target}(llvm)?$")
    if(c_target MATCHES "linux-gnu$" AND targets)
        list(APPEND targets ${c_processor}-unknown-linux-musl)
    endif()
    foreach(target IN LISTS targets)
        if(IS_DIRECTORY "${sysroot}/lib/rustlib/${target}/lib" OR BITPACK_CARGO_FLAGS MATCHES "build-std")
            set(rust_target ${target} PARENT_SCOPE)
            return()
        endif()
    endforeach()

    if(NOT default_fit STREQUAL "NONE" AND NOT CMAKE_CROSSCOMPILING)
        return()
    elseif(targets)
        if(CMAKE_C_COMPILER_ID MATCHES "Clang" AND "${c_target}llvm" IN_LIST targets)
            set(targets ${c_target}llvm)
        endif()
        list(GET targets 0 target)
        message(FATAL_ERROR "${CMAKE_C_COMPILER} builds for ${target}, and Rust has no library for that. Type:\n"
            "  rustup target add ${target}\n  cmake \"${CMAKE_BINARY_DIR}\"\n")
    endif()
    message(FATAL_ERROR "${CMAKE_C_COMPILER} does not build for Rust's default, ${default}. "
        "Find its TARGET with the first line, and type the others:\n  rustc --print target-list\n"
        "  rustup target add TARGET\n  cmake \"${CMAKE_BINARY_DIR}\" -DBITPACK_RUST_TARGET=TARGET\n")
endfunction()

bitpack_find_rust_target()
