/* Finds the waves in a tracker's songs, by the figures in c_tests/figures. */
#ifndef KNOWN_SONGS_H
#define KNOWN_SONGS_H

#define KLYSTRACK_FIGURES "figures/klystrack.tsv"

typedef struct {
    /* The offset is that of its stream, and the CRC that of its samples. */
    unsigned offset, count, flags, bits, crc;
} known_wave;

/* Shows `visit` each song that has waves, and returns the test's exit code. The arguments are the harness's
 * folder, the figures in it, the songs' folder, and the names of the files in that. */
int for_each_song(int argc, char **argv, void (*visit)(unsigned char *song, const known_wave *, int count));

#endif
