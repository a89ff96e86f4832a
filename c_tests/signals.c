#include "signals.h"

#include <stdlib.h>

uint32_t next_random(uint32_t *state)
{
    uint32_t x = *state += 0x9E3779B9u;
    x = (x ^ x >> 16) * 0x85EBCA6Bu;
    x = (x ^ x >> 13) * 0xC2B2AE35u;
    return x ^ x >> 16;
}

int16_t *make_signal(int kind, size_t count, uint32_t seed)
{
    int16_t *samples = malloc(sizeof *samples * (count + 1));
    const uint32_t pitch = 1 + next_random(&seed) % 700;
    uint32_t value = 0;
    if (!samples)
        abort();
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t noise = next_random(&seed), phase = i * pitch % 32768;
        const uint32_t arch = phase * (32768 - phase) / 8200;
        switch (kind) {
        case CONSTANT: value = 91 * pitch; break;
        case QUIET_NOISE: value = noise % 256; break;
        case LOUD_NOISE: value = noise; break;
        case WIDENED_NOISE: value = noise << 8; break;
        case SAW: value = i * pitch; break;
        case SQUARE: value = i / (1 + pitch % 40) % 2 ? 12345 : 0u - 12345; break;
        case ROUND_WAVE: value = i * pitch & 32768 ? 0u - arch : arch; break;
        case RANDOM_WALK: value += noise % 33 - 16; break;
        case SPIKES: value = noise % 97 ? 0 : noise >> 16; break;
        case FULL_SCALE_FLIPS: value = 32767 + i % 2; break;
        }
        samples[i] = (int16_t)((int32_t)((value + 32768) % 65536) - 32768);
    }
    return samples;
}
