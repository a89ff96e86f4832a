/* A decoder that seeks. The core's own tests have the long streams, which are slow under emulation. */
#include "support.h"

enum { CHUNK = BITPACK_CHUNK_FRAMES, FRAMES = 3 * CHUNK + 100, BLOCK = 256 };

static int16_t *samples;
static tape from;
static bitpack_decoder *decoder;

/* The next read gives the audio from `frame` on. */
static void expect(size_t frame)
{
    int16_t out[BLOCK];
    size_t frames;
    CHECK(!bitpack_decoder_read_s16(decoder, out, BLOCK, &frames, NULL));
    CHECK((frames == 0) == (frame == FRAMES) && memcmp(out, samples + frame, frames * sizeof *out) == 0);
}

static void seek_and_expect(size_t frame)
{
    CHECK(!bitpack_decoder_seek(decoder, frame, NULL));
    expect(frame);
}

static bitpack_status read_one(void)
{
    int16_t out[1];
    size_t frames;
    return bitpack_decoder_read_s16(decoder, out, 1, &frames, NULL);
}

static void misuse_changes_nothing(void)
{
    uint64_t bad = 0;
    CHECK(bitpack_decoder_seek(decoder, 1, &bad) == BITPACK_ERROR_ARGUMENT && bad == BITPACK_NO_CHUNK);
    CHECK(bitpack_decoder_seek(NULL, 1, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_decoder_set_seek(NULL, tape_seek, from.size) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_decoder_set_seek(decoder, NULL, from.size) == BITPACK_ERROR_ARGUMENT);
    expect(0);
    CHECK(!bitpack_decoder_set_seek(decoder, tape_seek, from.size));
    CHECK(bitpack_decoder_seek(decoder, FRAMES + 1, NULL) == BITPACK_ERROR_OUT_OF_RANGE);
    CHECK(bitpack_decoder_seek(decoder, UINT64_MAX, NULL) == BITPACK_ERROR_OUT_OF_RANGE);
    expect(BLOCK);
}

static void failures_last_until_the_next_seek(void)
{
    const size_t size = from.size;
    from.size = 0;
    CHECK(bitpack_decoder_seek(decoder, CHUNK, NULL) == BITPACK_ERROR_IO);
    from.size = size;
    CHECK(read_one() == BITPACK_ERROR_IO);
    seek_and_expect(CHUNK);

    CHECK(!bitpack_decoder_set_seek(decoder, tape_seek, size / 2));
    CHECK(bitpack_decoder_seek(decoder, 3 * CHUNK, NULL) == BITPACK_ERROR_TRUNCATED);
    CHECK(!bitpack_decoder_set_seek(decoder, tape_seek, size));
    seek_and_expect(3 * CHUNK);
}

/* Reads that many frames, which must be silent or else the audio from `frame` on. */
static void expect_all(size_t frame, size_t count, int is_silent)
{
    for (size_t frames; count > 0; frame += frames, count -= frames) {
        int16_t out[BLOCK];
        CHECK(!bitpack_decoder_read_s16(decoder, out, count < BLOCK ? count : BLOCK, &frames, NULL) && frames);
        for (size_t i = 0; i < frames; i++)
            CHECK(out[i] == (is_silent ? 0 : samples[frame + i]));
    }
}

static void a_read_that_takes_bytes_and_fails_loses_nothing(void)
{
    for (int seeks_again = 0; seeks_again < 2; seeks_again++) {
        CHECK(!bitpack_decoder_seek(decoder, CHUNK - 1, NULL) && !read_one());
        from.fail_at = from.at + 2000;
        CHECK(read_one() == BITPACK_ERROR_IO);
        from.fail_at = 0;
        from.at += 100;
        if (seeks_again)
            CHECK(!bitpack_decoder_seek(decoder, CHUNK - 1, NULL) && !read_one());
        expect_all(CHUNK, FRAMES - CHUNK, 0);
    }
}

static void a_neighbour_is_not_played(void)
{
    const size_t size = from.size;
    tape bank = {allocate(2 * size), 2 * size, 0, 0};
    memcpy(bank.bytes, from.bytes, size);
    memcpy(bank.bytes + size, from.bytes, size);
    bank.bytes[size - 10] ^= 1;
    CHECK(!bitpack_decoder_new(tape_read, NULL, &bank, &decoder, NULL, NULL));
    CHECK(!bitpack_decoder_set_seek(decoder, tape_seek, size));
    expect_all(0, 3 * CHUNK, 0);
    CHECK(read_one() == BITPACK_ERROR_CHECKSUM);
    expect_all(3 * CHUNK, FRAMES - 3 * CHUNK, 1);
    expect(FRAMES);
    bitpack_decoder_free(decoder);
    free(bank.bytes);
}

static void damage_costs_its_own_chunk(void)
{
    uint64_t bad, gap;
    from.bytes[from.size / 2] ^= 1;
    CHECK(bitpack_decoder_seek(decoder, CHUNK + 10, &bad) == BITPACK_ERROR_CHECKSUM && bad == 1);
    CHECK(!bitpack_decoder_gap(decoder, &gap) && gap == CHUNK - 10);
    seek_and_expect(2 * CHUNK);
}

int main(void)
{
    static const size_t frames[] = {2 * CHUNK + 7, 2 * CHUNK, CHUNK - 1, FRAMES, FRAMES - 1, 2 * CHUNK + 9, 0};
    samples = make_signal(RANDOM_WALK, FRAMES, 1);
    from = pack_bpk(1, samples, FRAMES, "metadata");
    a_neighbour_is_not_played();
    CHECK(!bitpack_decoder_new(tape_read, NULL, &from, &decoder, NULL, NULL));
    misuse_changes_nothing();
    for (size_t i = 0; i < COUNT(frames); i++)
        seek_and_expect(frames[i]);
    failures_last_until_the_next_seek();
    a_read_that_takes_bytes_and_fails_loses_nothing();
    damage_costs_its_own_chunk();
    bitpack_decoder_free(decoder);
    free(from.bytes);
    free(samples);
    return 0;
}
