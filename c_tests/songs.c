/* Opens every wave of a tracker's songs, and packs it back to the bits that the tracker stored. */
#include "known_songs.h"
#include "support.h"

/* Bytes as stored and as bare waves: of all waves, and of those of up to 256 samples. */
static size_t stored_bytes[2], bare_bytes[2];

static void check_bare(const int16_t *samples, uint32_t count, size_t stored)
{
    const size_t bound = bitpack_wave_bound(count);
    uint8_t *packed = allocate(bound);
    int16_t *back = allocate(2 * count);
    size_t size;
    CHECK(!bitpack_wave_pack(samples, count, BITPACK_EFFORT_BEST, packed, bound, &size) && size <= stored + 1);
    CHECK(!bitpack_wave_unpack(packed, size, back, count) && memcmp(back, samples, 2 * count) == 0);
    for (int set = 0; set <= (count <= 256); set++) {
        stored_bytes[set] += stored;
        bare_bytes[set] += size;
    }
    free(back);
    free(packed);
}

static void check_wave(const uint8_t *stored, uint32_t bits, uint32_t count, int flags, uint32_t crc)
{
    int16_t *samples;
    uint8_t *packed;
    uint32_t our_bits, our_crc = 0;
    if (flags >= FIRST_FLAGS) {
        CHECK((samples = UNPACK(stored, bits, count, flags)));
        CHECK((packed = PACK(samples, count, flags, &our_bits)));
    } else {
        samples = allocate(2 * count);
        packed = allocate(BYTES(bits));
        CHECK(!bitpack_classic_unpack_into(stored, bits, flags, samples, count));
        CHECK(!bitpack_classic_pack_into(samples, count, flags, packed, BYTES(bits), &our_bits));
    }
    CHECK(our_bits == bits && same_bits(packed, stored, bits));
    for (uint32_t i = 0; i < count; i++)
        our_crc = crc_of_value(our_crc, samples[i], 2);
    CHECK(our_crc == crc);
    check_bare(samples, count, BYTES(bits));
#ifdef KLYSTRON
    int best;
    free(packed);
    CHECK((packed = bitpack_best(samples, count, &our_bits, &best)));
    CHECK(best == flags && our_bits == bits && same_bits(packed, stored, bits));
#endif
    free(packed);
    free(samples);
}

static void check_song(uint8_t *song, const known_wave *waves, int count)
{
    for (const known_wave *own = waves; own < waves + count; own++)
        check_wave(song + own->offset, own->bits, own->count, own->flags, own->crc);
}

int main(int argc, char **argv)
{
    const int status = for_each_song(argc, argv, check_song);
    if (status == 0 && strcmp(argv[2], KLYSTRACK_FIGURES) == 0)
        CHECK(100 * bare_bytes[0] <= 70 * stored_bytes[0] && 100 * bare_bytes[1] <= 72 * stored_bytes[1]);
    return status;
}
