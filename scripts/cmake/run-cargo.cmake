# Runs cargo for CMakeLists.txt, which calls this only when a source or a setting has changed.
#   SETTINGS   the file that sets cargo, cargo_flags, features and tool_flags
#   PACKAGE    the package to build
#   MEMBER     which member of a static library to build, or nothing for all its calls
#   OBJECT     where a library's object file goes, or
#   PROGRAM    where the tool goes
cmake_minimum_required(VERSION 3.21)
include("${SETTINGS}")

# Make does not hand its job server to a custom command, and cargo would warn of that.
unset(ENV{MAKEFLAGS})
unset(ENV{MFLAGS})

if(OBJECT)
    # Cargo does not track the object, and would leave an old one there whenever it found the rest
    # up to date. build.rs watches this variable, so a new value has the compiler write it again.
    string(RANDOM LENGTH 16 build_id)
    set(ENV{BITPACK_BUILD_ID} ${build_id})
    set(ENV{BITPACK_MEMBER} ${MEMBER})
    # Only these settings give one fast object that needs nothing but the C runtime. On the command line
    # they outrank the user's own, except for this variable. They are spelt as in Cargo.toml, or cargo
    # would compile every dependency again for the tool.
    set(ENV{CARGO_INCREMENTAL} 0)
    file(REMOVE "${OBJECT}")
    # rustc splits --emit at commas, so an object whose path has one goes by way of a temporary file.
    set(emitted "${OBJECT}")
    if(OBJECT MATCHES ",")
        find_path(temporary . PATHS ENV TMPDIR ENV TEMP /tmp NO_DEFAULT_PATH REQUIRED)
        set(emitted "${temporary}/bitpack-${build_id}.o")
    endif()
    execute_process(COMMAND "${cargo}" rustc ${cargo_flags} -p ${PACKAGE} ${features}
        --config profile.release.lto=true --config "profile.release.panic='abort'"
        --config profile.release.codegen-units=1 --config profile.release.opt-level=3
        --crate-type staticlib -- "--emit=obj=${emitted}"
        COMMAND_ERROR_IS_FATAL ANY)
    if(NOT EXISTS "${emitted}")
        message(FATAL_ERROR "rustc wrote no object: does RUSTFLAGS set lto or codegen-units?")
    elseif(NOT emitted STREQUAL OBJECT)
        file(COPY_FILE "${emitted}" "${OBJECT}")
        file(REMOVE "${emitted}")
    endif()
else()
    # The user's settings decide where cargo puts the tool, so cargo is asked.
    execute_process(COMMAND "${cargo}" rustc ${cargo_flags} -p ${PACKAGE} --bin bitpack
        --message-format json-render-diagnostics -- ${tool_flags}
        OUTPUT_VARIABLE messages COMMAND_ERROR_IS_FATAL ANY)
    string(REGEX MATCH "\"executable\":\"([^\"\\\\]|\\\\.)*\"" field "${messages}")
    string(JSON built GET "{${field}}" executable)
    file(COPY_FILE "${built}" "${PROGRAM}")
endif()
