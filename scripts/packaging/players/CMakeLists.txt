# Programs that call ever more of the static library, with no linker flag of their own.
cmake_minimum_required(VERSION 3.21)
project(players C)
find_package(bitpack REQUIRED)

set(ours bitpack::bitpack_klystron_static)
set(list "")

# Adds a program NAME that makes the CALLS of player.c, and links the rest.
macro(player name calls)
    add_executable(${name} player.c)
    target_compile_definitions(${name} PRIVATE ${calls})
    target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:${ours},INTERFACE_INCLUDE_DIRECTORIES>)
    target_link_libraries(${name} PRIVATE ${ARGN})
    string(APPEND list "${name} $<TARGET_FILE:${name}>\n")
endmacro()

player(nothing NOTHING)
player(bitunpack BITUNPACK ${ours})
player(classic CLASSIC ${ours})
player(wave WAVE ${ours})
player(readers "READERS;WAVE;BITUNPACK" ${ours})
# With no guard to bring it, the linker must still find the member that the readers borrow from.
player(readers_by_file READERS $<TARGET_FILE:${ours}>)
file(GENERATE OUTPUT players.txt CONTENT "${list}")
