/* Seeks and loops in a long file, as .bpk and as FLAC. */
#include "voice.h"

enum { SEEKS = 1000, ROUNDS = 5, TURNS = 10, PLAYED = 600 * RATE };

/* A decoder is new for each `seeks_each`. */
static void seeks(voice *it, int seeks_each)
{
    for (int number = 0; number < SEEKS;) {
        start(it);
        do {
            seek(it, random_frame(it, number));
            play(it, BLOCK);
        } while (++number % seeks_each);
        stop(it);
    }
}

static void straight(voice *it, size_t frames)
{
    start(it);
    play(it, frames);
    stop(it);
}

/* Plays PLAYED frames of audio from all over the file: TURNS times round each loop. */
static void loops(voice *it, size_t loop_frames)
{
    start(it);
    for (size_t played = 0, number = 0; played < PLAYED; played += loop_frames * TURNS, number++)
        for (int turn = 0; turn < TURNS; turn++) {
            seek(it, random_frame(it, number) / 2);
            play(it, loop_frames);
        }
    stop(it);
}

/* The arguments are a name for the row that starts with the minutes of audio, the .bpk file and the FLAC file. Prints a row of the table. */
int main(int argc, char **argv)
{
    REQUIRE(argc == 4);
    const uint64_t frames = (uint64_t)atoi(argv[1]) * 60 * RATE;
    /* Each of the first three counts the bytes of one kind of seek. */
    voice *bpk = open_voice(argv[2], frames), *fresh = open_voice(argv[2], frames), *flac = open_voice(argv[3], frames);
    voice *other_bpk = open_voice(argv[2], frames), *other_flac = open_voice(argv[3], frames);
    const size_t whole = 25 * 60 * RATE;
    double chunks = 0, opening = 0, later = 0, first = 0, theirs = 0, our_loop = 0, their_loop = 0;
    for (int round = 0; round < ROUNDS; round++) {
        TIME(chunks, straight(other_bpk, whole));
        TIME(opening, for (int i = 0; i < SEEKS; i++) straight(other_bpk, BLOCK));
        TIME(later, seeks(bpk, SEEKS));
        TIME(first, seeks(fresh, 1));
        TIME(theirs, seeks(flac, SEEKS));
        TIME(our_loop, loops(other_bpk, 2 * RATE));
        TIME(their_loop, loops(other_flac, 2 * RATE));
    }
    const double chunk = chunks / whole * BITPACK_CHUNK_FRAMES, kb = 1e3 * SEEKS * ROUNDS, us = 1e6 / SEEKS;
    const double once = chunks / whole * PLAYED;
    printf("| %s | %.0f | %.0f (%.1fx), %.0f KB | %.0f, %.0f KB | %.0f | %.0f (%.1fx), %.0f KB | %.2fx | %.2fx |\n", argv[1],
           1e6 * chunk, later * us, later / SEEKS / chunk, bpk->bytes_read / kb, theirs * us, flac->bytes_read / kb,
           opening * us, first * us, first / opening, fresh->bytes_read / kb, our_loop / once, our_loop / their_loop);
    return 0;
}
