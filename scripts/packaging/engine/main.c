/* Succeeds if the engine got our codec. A TRACKER saves waves by calling the codec itself, a
 * SAVER has the engine do that, a MODERN one uses other members of our library instead, and a player
 * only has the engine load. */
#include <stdlib.h>

#include "pack.h"
#ifdef MODERN
#include <bitpack_klystron.h>
#endif

int load_wave(void), save_wave(void);

int main(void)
{
#ifdef TRACKER
    uint32_t bits;
    int flags;
    free(bitpack_best(NULL, 0, &bits, &flags));
#elif defined SAVER
    save_wave();
#elif defined MODERN
    uint8_t wave[8];
    size_t size;
    if (bitpack_wave_pack(NULL, 0, 0, wave, sizeof wave, &size) || bitpack_wave_unpack(wave, size, NULL, 0))
        return 1;
#endif
    return !load_wave();
}
