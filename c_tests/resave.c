/* An engine with klystrack's habits loads a song with one damaged wave, saves it, and loads it again. Every
 * other wave must survive. */
#include "known_songs.h"
#include "support.h"

/* A wave's fields are flags, rate, count, and ten bytes of loop and note. Unless the count is 0, the length
 * of its stream follows, and the stream. */
enum { FIELDS = 22, COUNT_AT = 8, STREAM_AT = FIELDS + 4, FLAGS_SHIFT = 3, MOST_SLOTS = 256 };

typedef struct {
    uint8_t fields[FIELDS];
    uint32_t count;
    /* NULL if it did not unpack. It keeps its count all the same. */
    int16_t *samples;
} wave;

static uint32_t word(const uint8_t *at)
{
    return at[0] | at[1] << 8 | at[2] << 16 | (uint32_t)at[3] << 24;
}

/* Returns the number of slots, which ends early where the bytes make no sense. */
static int load(const uint8_t *at, size_t size, wave *slots)
{
    const uint8_t *const end = at + size;
    int slot = 0;
    for (; slot < MOST_SLOTS && end - at >= FIELDS; slot++) {
        wave *const own = &slots[slot];
        memcpy(own->fields, at, FIELDS);
        own->count = word(at + COUNT_AT);
        own->samples = NULL;
        if (own->count == 0) {
            at += FIELDS;
            continue;
        }
        if (end - at < STREAM_AT || word(at + FIELDS) / 8 > (size_t)(end - at - STREAM_AT))
            break;
        own->samples = bitunpack(at + STREAM_AT, word(at + FIELDS), own->count, at[0] >> FLAGS_SHIFT & 3);
        at += STREAM_AT + BYTES(word(at + FIELDS));
    }
    return slot;
}

/* As klystrack does, it packs whatever has a count, and writes no stream if that gives NULL. */
static void save(wave *slots, int count, tape *to)
{
    for (wave *own = slots; own < slots + count; own++) {
        uint32_t bits = 0;
        int flags = 0;
        uint8_t *packed = own->count > 0 ? bitpack_best(own->samples, own->count, &bits, &flags) : NULL;
        const uint8_t length[] = {bits, bits >> 8, bits >> 16, bits >> 24};
        own->fields[0] = (own->fields[0] & ~(3 << FLAGS_SHIFT)) | flags << FLAGS_SHIFT;
        tape_write(to, own->fields, FIELDS);
        if (packed) {
            tape_write(to, length, sizeof length);
            tape_write(to, packed, BYTES(bits));
        }
        free(packed);
    }
}

static void unload(wave *slots, int count)
{
    while (count-- > 0)
        free(slots[count].samples);
}

/* Flips those `bits` of byte `at` of a song's `table` of waves, which must keep just one from loading. */
static void survives(uint8_t *table, size_t size, size_t at, int bits)
{
    static wave intact[MOST_SLOTS], damaged[MOST_SLOTS], again[MOST_SLOTS];
    tape saved = {allocate(size + 1), size, 0, 0};
    const int count = load(table, size, intact);
    int lost = 0;
    table[at] ^= bits;
    CHECK(load(table, size, damaged) == count);
    table[at] ^= bits;
    save(damaged, count, &saved);
    CHECK(load(saved.bytes, saved.at, again) == count);
    for (int slot = 0; slot < count; slot++) {
        if (intact[slot].samples && !damaged[slot].samples) {
            lost++;
        } else if (intact[slot].samples) {
            CHECK(again[slot].samples && memcmp(again[slot].fields, intact[slot].fields, FIELDS) == 0);
            CHECK(memcmp(again[slot].samples, intact[slot].samples, 2 * intact[slot].count) == 0);
        }
    }
    CHECK(lost == 1);
    unload(intact, count);
    unload(damaged, count);
    unload(again, count);
    free(saved.bytes);
}

/* The first bit of a wave's `stream` whose flip keeps it from unpacking. */
static uint32_t fatal_bit(uint8_t *stream, const known_wave *own)
{
    for (uint32_t bit = 0;; bit++) {
        CHECK(bit < own->bits);
        stream[bit / 8] ^= 1 << bit % 8;
        int16_t *samples = bitunpack(stream, own->bits, own->count, own->flags);
        stream[bit / 8] ^= 1 << bit % 8;
        if (!samples)
            return bit;
        free(samples);
    }
}

static void damage_each_wave(uint8_t *song, const known_wave *waves, int count)
{
    const size_t start = waves[0].offset - STREAM_AT;
    const size_t size = waves[count - 1].offset + BYTES(waves[count - 1].bits) - start;
    for (const known_wave *own = waves; own < waves + count; own++) {
        const uint32_t bit = fatal_bit(song + own->offset, own);
        survives(song + start, size, own->offset - start + bit / 8, 1 << bit % 8);
        /* This takes the count past the format's maximum. */
        survives(song + start, size, own->offset - start - STREAM_AT + COUNT_AT + 3, 0x80);
    }
}

int main(int argc, char **argv)
{
    return for_each_song(argc, argv, damage_each_wave);
}
