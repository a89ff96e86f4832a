/* The library and the plain decoder both read the frozen files, which use every tool between them.
 * Argument: the folder that holds frozen/. */
#include "support.h"

static uint32_t check_file(const char *folder, const char *line)
{
    char name[100] = "frozen/v1/";
    unsigned channels, bits, rate, frames, crc, metadata_size, metadata_crc;
    size_t size, count;
    CHECK(sscanf(line, "%80s %u %u %u %u %x %u %x", name + strlen(name), &channels, &bits, &rate,
                 &frames, &crc, &metadata_size, &metadata_crc) == 8);
    puts(name);
    uint8_t *data = read_file(folder, name, &size), *metadata = allocate(metadata_size);
    int32_t *samples = allocate(4 * frames * channels);

    bitpack_format format;
    CHECK(!bitpack_read_header(data, size, &format, NULL));
    CHECK(format.channels == channels && format.bits == bits && format.sample_rate == rate);
    CHECK(!bitpack_unpack_s32(data, size, samples, frames * channels, &count, NULL) && count == frames);
    CHECK(!bitpack_read_metadata(data, size, metadata, metadata_size, &count) && count == metadata_size);
    uint32_t our_crc = 0;
    for (size_t i = 0; i < frames * channels; i++)
        our_crc = crc_of_value(our_crc, samples[i], 4);
    CHECK(our_crc == crc && plain_crc(0, metadata, metadata_size) == metadata_crc);

    plain_audio plain;
    CHECK(plain_decode(data, size, &plain));
    CHECK(plain.channels == channels && plain.bits == bits && plain.rate == rate);
    CHECK(plain.frames == frames && (!frames || !memcmp(plain.samples, samples, 4 * frames * channels)));
    CHECK(plain.metadata_size == metadata_size);
    CHECK(plain_crc(0, plain.metadata, metadata_size) == metadata_crc);
    free(plain.samples);
    free(plain.metadata);
    free(samples);
    free(metadata);
    free(data);
    return plain.tools;
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    FILE *manifest = open_in(argv[1], "frozen/v1/manifest.txt");
    const uint32_t reserved = 1u << (TOOL_CODER + 2) | 1u << (TOOL_CODER + 3);
    uint32_t tools = 0;
    for (const char *line; (line = next_line(manifest));)
        tools |= check_file(argv[1], line);
    fclose(manifest);
    CHECK(tools == (1u << TOOL_COUNT) - 1 - reserved);
    return 0;
}
