/* Integer signals that are the same on every platform. golden.txt depends on them. */
#ifndef SIGNALS_H
#define SIGNALS_H

#include <stddef.h>
#include <stdint.h>

enum {
    SILENCE,
    CONSTANT,
    QUIET_NOISE,
    LOUD_NOISE,
    WIDENED_NOISE,
    SAW,
    SQUARE,
    ROUND_WAVE,
    RANDOM_WALK,
    SPIKES,
    FULL_SCALE_FLIPS,
    SIGNAL_KINDS
};

uint32_t next_random(uint32_t *state);

/* `count` samples for the caller to free. */
int16_t *make_signal(int kind, size_t count, uint32_t seed);

#endif
