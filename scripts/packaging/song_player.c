/* The harness's test of real songs, as one source for a user's own command line. */
#define KLYSTRON
#include "../../c_tests/plain_decoder.c"
#include "../../c_tests/known_songs.c"
#include "../../c_tests/songs.c"
#include "../../c_tests/support.c"
