# Stops if the C compiler builds for another processor or system than BITPACK_RUST_TARGET. A static
# library would otherwise be made, with no complaint, of objects that cannot be linked together.
function(bitpack_check_target)
    # Each pattern of Rust's names, and the macros of which a C compiler for it defines one.
    set(rules
        "^x86_64=__x86_64__,_M_X64" "^i[3-6]86=__i386__,_M_IX86" "^(aarch64|arm64)=__aarch64__,_M_ARM64"
        "^(arm[^6]|thumb)=__arm__,_M_ARM" "^wasm32=__wasm32__" "^powerpc=__powerpc__,__POWERPC__"
        "^riscv=__riscv" "^mips=__mips__" "^s390x=__s390x__" "^loongarch=__loongarch__" "^sparc=__sparc__"
        "-windows-=_WIN32" "-apple-=__APPLE__" "-linux-=__linux__")
    set(source "typedef int bitpack_matches;\n")
    foreach(rule ${rules})
        string(REGEX MATCH "^(.*)=(.*)$" rule "${rule}")
        set(pattern "${CMAKE_MATCH_1}")
        string(REPLACE "," " && !defined " macros "${CMAKE_MATCH_2}")
        if(BITPACK_RUST_TARGET MATCHES "${pattern}")
            string(APPEND source "#if !defined ${macros}\n#error bitpack_mismatch\n#endif\n")
        endif()
    endforeach()
    set(folder "${PROJECT_BINARY_DIR}/check-target")
    file(WRITE "${folder}/target.c" "${source}")
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(BITPACK_TARGET_MATCHES "${folder}" "${folder}/target.c" OUTPUT_VARIABLE output)
    if(output MATCHES bitpack_mismatch)
        message(FATAL_ERROR "${CMAKE_C_COMPILER} does not build for ${BITPACK_RUST_TARGET}. "
            "Name a C compiler that does in CMAKE_C_COMPILER, or give a toolchain file, in a new build folder")
    endif()
endfunction()

bitpack_check_target()
