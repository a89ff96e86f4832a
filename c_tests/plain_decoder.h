/* A .bpk decoder that follows docs/chunked-format.md and docs/classic-format.md a bit at a time.
 * It shares no code with the library, so the tests can hold each to the other. */
#ifndef PLAIN_DECODER_H
#define PLAIN_DECODER_H

#include <stddef.h>
#include <stdint.h>

/* The format's tools. The first three are the levels codes, and the next eight the coders. */
enum {
    TOOL_LEVELS = 0,
    TOOL_CODER = 3,
    TOOL_BLOCK_SIZE = 11,
    TOOL_PARTITION_SIZE = 19,
    TOOL_MIXED = 27,
    TOOL_NO_PREDICTOR,
    TOOL_ORDER_32,
    TOOL_COUNT
};

typedef struct {
    uint32_t channels, bits, rate;
    size_t frames, metadata_size;
    /* Both are the caller's to free, even after a failure. */
    int32_t *samples;
    uint8_t *metadata;
    /* A bit for each tool that was met. */
    uint32_t tools;
} plain_audio;

/* Returns whether the stream is valid. */
int plain_decode(const uint8_t *data, size_t size, plain_audio *audio);

uint32_t plain_crc(uint32_t so_far, const uint8_t *bytes, size_t size);

#endif
