/* The classic calls: round trips, the article's results, and every error. */
#include "support.h"

#if defined __x86_64__ || defined __i386__
#include <cpuid.h>
#endif

enum { UNTOUCHED = 12345 };

static void round_trips(void)
{
    for (uint32_t count = 0; count < 600; count++) {
        int16_t *samples = make_signal(count % SIGNAL_KINDS, count, 1);
        /* Only the low two bits of the flags count. */
        const int flags = FIRST_FLAGS | count % 4;
        uint32_t bits;
        uint8_t *packed = PACK(samples, count, flags - 64, &bits);
        CHECK(packed && bits >= 32 && bits <= 16 * count + 32);
        CHECK(BYTES(bits) <= bitpack_classic_bound(count));
        int16_t *unpacked = UNPACK(packed, bits, count, flags + 8);
        CHECK(unpacked && memcmp(unpacked, samples, 2 * count) == 0);
        CHECK(!UNPACK(packed, bits - 1, count, flags));
        free(unpacked);
        free(packed);
        free(samples);
    }
}

enum { LONG = 100000, BEST = -1 };

static uint32_t bits_of(int kind, int flags)
{
    static uint8_t out[2 * LONG + 4];
    int16_t *samples = make_signal(kind, LONG, 1);
    uint32_t bits;
    if (flags == BEST)
        CHECK(!bitpack_classic_pack_best_into(samples, LONG, out, sizeof out, &bits, &flags));
    else
        CHECK(!bitpack_classic_pack_into(samples, LONG, flags, out, sizeof out, &bits));
    free(samples);
    return bits;
}

static void the_articles_results(void)
{
    static const int quiet_noise_per_mille[] = {500, 1000, 500, 559};
    for (int flags = 0; flags < 4; flags++) {
        const int per_mille = (bits_of(QUIET_NOISE, flags) + 800) / 1600;
        CHECK(per_mille == quiet_noise_per_mille[flags]);
        CHECK(bits_of(LOUD_NOISE, flags) == 16 * LONG + 32);
        CHECK(bits_of(SILENCE, flags) == 32);
    }
    CHECK(bits_of(WIDENED_NOISE, BEST) == 8 * LONG + 32);
}

static void no_samples(void)
{
    uint32_t bits;
    uint8_t *packed = PACK(NULL, 0, 3, &bits);
    CHECK(packed && bits == 32 && memcmp(packed, "\0\0\0\0", 4) == 0);
    int16_t *unpacked = UNPACK(packed, bits, 0, 3);
    CHECK(unpacked);
    free(unpacked);
    free(packed);
    bitpack_free(NULL);
}

static void a_wave_that_did_not_load_is_saved_as_silence(void)
{
#ifdef KLYSTRON
    static const int16_t zeros[1000];
    static const uint32_t counts[] = {1, COUNT(zeros), BITPACK_CLASSIC_MAX_SAMPLES + 1, UINT32_MAX};
    for (size_t i = 0; i < COUNT(counts); i++) {
        uint32_t bits = UNTOUCHED;
        int flags = UNTOUCHED;
        uint8_t *packed = bitpack_best(NULL, counts[i], &bits, &flags);
        CHECK(packed && bits == 32 && flags == 0 && memcmp(packed, zeros, 4) == 0);
        int16_t *unpacked = bitunpack(packed, bits, COUNT(zeros), flags);
        CHECK(unpacked && memcmp(unpacked, zeros, sizeof zeros) == 0);
        free(unpacked);
        free(packed);
    }
#endif
}

static void errors_of_the_allocating_calls(void)
{
    const int16_t samples[] = {1, 2, 3};
    const uint8_t silence[4] = {0};
    /* A run-length plane whose first length has 32 leading zeros. */
    const uint8_t long_code[16] = {0x03, 0, 0, 0, 0x08, 0, 0, 0, 0x08};
    /* A run of 4. */
    const uint8_t long_run[5] = {0x23};
    uint32_t bits = UNTOUCHED;

    CHECK(!PACK(NULL, 3, 3, &bits) && !PACK(samples, 3, 3, NULL) && !PACK(samples, -1, 3, &bits));
    CHECK(!PACK(samples, BITPACK_CLASSIC_MAX_SAMPLES + 1, 3, &bits));
#ifdef KLYSTRON
    int flags = UNTOUCHED;
    CHECK(!bitpack_best(NULL, 3, NULL, &flags) && !bitpack_best(samples, 3, NULL, &flags));
    CHECK(!bitpack_best(samples, 3, &bits, NULL) && !bitpack_best(samples, UINT32_MAX, &bits, &flags));
    CHECK(flags == UNTOUCHED);
#endif
    CHECK(bits == UNTOUCHED);

    CHECK(!UNPACK(NULL, 32, 3, 3) && !UNPACK(silence, 0, 0, 3) && !UNPACK(silence, 31, 3, 3));
    CHECK(!UNPACK(silence, 32, BITPACK_CLASSIC_MAX_SAMPLES + 1, 3));
    CHECK(!UNPACK(long_code, 128, 1, 3) && !UNPACK(long_run, 38, 3, 3));
    CHECK(!UNPACK(long_run, 38, BITPACK_CLASSIC_MAX_SAMPLES, 3));
    int16_t *four = UNPACK(long_run, 40, 4, 3);
    CHECK(four);
    free(four);
}

static void errors_of_the_into_calls(void)
{
    const size_t too_many = BITPACK_CLASSIC_MAX_SAMPLES + 1;
    int16_t samples[] = {1, 2, 3};
    uint8_t out[10] = {0};
    uint32_t bits = UNTOUCHED;

    CHECK(bitpack_classic_bound(3) == 10 && bitpack_classic_bound(too_many) == 0);
    CHECK(bitpack_classic_unpack_into(NULL, 32, 0, samples, 3) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_classic_unpack_into(out, 32, 0, NULL, 3) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_classic_unpack_into(out, 32, 0, samples, too_many) == BITPACK_ERROR_TOO_LONG);
    CHECK(bitpack_classic_pack_into(NULL, 3, 0, out, 10, &bits) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_classic_pack_into(samples, 3, 0, NULL, 10, &bits) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_classic_pack_into(samples, 3, 0, out, 10, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_classic_pack_into(samples, 3, 0, out, 4, &bits) == BITPACK_ERROR_BUFFER_TOO_SMALL);
    CHECK(bitpack_classic_pack_into(samples, too_many, 0, out, 10, &bits) == BITPACK_ERROR_TOO_LONG);
    CHECK(bitpack_classic_pack_best_into(samples, 3, out, 10, &bits, NULL) == BITPACK_ERROR_ARGUMENT);
    CHECK(bitpack_classic_unpack_into(out, 31, 0, samples, 3) == BITPACK_ERROR_MALFORMED);
    CHECK(bits == UNTOUCHED);
}

static void the_vector_path_is_in_use(void)
{
#if defined BITPACK_PORTABLE
    const char *expected = "portable";
#elif defined __x86_64__ || defined __i386__
    unsigned a, b = 0, c, d;
    __get_cpuid_count(7, 0, &a, &b, &c, &d);
    const char *expected = b & bit_AVX2 ? "avx2" : "portable";
#elif defined __AARCH64EL__
    const char *expected = "neon";
#elif defined __wasm__
    const char *expected = "simd128";
#else
    const char *expected = "portable";
#endif
    CHECK(strcmp(bitpack_code_path(), expected) == 0);
}

int main(void)
{
    the_vector_path_is_in_use();
    round_trips();
    the_articles_results();
    no_samples();
    a_wave_that_did_not_load_is_saved_as_silence();
    errors_of_the_allocating_calls();
    errors_of_the_into_calls();
    return 0;
}
