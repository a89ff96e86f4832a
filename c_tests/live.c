/* Compares with the reference C on thousands of signals, whole and damaged. */
#include "support.h"

#ifndef HAVE_REFERENCE
int main(void) { return skip("BITPACK_REFERENCE is not set"); }
#else
#include "reference.h"

static void compare(const int16_t *samples, uint32_t count, int flags, uint32_t *random)
{
    uint32_t our_bits, bits;
    uint8_t *ours = PACK(samples, count, flags, &our_bits);
    uint8_t *theirs = reference_bitpack(samples, count, flags, &bits);
    CHECK(ours && our_bits == bits && same_bits(ours, theirs, bits));

    for (int flips = 0; flips < 2; flips++) {
        int16_t *expected = reference_bitunpack(ours, bits, count, flags);
        int16_t *actual = UNPACK(ours, bits, count, flags);
        CHECK(flips || (actual && memcmp(actual, samples, 2 * count) == 0));
        CHECK(actual && expected ? memcmp(actual, expected, 2 * count) == 0 : actual == expected);
        free(actual);
        free(expected);
        const uint32_t bit = next_random(random) % bits;
        ours[bit / 8] ^= 1 << bit % 8;
    }
    free(theirs);
    free(ours);
}

int main(void)
{
    uint32_t random = 1;
    for (int signal = 0; signal < 3000; signal++) {
        const uint32_t count = 1 + next_random(&random) % (signal % 50 ? 300 : 9000);
        int16_t *samples = make_signal(signal % SIGNAL_KINDS, count, signal);
        compare(samples, count, FIRST_FLAGS | signal % 4, &random);
#ifdef KLYSTRON
        uint32_t our_bits, bits;
        int our_flags, flags;
        uint8_t *ours = bitpack_best(samples, count, &our_bits, &our_flags);
        uint8_t *theirs = reference_bitpack_best(samples, count, &bits, &flags);
        CHECK(ours && our_flags == flags && our_bits == bits && same_bits(ours, theirs, bits));
        free(theirs);
        free(ours);
#endif
        free(samples);
    }
    return 0;
}
#endif
