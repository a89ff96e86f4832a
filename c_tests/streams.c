/* The .bpk encoder and decoder. */
#include "support.h"

enum { FRAMES = 2 * BITPACK_CHUNK_FRAMES + 100, PIECE = 999 };

static const bitpack_format mono = {1, 16, 8363};
static uint8_t bytes[3 * FRAMES], metadata_bytes[20];
static tape metadata = {metadata_bytes, sizeof metadata_bytes, 0, 0};

static int keep_metadata(void *user, const uint8_t *piece, size_t size)
{
    (void)user;
    return tape_write(&metadata, piece, size);
}

static size_t encode(const int16_t *samples)
{
    tape to = {bytes, sizeof bytes, 0, 0};
    bitpack_options options = BITPACK_OPTIONS_INIT;
    bitpack_encoder *encoder;
    options.metadata = (const uint8_t *)"head";
    options.metadata_size = 4;
    CHECK(!bitpack_encoder_new(&mono, BITPACK_UNKNOWN_LENGTH, &options, tape_write, &to, &encoder));
    for (size_t at = 0; at < FRAMES; at += PIECE)
        CHECK(!bitpack_encoder_write_s16(encoder, samples + at, FRAMES - at < PIECE ? FRAMES - at : PIECE));
    CHECK(!bitpack_encoder_write_metadata(encoder, (const uint8_t *)"tail", 4));
    CHECK(bitpack_encoder_write_s16(encoder, samples, 1) == BITPACK_ERROR_CLOSED);
    CHECK(!bitpack_encoder_finish(encoder));
    bitpack_encoder_free(encoder);
    return to.at;
}

/* Reads to the end, expecting one error for `damaged` and silence in its place. */
static void decode(const int16_t *samples, size_t size, uint64_t damaged)
{
    tape from = {bytes, size, 0, 0};
    bitpack_decoder *decoder;
    bitpack_format format;
    uint64_t length, bad = BITPACK_NO_CHUNK;
    size_t at = 0, frames;
    int32_t out[PIECE];
    metadata.at = 0;
    CHECK(!bitpack_decoder_new(tape_read, keep_metadata, &from, &decoder, &format, &length));
    CHECK(memcmp(&format, &mono, sizeof mono) == 0 && length == BITPACK_UNKNOWN_LENGTH);
    do {
        if (bitpack_decoder_read_s32(decoder, out, PIECE, &frames, &bad)) {
            CHECK(at == damaged * BITPACK_CHUNK_FRAMES);
            CHECK(!bitpack_decoder_read_s32(decoder, out, PIECE, &frames, NULL));
        }
        for (size_t i = 0; i < frames; i++, at++)
            CHECK(at < FRAMES && out[i] == (at / BITPACK_CHUNK_FRAMES == damaged ? 0 : samples[at]));
    } while (frames);
    CHECK(at == FRAMES && bad == damaged);
    CHECK(metadata.at == 8 && memcmp(metadata.bytes, "headtail", 8) == 0);
    bitpack_decoder_free(decoder);
}

static void decoder_errors(size_t size)
{
    tape from = {bytes, size, 0, 3};
    bitpack_decoder *decoder = NULL;
    int16_t out[1];
    size_t frames;
    CHECK(bitpack_decoder_new(NULL, NULL, &from, &decoder, NULL, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_decoder_new(tape_read, NULL, &from, NULL, NULL, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_decoder_new(tape_read, NULL, &from, &decoder, NULL, NULL) == BITPACK_ERROR_IO);
    CHECK(!decoder);
    from.at = 0;
    from.fail_at = 100;
    CHECK(!bitpack_decoder_new(tape_read, NULL, &from, &decoder, NULL, NULL));
    CHECK(bitpack_decoder_read_s16(NULL, out, 1, &frames, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_decoder_read_s16(decoder, out, 1, NULL, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_decoder_read_s16(decoder, out, 0, &frames, NULL) == BITPACK_ERROR_BUFFER_TOO_SMALL);
    CHECK(bitpack_decoder_read_s16(decoder, out, 1, &frames, NULL) == BITPACK_ERROR_IO);
    from.fail_at = 0;
    CHECK(!bitpack_decoder_read_s16(decoder, out, 1, &frames, NULL) && frames == 1);
    bitpack_decoder_free(decoder);
    bitpack_decoder_free(NULL);
}

static void encoder_errors(void)
{
    const int32_t samples[] = {1, 2, 3};
    tape to = {bytes, sizeof bytes, 0, 1};
    bitpack_encoder *encoder = NULL;
    CHECK(bitpack_encoder_new(&mono, 2, NULL, NULL, &to, &encoder) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_encoder_new(&mono, 2, NULL, tape_write, &to, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_encoder_new(&mono, UINT64_MAX - 1, NULL, tape_write, &to, &encoder) == BITPACK_ERROR_TOO_LONG);
    CHECK(!encoder && bitpack_encoder_finish(NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(!bitpack_encoder_new(&mono, 2, NULL, tape_write, &to, &encoder));
    CHECK(bitpack_encoder_write_s32(encoder, NULL, 1) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_encoder_write_s32(encoder, samples, 3) == BITPACK_ERROR_WRONG_LENGTH);
    CHECK(bitpack_encoder_finish(encoder) == BITPACK_ERROR_WRONG_LENGTH);
    CHECK(!bitpack_encoder_write_s32(encoder, samples, 2));
    CHECK(bitpack_encoder_finish(encoder) == BITPACK_ERROR_IO);
    CHECK(bitpack_encoder_finish(encoder) == BITPACK_ERROR_CLOSED);
    bitpack_encoder_free(encoder);
    bitpack_encoder_free(NULL);
}

int main(void)
{
    int16_t *samples = make_signal(RANDOM_WALK, FRAMES, 1);
    const size_t size = encode(samples);
    decode(samples, size, BITPACK_NO_CHUNK);
    bytes[size * 3 / 4] ^= 1;
    decode(samples, size, 1);
    decoder_errors(size);
    encoder_errors();
    free(samples);
    return 0;
}
