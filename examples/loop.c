/* Plays a loop from a .bpk stream that lies inside a larger file, without loading the stream.
 *
 * Reading waits for the disk, and now and then it unpacks a whole chunk. So a real player calls `fill` on a
 * worker thread, some blocks ahead, and its audio callback only takes the blocks that are ready.
 * A loop that is shorter than a chunk (BITPACK_CHUNK_FRAMES) is best read once into memory instead. */
#include <bitpack.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "files.h"
#include "tone.h"

enum { FRAMES = 200000, LOOP_START = 50000, LOOP_END = 150000, BLOCK = 256, BLOCKS = 2000 };

static int16_t tone[FRAMES];

/* Where a voice's stream is in the file, and how far the voice has read in it. */
typedef struct {
    FILE *file;
    uint64_t start, size, offset;
} region;

/* Each read goes to its own place first, so the voices of one thread can share a FILE.
 * Where `long` has 32 bits, a file of over 2 GiB needs fseeko or _fseeki64. */
static ptrdiff_t read_region(void *user, uint8_t *bytes, size_t capacity)
{
    region *from = user;
    const uint64_t at = from->start + from->offset, left = from->size - from->offset;
    clearerr(from->file);
    if (at > LONG_MAX || fseek(from->file, (long)at, SEEK_SET))
        return -1;
    const ptrdiff_t size = read_bytes(from->file, bytes, left < capacity ? (size_t)left : capacity);
    from->offset += size > 0 ? (uint64_t)size : 0;
    return size;
}

static int seek_in_region(void *user, uint64_t offset)
{
    region *from = user;
    from->offset = offset < from->size ? offset : from->size;
    return 0;
}

/* Fills a block from frame `*position` on, and jumps back at the end of the loop. */
static bitpack_status fill(bitpack_decoder *decoder, int16_t *block, size_t *position)
{
    bitpack_status status = BITPACK_OK;
    for (size_t filled = 0; filled < BLOCK && status == BITPACK_OK;) {
        const size_t room = BLOCK - filled, left = LOOP_END - *position;
        size_t frames = 0;
        status = bitpack_decoder_read_s16(decoder, block + filled, room < left ? room : left, &frames, NULL);
        if (status == BITPACK_OK && frames == 0)
            return BITPACK_ERROR_OUT_OF_RANGE; /* The audio ends before the loop does. */
        filled += frames;
        *position += frames;
        if (*position == LOOP_END) {
            status = bitpack_decoder_seek(decoder, LOOP_START, NULL);
            *position = LOOP_START;
        }
    }
    return status;
}

static bitpack_status play(region *from, int *wrong_blocks)
{
    int16_t block[BLOCK];
    size_t position = 0;
    bitpack_decoder *decoder = NULL;
    bitpack_status status = bitpack_decoder_new(read_region, NULL, from, &decoder, NULL, NULL);
    /* Nothing allocates after this call. */
    if (status == BITPACK_OK)
        status = bitpack_decoder_set_seek(decoder, seek_in_region, from->size);
    for (int i = 0; i < BLOCKS && status == BITPACK_OK; i++) {
        const int16_t expected = tone[position];
        status = fill(decoder, block, &position);
        *wrong_blocks += status == BITPACK_OK && block[0] != expected;
    }
    bitpack_decoder_free(decoder);
    return status;
}

/* Adds a stream to the file, and notes where it is. */
static bitpack_status save(FILE *file, region *to)
{
    const bitpack_format format = {1, 16, 44100};
    const long start = ftell(file);
    bitpack_encoder *encoder = NULL;
    bitpack_status status = bitpack_encoder_new(&format, FRAMES, NULL, write_bytes, file, &encoder);
    if (status == BITPACK_OK)
        status = bitpack_encoder_write_s16(encoder, tone, FRAMES);
    if (status == BITPACK_OK)
        status = bitpack_encoder_finish(encoder);
    bitpack_encoder_free(encoder);
    *to = (region){file, (uint64_t)start, (uint64_t)(ftell(file) - start), 0};
    return status;
}

int main(void)
{
    const char *name = "example-loop.bank";
    FILE *file = fopen(name, "w+b");
    region streams[3];
    bitpack_status status = BITPACK_OK;
    int wrong_blocks = 0;
    if (!file)
        return 1;
    /* The bank has three streams. The middle one is the tone, and the others are silent. */
    for (int i = 0; i < 3 && status == BITPACK_OK; i++) {
        memset(tone, 0, sizeof tone);
        if (i == 1)
            make_tone(tone, FRAMES);
        status = save(file, &streams[i]);
    }
    make_tone(tone, FRAMES);
    if (status == BITPACK_OK)
        status = play(&streams[1], &wrong_blocks);
    fclose(file);
    remove(name);
    printf("played %d blocks of a loop: %s\n", BLOCKS, bitpack_status_message(status));
    return status != BITPACK_OK || wrong_blocks;
}
