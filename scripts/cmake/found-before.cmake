# A program can have only one bitpack. If a parent project has found one, its targets serve in place of those
# of this copy, which has the given `version`.
if(bitpack_VERSION AND bitpack_VERSION VERSION_LESS version)
    message(FATAL_ERROR "This is bitpack ${version}, but the project has already found the older ${bitpack_VERSION} "
        "in ${bitpack_DIR}, and can use only one. Remove that find_package(bitpack), or install ${version}.")
endif()
message(STATUS "Using the bitpack that was found before, in ${bitpack_DIR}")
