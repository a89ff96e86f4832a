#include "known_songs.h"

#include "support.h"

enum { MOST_ROWS = 256 };
static int found[MOST_ROWS];

/* Gives the `waves` of this file, if it is one that the figures know. Returns their number. */
static int find_waves(FILE *figures, const uint8_t *song, size_t size, known_wave *waves)
{
    char key[32];
    int row = 0, count = 0;
    snprintf(key, sizeof key, "%u-%08x\t", (unsigned)size, (unsigned)plain_crc(0, song, size));
    rewind(figures);
    for (const char *line; (line = next_line(figures)); row++) {
        CHECK(row < MOST_ROWS);
        if (strncmp(line, key, strlen(key)) != 0 || found[row]++)
            continue;
        const char *fields = strchr(line + strlen(key), '\t');
        if (!fields)
            continue;
        known_wave *own = &waves[count++];
        CHECK(sscanf(fields, "%u %u %u %u %x", &own->offset, &own->count, &own->flags, &own->bits, &own->crc) == 5);
        CHECK(own->offset + BYTES(own->bits) <= size);
    }
    return count;
}

int for_each_song(int argc, char **argv, void (*visit)(unsigned char *, const known_wave *, int))
{
    static known_wave waves[MOST_ROWS];
    if (argc < 4)
        return skip("BITPACK_SONGS is not set");
    FILE *figures = open_in(argv[1], argv[2]);
    int total = 0, missing = 0;
    for (int name = 4; name < argc; name++) {
        size_t size;
        uint8_t *song = read_file(argv[3], argv[name], &size);
        const int count = find_waves(figures, song, size, waves);
        if (count > 0)
            visit(song, waves, count);
        total += count;
        free(song);
    }
    rewind(figures);
    for (int row = 0; next_line(figures); row++)
        missing += !found[row];
    fclose(figures);
    if (total == 0)
        fail(argv[3], 0, "no song here is one of those in c_tests/figures; see docs/testing.md");
    printf("%d waves of %s on the %s path\n", total, argv[2], bitpack_code_path());
    /* The other figures are of files in this repository. */
    CHECK(missing == 0 || strcmp(argv[2], KLYSTRACK_FIGURES) == 0);
    return missing > 0 ? skip("BITPACK_SONGS lacks some files") : 0;
}
