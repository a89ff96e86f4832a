/* Stands in for klystrack's libengine_snd. As there, the codec (CODEC) is an object of its own
 * beside the loader that calls it. This one always fails, which shows whose codec is running. */
#include <bitpack_klystron.h>
#include <stdlib.h>

#ifdef CODEC
int16_t *bitunpack(const uint8_t *packed, uint32_t bits, uint32_t count, int flags)
{
    (void)packed, (void)bits, (void)count, (void)flags;
    return NULL;
}

uint8_t *bitpack_best(const int16_t *samples, uint32_t count, uint32_t *bits, int *flags)
{
    (void)samples, (void)count, (void)bits, (void)flags;
    return NULL;
}
#elif defined LOADER
int load_wave(void)
{
    static const uint8_t silence[4];
    int16_t *wave = bitunpack(silence, 32, 100, 0);
    const int loaded = wave != NULL;
    free(wave);
    return loaded;
}
#else
int load_wave(void);

/* A TRACKER saves waves by calling the codec itself. A PLAYER only calls the engine. */
int main(void)
{
#ifdef TRACKER
    uint32_t bits;
    int flags;
    free(bitpack_best(NULL, 0, &bits, &flags));
#endif
    return !load_wave();
}
#endif
