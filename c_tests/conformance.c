/* The library agrees with the plain decoder on what it packs, and on payloads that were altered
 * and given a good checksum again: both refuse them, or both give the same samples. */
#include "support.h"

enum { FRAMES = 300, HEADER = 8 };

/* Returns whether the stream is valid. */
static int compare(const uint8_t *data, size_t size)
{
    static int32_t samples[FRAMES * 8];
    plain_audio plain;
    const int valid = plain_decode(data, size, &plain);
    CHECK(valid == !bitpack_unpack_s32(data, size, samples, COUNT(samples), NULL, NULL));
    CHECK(!valid || memcmp(samples, plain.samples, 4 * plain.frames * plain.channels) == 0);
    free(plain.samples);
    free(plain.metadata);
    return valid;
}

int main(void)
{
    static int32_t samples[FRAMES * 8];
    static uint8_t data[4 * COUNT(samples)];
    uint32_t random = 1;
    int verdicts[2] = {0};
    for (int round = 0; round < 150; round++) {
        const bitpack_format format = {1 + round % 4, 8 + round % 3 * 8, 0};
        const size_t count = FRAMES * format.channels;
        int16_t *signal = make_signal(round % SIGNAL_KINDS, count, round);
        for (size_t i = 0; i < count; i++) {
            const int32_t byte = signal[i] / 256;
            samples[i] = round % 5 == 0 ? byte * (format.bits > 8 ? 201 : 1)
                                        : signal[i] * 255 / (1 << (24 - format.bits));
        }
        free(signal);
        size_t size;
        CHECK(!bitpack_pack_s32(&format, samples, FRAMES, NULL, data, sizeof data, &size));
        CHECK(compare(data, size));

        const size_t record = HEADER + 4, covered = size - 4 - record;
        for (int change = 0; change < 40; change++) {
            const size_t near_start = change % 2 && covered > 24 ? 24 : covered;
            const size_t bit = 8 * record + next_random(&random) % (8 * near_start);
            data[bit / 8] ^= 1 << bit % 8;
            const uint32_t crc = plain_crc(plain_crc(0, data, HEADER), data + record, covered);
            for (int i = 0; i < 4; i++)
                data[size - 4 + i] = (uint8_t)(crc >> 8 * i);
            const int valid = compare(data, size);
            verdicts[valid]++;
            /* Changes that leave it valid pile up. */
            data[bit / 8] ^= !valid << bit % 8;
        }
    }
    printf("%d refused, %d read\n", verdicts[0], verdicts[1]);
    CHECK(verdicts[0] > 1000 && verdicts[1] > 1000);
    return 0;
}
