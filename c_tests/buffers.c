/* The .bpk calls on whole buffers. */
#include "support.h"

enum { FRAMES = 2 * BITPACK_CHUNK_FRAMES + 100, SAMPLES = 2 * FRAMES, UNTOUCHED = 12345 };

static int16_t out[SAMPLES];

static void reading(const int16_t *samples, tape packed)
{
    bitpack_format format;
    uint64_t frames, bad_chunk = UNTOUCHED;
    size_t count;
    uint8_t metadata[4];
    int32_t wide[4];

    CHECK(!bitpack_read_header(packed.bytes, BITPACK_MAX_HEADER_SIZE, &format, &frames));
    CHECK(format.channels == 2 && format.bits == 16 && format.sample_rate == 44100 && frames == FRAMES);
    CHECK(!bitpack_scan(packed.bytes, packed.size, &frames, &count, NULL));
    CHECK(frames == FRAMES && count == 4);
    CHECK(!bitpack_read_metadata(packed.bytes, packed.size, metadata, 4, NULL));
    CHECK(memcmp(metadata, "loop", 4) == 0);
    CHECK(!bitpack_unpack_s16(packed.bytes, packed.size, out, SAMPLES, &count, &bad_chunk));
    CHECK(count == FRAMES && bad_chunk == UNTOUCHED && memcmp(out, samples, sizeof out) == 0);
    CHECK(!bitpack_unpack_range_s32(packed.bytes, packed.size, 32767, 2, wide, 4, NULL));
    for (int i = 0; i < 4; i++)
        CHECK(wide[i] == samples[2 * 32767 + i]);
}

static void spare_room_is_not_touched(void)
{
    const int16_t samples[] = {1, 2, 3};
    const tape packed = pack_bpk(1, samples, 3, "");
    out[3] = UNTOUCHED;
    CHECK(!bitpack_unpack_s16(packed.bytes, packed.size, out, SAMPLES, NULL, NULL) && out[3] == UNTOUCHED);
    free(packed.bytes);
}

static void read_errors(const int16_t *samples, tape packed)
{
    uint8_t *data = packed.bytes;
    const size_t size = packed.size;
    uint64_t bad;
    size_t frames = UNTOUCHED;
#define UNPACKING(size, capacity) bitpack_unpack_s16(data, size, out, capacity, &frames, &bad)
#define RANGE(first, n, capacity) bitpack_unpack_range_s16(data, size, first, n, out, capacity, &bad)

    CHECK(UNPACKING(size, SAMPLES - 1) == BITPACK_ERROR_BUFFER_TOO_SMALL && bad == BITPACK_NO_CHUNK);
    CHECK(UNPACKING(size - 1, SAMPLES) == BITPACK_ERROR_TRUNCATED && bad == 2);
    CHECK(UNPACKING(size + 1, SAMPLES) == BITPACK_ERROR_TRAILING_DATA);
    CHECK(bitpack_unpack_s16(NULL, size, out, SAMPLES, NULL, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_unpack_s16(data, size, NULL, SAMPLES, NULL, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_read_metadata(data, size, NULL, 0, NULL) == BITPACK_ERROR_BUFFER_TOO_SMALL);
    CHECK(bitpack_read_header((const uint8_t *)"RIFF", 4, NULL, NULL) == BITPACK_ERROR_NOT_BPK);
    CHECK(bitpack_read_header((const uint8_t *)"bpk\3", 4, NULL, NULL) == BITPACK_ERROR_UNKNOWN_VERSION);
    CHECK(RANGE(FRAMES - 1, 2, 4) == BITPACK_ERROR_OUT_OF_RANGE);
    CHECK(RANGE(0, 2, 3) == BITPACK_ERROR_BUFFER_TOO_SMALL);
    CHECK(RANGE(0, SIZE_MAX, 4) == BITPACK_ERROR_BUFFER_TOO_SMALL);

    data[size * 3 / 4] ^= 1;
    CHECK(UNPACKING(size, SAMPLES) == BITPACK_ERROR_CHECKSUM && bad == 1);
    CHECK(bitpack_scan(data, size, NULL, NULL, &bad) == BITPACK_ERROR_CHECKSUM && bad == 1);
    CHECK(RANGE(40000, 1, 2) == BITPACK_ERROR_CHECKSUM && bad == 1);
    CHECK(!RANGE(FRAMES - 1, 1, 2) && memcmp(out, samples + SAMPLES - 2, 4) == 0);
    CHECK(frames == UNTOUCHED);
}

static void pack_errors(void)
{
    const bitpack_format mono = {1, 16, 0}, wide = {1, 24, 0};
    const bitpack_format invalid[] = {{0, 16, 0}, {9, 16, 0}, {1, 64, 0}, {1, 12, 0}};
    const int16_t samples[] = {1, 2};
    const int32_t loud[] = {0, 32768};
    uint8_t data[100];
    size_t size = UNTOUCHED;
#define PACKING(format, samples, frames, capacity) \
    bitpack_pack_s16(format, samples, frames, NULL, data, capacity, &size)

    for (size_t i = 0; i < COUNT(invalid); i++) {
        CHECK(PACKING(&invalid[i], samples, 0, 100) == BITPACK_ERROR_ARGUMENT);
        CHECK(bitpack_pack_bound(&invalid[i], 1, 0) == 0);
    }
    CHECK(bitpack_pack_bound(NULL, 1, 0) == 0 && bitpack_pack_bound(&mono, SIZE_MAX, 0) == 0);
    CHECK(PACKING(NULL, samples, 2, 100) == BITPACK_ERROR_ARGUMENT);
    CHECK(PACKING(&mono, NULL, 2, 100) == BITPACK_ERROR_ARGUMENT);
    CHECK(PACKING(&mono, samples, SIZE_MAX, 100) == BITPACK_ERROR_TOO_LONG);
    CHECK(PACKING(&mono, samples, 2, 20) == BITPACK_ERROR_BUFFER_TOO_SMALL);
    CHECK(PACKING(&wide, samples, 2, 100) == BITPACK_ERROR_NEEDS_S32);
    CHECK(bitpack_pack_s32(&mono, loud, 2, NULL, data, 100, &size) == BITPACK_ERROR_SAMPLE_RANGE);
    CHECK(bitpack_pack_s16(&mono, samples, 2, NULL, data, 100, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(size == UNTOUCHED);
}

static void options(const int16_t *samples)
{
    struct {
        bitpack_options known;
        uint64_t from_a_later_header;
    } later = {BITPACK_OPTIONS_INIT, 0};
    const bitpack_format mono = {1, 16, 0};
    size_t usual, size;
#define WITH(options, size) bitpack_pack_s16(&mono, samples, 9000, options, (uint8_t *)out, sizeof out, size)

    CHECK(!WITH(NULL, &usual) && !WITH(&later.known, &size) && size == usual);
    later.known.effort = BITPACK_EFFORT_FAST;
    later.known.struct_size = sizeof later;
    CHECK(!WITH(&later.known, &size) && size > usual);
    later.from_a_later_header = 1;
    CHECK(WITH(&later.known, &size) == BITPACK_ERROR_ARGUMENT);
    later.known.struct_size = 0;
    CHECK(WITH(&later.known, &size) == BITPACK_ERROR_ARGUMENT);
    later.known.struct_size = sizeof later.known;
    later.known.effort = 3;
    CHECK(WITH(&later.known, &size) == BITPACK_ERROR_ARGUMENT);
}

static void floats(void)
{
    const float in[] = {0.5f, -0.0f, 3e30f, 0.1f};
    bitpack_format format = {2, BITPACK_FLOAT_BITS, 0};
    float back[4];
    size_t size;
    CHECK(!bitpack_pack_s32(&format, (const int32_t *)in, 2, NULL, (uint8_t *)out, sizeof out, &size));
    CHECK(!bitpack_read_header((uint8_t *)out, size, &format, NULL) && format.bits == BITPACK_FLOAT_BITS);
    CHECK(!bitpack_unpack_s32((uint8_t *)out, size, (int32_t *)back, 4, NULL, NULL) && !memcmp(back, in, sizeof in));
}

static void wave_errors(const int16_t *samples)
{
    uint8_t data[205];
    size_t size = UNTOUCHED;
    CHECK(bitpack_wave_bound(100) == sizeof data && bitpack_wave_bound(SIZE_MAX) == 0);
    CHECK(bitpack_wave_pack(samples, 100, 3, data, sizeof data, &size) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_wave_pack(NULL, 100, 0, data, sizeof data, &size) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_wave_pack(samples, 100, 0, data, sizeof data, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_wave_pack(samples, SIZE_MAX, 0, data, sizeof data, &size) == BITPACK_ERROR_TOO_LONG);
    CHECK(bitpack_wave_pack(samples, 100, 0, data, 2, &size) == BITPACK_ERROR_BUFFER_TOO_SMALL && size == UNTOUCHED);
    CHECK(!bitpack_wave_pack(NULL, 0, BITPACK_EFFORT_BEST, data, sizeof data, &size) && size == 1);
    CHECK(!bitpack_wave_unpack(data, 1, NULL, 0) && bitpack_wave_unpack(data, 1, NULL, 1) == BITPACK_ERROR_ARGUMENT);
    data[0] = 2;
    CHECK(bitpack_wave_unpack(data, 1, out, 1) == BITPACK_ERROR_RESERVED_CODE);
}

/* A header that promises 2^40 frames, and nothing after it. */
static void a_gap_is_told_before_its_silence(void)
{
    uint8_t header[] = "bpk\1\x08\0\x81\x80\x80\x80\x80\x20\xAD\xF4\x8C\xC4";
    tape from = {header, sizeof header - 1, 0, 0};
    bitpack_decoder *decoder;
    uint64_t gap;
    size_t frames;
    CHECK(!bitpack_decoder_new(tape_read, NULL, &from, &decoder, NULL, NULL));
    CHECK(bitpack_decoder_read_s16(decoder, out, 10, &frames, NULL) == BITPACK_ERROR_TRUNCATED);
    CHECK(!bitpack_decoder_gap(decoder, &gap) && gap == (uint64_t)1 << 40);
    CHECK(bitpack_decoder_gap(decoder, NULL) && bitpack_decoder_gap(NULL, &gap));
    bitpack_decoder_free(decoder);
}

static void messages(void)
{
    for (int a = -1; a <= BITPACK_ERROR_TRAILING_DATA; a++)
        for (int b = -1; b < a; b++)
            CHECK(strcmp(bitpack_status_message(a), bitpack_status_message(b)) != 0);
    CHECK(strstr(bitpack_status_message(BITPACK_ERROR_CHECKSUM), "checksum"));
    CHECK(strstr(bitpack_status_message(1000), "unknown"));
    CHECK(strcmp(bitpack_version(), PROJECT_VERSION) == 0);
    char version[40];
    snprintf(version, sizeof version, "%d.%d.%d", BITPACK_VERSION_MAJOR, BITPACK_VERSION_MINOR,
        BITPACK_VERSION_PATCH);
    CHECK(strcmp(version, PROJECT_VERSION) == 0);
}

int main(void)
{
    int16_t *samples = make_signal(ROUND_WAVE, SAMPLES, 1);
    const tape packed = pack_bpk(2, samples, FRAMES, "loop");
    reading(samples, packed);
    read_errors(samples, packed);
    spare_room_is_not_touched();
    pack_errors();
    options(samples);
    floats();
    wave_errors(samples);
    a_gap_is_told_before_its_silence();
    messages();
    free(packed.bytes);
    free(samples);
    return 0;
}
