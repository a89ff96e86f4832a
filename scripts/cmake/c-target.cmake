# Finds which processor and system a C or C++ compiler builds for, in the words of Rust's target names. The build
# from source picks Rust's target by that, and a prebuilt archive checks that it is the right one.

# Each row is a part of a Rust target's name, the pattern of all the names that go with it, and how a C
# compiler shows that it builds for that. The first row that fits counts.
set(processors
    "x32=gnux32$=defined __x86_64__ && defined __ILP32__"
    "aarch64=^(aarch64|arm64)=defined __aarch64__ || defined _M_ARM64 || defined _M_ARM64EC"
    "x86_64=^x86_64=defined __x86_64__ || defined _M_X64"
    "i686=^i[3-6]86=defined __i386__ || defined _M_IX86"
    "arm=^(arm|thumb)=defined __arm__ || defined _M_ARM"
    "wasm32=^wasm32=defined __wasm32__"
    "powerpc64le=^powerpc64le=defined __powerpc64__ && defined __LITTLE_ENDIAN__"
    "powerpc64=^powerpc64=defined __powerpc64__"
    "powerpc=^powerpc=defined __powerpc__ || defined __POWERPC__"
    "riscv64gc=^riscv64=defined __riscv && defined __LP64__"
    "riscv32gc=^riscv32=defined __riscv"
    "s390x=^s390x=defined __s390x__"
    "loongarch64=^loongarch=defined __loongarch__"
    "any_mips=^mips=defined __mips__"
    "any_sparc=^sparc=defined __sparc__")
set(systems
    "pc-windows-msvc=-windows-msvc=defined _MSC_VER"
    "pc-windows-gnu=-windows-gnu=defined _WIN32 || defined __CYGWIN__"
    "apple-darwin=-apple-darwin=defined __ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__"
    "apple-other=-apple-=defined __APPLE__"
    "linux-android=-linux-android=defined __ANDROID__"
    "unknown-linux-gnu=-linux-=defined __linux__"
    "unknown-freebsd=-freebsd=defined __FreeBSD__"
    "unknown-emscripten=-emscripten=defined __EMSCRIPTEN__")
set(row_pattern "^([^=]*)=([^=]*)=(.*)$")
set(probes "${PROJECT_BINARY_DIR}/probes")

# Sets RESULT to the row of TABLE that the compiler of LANGUAGE fits, with the user's flags, or to "unknown".
function(bitpack_row_of_c result table language)
    string(TOLOWER ${language} extension)
    set(probe "${probes}/${table}.${extension}")
    list(TRANSFORM ${table} REPLACE "${row_pattern}" "#elif \\3\n#error bitpack_row=\\1\n")
    file(WRITE "${probe}" "#if 0\n" ${${table}} "#else\n#error bitpack_row=unknown\n#endif\n")
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(BITPACK_PROBE "${probes}" "${probe}" OUTPUT_VARIABLE output)
    if(NOT output MATCHES "bitpack_row=([-a-z0-9_]+)")
        message(FATAL_ERROR "${CMAKE_${language}_COMPILER} does not compile ${probe}:\n${output}")
    endif()
    set(${result} ${CMAKE_MATCH_1} PARENT_SCOPE)
endfunction()

# Sets `c_processor`, `c_system`, and `c_target` to both. LANGUAGE is C or CXX.
macro(bitpack_find_c_target language)
    bitpack_row_of_c(c_processor processors ${language})
    bitpack_row_of_c(c_system systems ${language})
    set(c_target ${c_processor}-${c_system})
endmacro()
