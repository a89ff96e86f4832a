/* Stands in for a part of an engine that packs. */
#include <stdlib.h>

#include "pack.h"

int save_wave(void)
{
    uint32_t bits = 0;
    int flags;
    free(bitpack_best(NULL, 0, &bits, &flags));
    return bits > 0;
}
