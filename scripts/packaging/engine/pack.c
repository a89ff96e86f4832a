/* Stands in for klystron's pack.c. This codec always fails, which shows whose is running. */
#include <stdio.h>

#include "pack.h"

int16_t *bitunpack(const uint8_t *packed, uint32_t bits, uint32_t count, int flags)
{
    (void)packed, (void)bits, (void)count, (void)flags;
    puts("the engine's own codec");
    return NULL;
}

uint8_t *bitpack_best(const int16_t *samples, uint32_t count, uint32_t *bits, int *flags)
{
    (void)samples, (void)count, (void)bits, (void)flags;
    return NULL;
}
