/* Fails each allocation in turn, and checks what the header says about memory. The linker's --wrap
 * sends the static library's calls here. */
#include "support.h"

void *__real_malloc(size_t size);
void __real_free(void *block);

static long calls, failing_call = -1, live_blocks;
static size_t bytes_asked;

void *__wrap_malloc(size_t size)
{
    if (calls++ == failing_call)
        return NULL;
    live_blocks++;
    bytes_asked += size;
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    void *block = __wrap_malloc(count * size);
    return block ? memset(block, 0, count * size) : NULL;
}

void __wrap_free(void *block)
{
    live_blocks -= block != NULL;
    __real_free(block);
}

enum { FRAMES = BITPACK_CHUNK_FRAMES + 1, SAMPLES = 8 * FRAMES, UNTOUCHED = 12345 };

static bitpack_format widest = {8, 24, 0};
static bitpack_options options = BITPACK_OPTIONS_INIT;
static int32_t samples[SAMPLES], out[SAMPLES];
static int16_t wave[100] = {1, 2, 3}, long_wave[3000];
static uint8_t bpk[SAMPLES], classic[204], bare[6005];
static size_t bpk_size, bare_size;
static uint32_t classic_bits;

static bitpack_status freeing(void *result)
{
    bitpack_free(result);
    return result ? BITPACK_OK : BITPACK_ERROR_OUT_OF_MEMORY;
}

static bitpack_status pack_classic(void)
{
    uint32_t bits = UNTOUCHED;
    uint8_t *packed = PACK(wave, 100, 3, &bits);
    CHECK(packed || bits == UNTOUCHED);
#ifdef KLYSTRON
    int flags = UNTOUCHED;
    if (packed) {
        bitpack_free(packed);
        packed = bitpack_best(wave, 100, &bits, &flags);
        CHECK(packed || flags == UNTOUCHED);
    }
#endif
    return freeing(packed);
}

static bitpack_status unpack_classic(void) { return freeing(UNPACK(classic, classic_bits, 100, 3)); }

static bitpack_status pack(void)
{
    return bitpack_pack_s32(&widest, samples, FRAMES, &options, bpk, sizeof bpk, &bpk_size);
}

static bitpack_status encode(void)
{
    tape to = {bpk, sizeof bpk, 0, 0};
    bitpack_encoder *encoder = NULL;
    const bitpack_status status = bitpack_encoder_new(&widest, FRAMES, &options, tape_write, &to, &encoder);
    if (!status)
        CHECK(!bitpack_encoder_write_s32(encoder, samples, FRAMES) && !bitpack_encoder_finish(encoder));
    bitpack_encoder_free(encoder);
    return status;
}

static bitpack_status decode(void)
{
    tape from = {bpk, bpk_size, 0, 0};
    bitpack_decoder *decoder = NULL;
    const bitpack_status status = bitpack_decoder_new(tape_read, NULL, &from, &decoder, NULL, NULL);
    /* Version 2 allocates as it goes, and a call that ran out of memory can be made again. */
    bitpack_status later = BITPACK_OK;
    size_t total = 0;
    for (size_t frames = 1; !status && frames; total += frames) {
        const bitpack_status first = bitpack_decoder_read_s32(decoder, out, SAMPLES, &frames, NULL);
        if (first) {
            CHECK(options.effort && !bitpack_decoder_read_s32(decoder, out, SAMPLES, &frames, NULL));
            later = first;
        }
    }
    CHECK(status || total == FRAMES);
    bitpack_decoder_free(decoder);
    return status ? status : later;
}

/* Plays a loop that crosses a chunk's edge, and then plays on to the end. */
static void play(bitpack_decoder *decoder)
{
    size_t frames = 0;
    for (int turn = 0; turn < 3; turn++) {
        CHECK(!bitpack_decoder_seek(decoder, 5, NULL) && !bitpack_decoder_read_s32(decoder, out, SAMPLES, &frames, NULL));
        CHECK(frames == FRAMES - 6 && out[0] == samples[widest.channels * 5]);
        CHECK(!bitpack_decoder_read_s32(decoder, out, SAMPLES, &frames, NULL) && frames == 1);
    }
    CHECK(!bitpack_decoder_read_s32(decoder, out, SAMPLES, &frames, NULL) && frames == 0);
}

static bitpack_status seek(void)
{
    tape from = {bpk, bpk_size, 0, 0};
    bitpack_decoder *decoder = NULL;
    bitpack_status status = bitpack_decoder_new(tape_read, NULL, &from, &decoder, NULL, NULL);
    if (!status) {
        /* If it runs out of memory, it can be called again. */
        status = bitpack_decoder_set_seek(decoder, tape_seek, bpk_size);
        CHECK(!status || !bitpack_decoder_set_seek(decoder, tape_seek, bpk_size));
        const long calls_before = calls;
        play(decoder);
        CHECK(calls == calls_before);
    }
    bitpack_decoder_free(decoder);
    return status;
}

static void playing_never_allocates(void)
{
    static const uint32_t depths[] = {8, 16, 24, 32};
    static const uint32_t efforts[] = {BITPACK_EFFORT_FAST, BITPACK_EFFORT_DEFAULT, BITPACK_EFFORT_BEST};
    failing_call = -1;
    for (size_t i = 0; i < COUNT(depths) * COUNT(efforts); i++) {
        widest.channels = 1 + i % 2;
        widest.bits = depths[i / COUNT(efforts)];
        options.effort = efforts[i % COUNT(efforts)];
        for (size_t at = 0; at < widest.channels * FRAMES; at++)
            samples[at] = long_wave[at % 100] % 100;
        CHECK(!pack() && !seek());
    }
}

static bitpack_status unpack(void) { return bitpack_unpack_s32(bpk, bpk_size, out, SAMPLES, NULL, NULL); }

static bitpack_status pack_wave(void)
{
    return bitpack_wave_pack(long_wave, COUNT(long_wave), options.effort, bare, sizeof bare, &bare_size);
}

static bitpack_status unpack_wave(void) { return bitpack_wave_unpack(bare, bare_size, long_wave, COUNT(long_wave)); }

static void fail_each(bitpack_status (*work)(void), size_t most_bytes)
{
    for (failing_call = 0;; failing_call++) {
        calls = bytes_asked = live_blocks = 0;
        const bitpack_status status = work();
        CHECK(live_blocks == 0 && bytes_asked < most_bytes);
        CHECK(status == (calls > failing_call ? BITPACK_ERROR_OUT_OF_MEMORY : BITPACK_OK));
        if (!status)
            break;
    }
    CHECK(failing_call > 0);
}

int main(void)
{
    CHECK(!bitpack_classic_pack_into(wave, 100, 3, classic, sizeof classic, &classic_bits));
    fail_each(pack_classic, 500);
    fail_each(unpack_classic, 500);
    fail_each(pack, 2000000);
    fail_each(encode, 3000000);
    fail_each(decode, 3000000);
    fail_each(seek, 3000000);

    for (size_t i = 0; i < COUNT(long_wave); i++)
        long_wave[i] = (int16_t)(i % 100 * (i % 100) * 77 % 1000);
    fail_each(pack_wave, 2000000);

    int flags;
    calls = 0;
    CHECK(!unpack_wave());
    CHECK(!bitpack_classic_pack_best_into(wave, 100, classic, sizeof classic, &classic_bits, &flags));
    CHECK(!bitpack_classic_unpack_into(classic, classic_bits, flags, wave, 100));
    CHECK(!bitpack_unpack_s32(bpk, bpk_size, samples, SAMPLES, NULL, NULL));
    CHECK(!bitpack_unpack_range_s32(bpk, bpk_size, 5, 10, samples, SAMPLES, NULL));
    CHECK(!UNPACK(classic, classic_bits, BITPACK_CLASSIC_MAX_SAMPLES, 3));
    CHECK(calls == 0);

    /* Version 2, at its widest. One channel has a loop, so that the chunk is one of spans. */
    options.effort = BITPACK_EFFORT_BEST;
    widest.bits = 32;
    for (size_t i = 0; i < FRAMES; i++)
        samples[8 * i] = long_wave[i % 100];
    fail_each(pack_wave, 12000000);
    fail_each(unpack_wave, 1000000);
    fail_each(pack, 12000000);
    fail_each(encode, 12000000);
    fail_each(unpack, 1000000);
    fail_each(decode, 5000000);
    fail_each(seek, 5000000);
    playing_never_allocates();
    return 0;
}
