/* A thread's floating-point state changes no sample: each state packs, and each state unpacks. */
#include "support.h"

enum { FRAMES = 700, MODES = 4 };

/* set_state takes a rounding mode in its low two bits, and above them whether to flush denormals. */
#if defined __x86_64__ || defined __i386__ || defined _M_X64 || defined _M_IX86
enum { STATES = 2 * MODES };

#ifdef _MSC_EXTENSIONS
void _mm_setcsr(unsigned);
static void set_control(unsigned bits) { _mm_setcsr(bits); }
#else
static void set_control(unsigned bits) { __asm__ volatile("ldmxcsr %0" : : "m"(bits) : "memory"); }
#endif

static void set_state(unsigned state)
{
    enum { MASK_ALL_TRAPS = 0x1F80, FLUSH_INPUTS_AND_RESULTS = 0x8040 };
    set_control(MASK_ALL_TRAPS | state % MODES << 13 | state / MODES * FLUSH_INPUTS_AND_RESULTS);
}
#elif defined __aarch64__
enum { STATES = 2 * MODES };

static void set_state(unsigned state)
{
    __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)state << 22) : "memory");
}
#else
#include <fenv.h>
enum { STATES = MODES };

static void set_state(unsigned state)
{
    static const int modes[MODES] = {FE_TONEAREST, FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO};
    CHECK(fesetround(modes[state]) == 0);
}
#endif

/* The bits of `value` / 32767 as a float, under the state that is set. */
static int32_t scaled(int value)
{
    static volatile double gain = 1.0 / 32767;
    const volatile float result = (float)(value * gain);
    const float copy = result;
    int32_t bits;
    memcpy(&bits, &copy, sizeof bits);
    return bits;
}

/* Returns the most bytes that the samples took. */
static size_t cross_states(uint32_t bits, const int32_t *samples)
{
    static uint8_t packed[4 * FRAMES + 100];
    static int32_t out[FRAMES];
    const bitpack_format format = {2, bits, 0};
    bitpack_options options = BITPACK_OPTIONS_INIT;
    size_t size, most = 0;
    for (options.effort = 0; options.effort <= BITPACK_EFFORT_BEST; options.effort++)
        for (unsigned packing = 0; packing < STATES; packing++) {
            set_state(packing);
            CHECK(!bitpack_pack_s32(&format, samples, FRAMES / 2, &options, packed, sizeof packed, &size));
            CHECK(size <= bitpack_pack_bound(&format, FRAMES / 2, 0));
            most = size > most ? size : most;
            for (unsigned unpacking = 0; unpacking < STATES; unpacking++) {
                set_state(unpacking);
                CHECK(!bitpack_unpack_s32(packed, size, out, FRAMES, NULL, NULL));
                CHECK(memcmp(out, samples, sizeof out) == 0);
            }
        }
    set_state(0);
    return most;
}

int main(void)
{
    static int32_t samples[FRAMES], nearest[FRAMES];
    const int kinds[] = {SILENCE, LOUD_NOISE, ROUND_WAVE, RANDOM_WALK};
    for (size_t kind = 0; kind < COUNT(kinds); kind++) {
        int16_t *signal = make_signal(kinds[kind], FRAMES, 1);
        for (uint32_t bits = 8; bits <= 32; bits += 8) {
            for (int i = 0; i < FRAMES; i++)
                samples[i] = (int32_t)((uint32_t)signal[i] << 16 | (uint16_t)signal[i / 2]) >> (32 - bits);
            cross_states(bits, samples);
        }
        /* Any bits, with denormals and NaNs among them. */
        cross_states(BITPACK_FLOAT_BITS, samples);
        free(signal);
    }

    /* Scaled floats, as a program makes them under each mode. */
    int16_t *wave = make_signal(ROUND_WAVE, FRAMES, 1);
    for (unsigned making = 0; making < MODES; making++) {
        set_state(making);
        for (int i = 0; i < FRAMES; i++)
            samples[i] = i == 5 ? 1 /* a denormal */ : scaled(wave[i]);
        const size_t size = cross_states(BITPACK_FLOAT_BITS, samples);
        if (making == 0) {
            CHECK(size < 2 * FRAMES);
            memcpy(nearest, samples, sizeof nearest);
        }
#if !defined __i386__ && !defined _M_IX86
        /* This shows that the modes are really set. 32-bit C uses the x87, which has its own. */
        CHECK(making == 0 || memcmp(nearest, samples, sizeof nearest) != 0);
#endif
    }
    free(wave);
    return 0;
}
