/* Our streams are the reference's recorded ones. Argument: the folder of golden.txt. */
#include "support.h"

static void check_line(const char *line)
{
    int kind, flags, best, used;
    unsigned count, bits, crc;
    CHECK(sscanf(line, "%d %u %d %d %u %x %n", &kind, &count, &flags, &best, &bits, &crc, &used) == 6);
    int16_t *samples = make_signal(kind, count, count), *unpacked = allocate(2 * count);
    uint8_t *ours = allocate(BYTES(bits));
    uint32_t our_bits;

    CHECK(!bitpack_classic_pack_into(samples, count, flags, ours, BYTES(bits), &our_bits));
    CHECK(our_bits == bits && plain_crc(0, ours, BYTES(bits)) == crc);
    for (size_t at = 0; line[used] != '-' && at < BYTES(bits); at++) {
        unsigned byte;
        CHECK(sscanf(line + used + 2 * at, "%2x", &byte) == 1 && ours[at] == byte);
    }
    CHECK(!bitpack_classic_unpack_into(ours, bits, flags, unpacked, count));
    CHECK(memcmp(unpacked, samples, 2 * count) == 0);

    if (flags >= FIRST_FLAGS) {
        uint8_t *packed = PACK(samples, count, flags, &our_bits);
        CHECK(packed && our_bits == bits && same_bits(packed, ours, bits));
        /* Garbage in the unused bits, as klystrack leaves it. */
        packed[BYTES(bits) - 1] |= bits % 8 ? 0xFF << bits % 8 : 0;
        int16_t *result = UNPACK(packed, bits, count, flags);
        CHECK(result && memcmp(result, samples, 2 * count) == 0);
        free(packed);
        bitpack_free(result);
    }
    if (flags == best) {
        int our_flags;
#ifdef KLYSTRON
        uint8_t *packed = bitpack_best(samples, count, &our_bits, &our_flags);
        CHECK(packed && our_flags == best && our_bits == bits && same_bits(packed, ours, bits));
        free(packed);
#endif
        CHECK(!bitpack_classic_pack_best_into(samples, count, ours, BYTES(bits), &our_bits, &our_flags));
        CHECK(our_flags == best && our_bits == bits && plain_crc(0, ours, BYTES(bits)) == crc);
    }
    free(ours);
    free(unpacked);
    free(samples);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    FILE *file = open_in(argv[1], "golden.txt");
    int vectors = 0;
    for (const char *line; (line = next_line(file)); vectors++)
        check_line(line);
    fclose(file);
    CHECK(vectors >= 4 * SIGNAL_KINDS);
    printf("%d vectors on the %s path\n", vectors, bitpack_code_path());
    return 0;
}
