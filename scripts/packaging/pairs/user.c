/* A program that has its own uses for the codec's two names. It succeeds if a wave comes back. */
#include <stdint.h>

struct bitpack {
    int bitunpack;
    int (*bitpack)(int);
};

#ifdef KLYSTRON
#ifndef WITHOUT_PACK_H
#include "../engine/pack.h"
#endif
#include <bitpack_klystron.h>
#else
#include <bitpack.h>
#endif

static int twice(int number)
{
    return 2 * number;
}

int main(void)
{
    static const int16_t wave[] = {1, 2, 3};
    const struct bitpack own = {3, twice};
    uint32_t bits;
    /* One function is called by its name, and the other only through a pointer. */
#ifdef KLYSTRON
    int16_t *(*volatile unpack)(const uint8_t *, uint32_t, uint32_t, int) = bitunpack;
    uint8_t *packed = bitpack(wave, 3, 1, &bits);
    int16_t *back = unpack(packed, bits, 3, 1);
#else
    int16_t *(*volatile unpack)(const uint8_t *, uint32_t, uint32_t) = bitunpack;
    uint8_t *packed = bitpack(wave, 3, &bits);
    int16_t *back = unpack(packed, bits, 3);
#endif
    return !back || own.bitpack(back[2]) != 2 * own.bitunpack;
}
