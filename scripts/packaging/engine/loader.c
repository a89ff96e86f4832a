/* Stands in for the part of klystron that calls the codec. */
#include <stdlib.h>

#include "pack.h"

int load_wave(void)
{
    static const uint8_t silence[4];
    int16_t *wave = bitunpack(silence, 32, 100, 0);
    const int loaded = wave != NULL;
    free(wave);
    return loaded;
}
