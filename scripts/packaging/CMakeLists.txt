# A user's project. ROUTE says how it gets bitpack, and FROM says from where.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(ROUTE STREQUAL "find_package")
    find_package(bitpack 1.0 REQUIRED PATHS "${FROM}" NO_DEFAULT_PATH)
else()
    # bitpack itself, or a folder that fetches it.
    add_subdirectory("${FROM}" bitpack)
endif()
if(TARGET bitpack_tool OR TARGET golden-bitpack)
    message(FATAL_ERROR "A user of the library got the tool or the tests")
endif()

enable_testing()
foreach(library bitpack bitpack_static bitpack_klystron bitpack_klystron_static)
    add_executable(use_${library} consumer.c)
    target_compile_options(use_${library} PRIVATE -Wall -Wextra -Werror)
    target_link_libraries(use_${library} PRIVATE bitpack::${library})
    if(library MATCHES klystron)
        target_compile_definitions(use_${library} PRIVATE KLYSTRON)
    endif()
    add_test(NAME ${library} COMMAND use_${library})
endforeach()

install(TARGETS use_bitpack)

add_library(plugin MODULE consumer.c)
target_link_libraries(plugin PRIVATE bitpack::bitpack_static)
