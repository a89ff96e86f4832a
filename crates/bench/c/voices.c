/* The time that each block takes when many voices play at once, and the memory of a voice. */
#include <malloc.h>

#include "voice.h"

enum { VOICES = 32, BLOCKS = 10 * RATE / BLOCK, ROUNDS = 5 };

static size_t heap_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/* Plays all voices from different places, lowers `times` to each block's, and returns the bytes of a voice.
 * Voices that start `together` come to the ends of their chunks at once. */
static size_t play_all(voice **voices, int together, double *times)
{
    const size_t before = heap_bytes();
    for (int i = 0; i < VOICES; i++) {
        const uint64_t frame = random_frame(voices[i], i) / 2;
        start(voices[i]);
        seek(voices[i], together ? frame - frame % BITPACK_CHUNK_FRAMES : frame);
    }
    for (int block = 0; block < BLOCKS; block++)
        TIME(times[block], for (int i = 0; i < VOICES; i++) play(voices[i], BLOCK));
    const size_t bytes = (heap_bytes() - before) / VOICES;
    for (int i = 0; i < VOICES; i++)
        stop(voices[i]);
    return bytes;
}

/* The arguments are a name for the row, the seconds of audio, and the file. */
int main(int argc, char **argv)
{
    static double times[2][BLOCKS];
    double sum = 0, worst[2] = {0};
    voice *voices[VOICES];
    size_t bytes = 0;
    REQUIRE(argc == 4);
    for (int i = 0; i < VOICES; i++)
        voices[i] = open_voice(argv[3], (uint64_t)atoi(argv[2]) * RATE);
    for (int round = 0; round < 2 * ROUNDS; round++)
        bytes = play_all(voices, round % 2, times[round % 2]);
    for (int block = 0; block < BLOCKS; block++) {
        sum += times[0][block];
        for (int together = 0; together < 2; together++)
            worst[together] = times[together][block] > worst[together] ? times[together][block] : worst[together];
    }
    printf("| %s | %.2f | %.2f | %.2f | %.0f KB |\n", argv[1], 1e3 * sum / BLOCKS, 1e3 * worst[0], 1e3 * worst[1], bytes / 1e3);
    return 0;
}
