/* Opens every wave of a tracker's songs, and packs it back to the bits that the tracker stored.
 * Arguments: the harness's folder, the figures in it, the songs' folder, and the names of the files in that. */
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

enum { MOST_ROWS = 256 };
static int found[MOST_ROWS];

/* Checks the waves that the figures give for this file, if it is one that they know. Returns their number. */
static int check_song(FILE *figures, const uint8_t *song, size_t size)
{
    char key[32];
    int row = 0, waves = 0;
    snprintf(key, sizeof key, "%u-%08x\t", (unsigned)size, (unsigned)plain_crc(0, song, size));
    rewind(figures);
    for (const char *line; (line = next_line(figures)); row++) {
        unsigned offset, count, flags, bits, crc;
        CHECK(row < MOST_ROWS);
        if (strncmp(line, key, strlen(key)) != 0 || found[row]++)
            continue;
        const char *fields = strchr(line + strlen(key), '\t');
        if (!fields)
            continue;
        CHECK(sscanf(fields, "%u %u %u %u %x", &offset, &count, &flags, &bits, &crc) == 5);
        CHECK(offset + BYTES(bits) <= size);
        check_wave(song + offset, bits, count, flags, crc);
        waves++;
    }
    return waves;
}

int main(int argc, char **argv)
{
    if (argc < 4)
        return skip("BITPACK_SONGS is not set");
    FILE *figures = open_in(argv[1], argv[2]);
    int waves = 0, missing = 0;
    for (int name = 4; name < argc; name++) {
        size_t size;
        uint8_t *song = read_file(argv[3], argv[name], &size);
        waves += check_song(figures, song, size);
        free(song);
    }
    rewind(figures);
    for (int row = 0; next_line(figures); row++)
        missing += !found[row];
    fclose(figures);
    if (waves == 0)
        fail(argv[3], 0, "no song here is one of those in c_tests/figures; see docs/testing.md");
    printf("%d waves of %s on the %s path\n", waves, argv[2], bitpack_code_path());
    if (strcmp(argv[2], "figures/klystrack.tsv") != 0) {
        CHECK(missing == 0);
        return 0;
    }
    if (missing > 0)
        return skip("BITPACK_SONGS lacks some files");
    CHECK(100 * bare_bytes[0] <= 70 * stored_bytes[0] && 100 * bare_bytes[1] <= 72 * stored_bytes[1]);
    return 0;
}
