/* Prints golden.txt from the reference C alone. The `golden` target of CMake runs it. */
#include <stdio.h>
#include <stdlib.h>

#include "plain_decoder.h"
#include "reference.h"
#include "signals.h"

int main(void)
{
    static const uint32_t counts[] = {1, 2, 7, 33, 64, 255, 257, 2049, 70000};
    puts("# The reference's output for make_signal(kind, count, count), from make_golden.c.\n"
         "# The last byte's unused bits are cleared. Long streams have only their CRC-32.\n"
         "# kind count flags best-flags bits crc stream");
    for (int kind = 0; kind < SIGNAL_KINDS; kind++)
        for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
            int16_t *samples = make_signal(kind, counts[i], counts[i]);
            uint32_t bits;
            int best;
            free(reference_bitpack_best(samples, counts[i], &bits, &best));
            for (int flags = 0; flags < 4; flags++) {
                uint8_t *packed = reference_bitpack(samples, counts[i], flags, &bits);
                const uint32_t size = (bits + 7) / 8;
                packed[size - 1] &= 0xFF >> (8 * size - bits);
                printf("%d %u %d %d %u %08x %s", kind, counts[i], flags, best, bits,
                       plain_crc(0, packed, size), size > 132 ? "-" : "");
                for (uint32_t at = 0; size <= 132 && at < size; at++)
                    printf("%02x", packed[at]);
                putchar('\n');
                free(packed);
            }
            free(samples);
        }
    return 0;
}
