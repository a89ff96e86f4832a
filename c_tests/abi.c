/* The released interface, restated. A header that changes any of it fails to compile or run here.
 * Add to this file with each release, and change nothing in it. */
#ifdef KLYSTRON
#include <bitpack_klystron.h>
#else
#include <bitpack.h>
#endif

#include "support.h"

#ifdef KLYSTRON
uint8_t *bitpack(const int16_t *, int, int, uint32_t *);
int16_t *bitunpack(const uint8_t *, uint32_t, uint32_t, int);
uint8_t *bitpack_best(const int16_t *, uint32_t, uint32_t *, int *);
#else
uint8_t *bitpack(const int16_t *, int, uint32_t *);
int16_t *bitunpack(const uint8_t *, uint32_t, uint32_t);
#endif

#define bitpack_read_fn ptrdiff_t (*)(void *, uint8_t *, size_t)
#define bitpack_write_fn int (*)(void *, const uint8_t *, size_t)

size_t bitpack_pack_bound(const bitpack_format *, size_t, size_t);
bitpack_status bitpack_pack_s16(const bitpack_format *, const int16_t *, size_t,
    const bitpack_options *, uint8_t *, size_t, size_t *);
bitpack_status bitpack_pack_s32(const bitpack_format *, const int32_t *, size_t,
    const bitpack_options *, uint8_t *, size_t, size_t *);
bitpack_status bitpack_read_header(const uint8_t *, size_t, bitpack_format *, uint64_t *);
bitpack_status bitpack_scan(const uint8_t *, size_t, uint64_t *, size_t *, uint64_t *);
bitpack_status bitpack_read_metadata(const uint8_t *, size_t, uint8_t *, size_t, size_t *);
bitpack_status bitpack_unpack_s16(const uint8_t *, size_t, int16_t *, size_t, size_t *, uint64_t *);
bitpack_status bitpack_unpack_s32(const uint8_t *, size_t, int32_t *, size_t, size_t *, uint64_t *);
bitpack_status bitpack_unpack_range_s16(const uint8_t *, size_t, uint64_t, size_t, int16_t *,
    size_t, uint64_t *);
bitpack_status bitpack_unpack_range_s32(const uint8_t *, size_t, uint64_t, size_t, int32_t *,
    size_t, uint64_t *);
size_t bitpack_classic_bound(size_t);
bitpack_status bitpack_classic_pack_into(const int16_t *, size_t, int, uint8_t *, size_t,
    uint32_t *);
bitpack_status bitpack_classic_pack_best_into(const int16_t *, size_t, uint8_t *, size_t,
    uint32_t *, int *);
bitpack_status bitpack_classic_unpack_into(const uint8_t *, uint32_t, int, int16_t *, size_t);
bitpack_status bitpack_decoder_new(bitpack_read_fn, bitpack_write_fn, void *, bitpack_decoder **,
    bitpack_format *, uint64_t *);
bitpack_status bitpack_decoder_read_s16(bitpack_decoder *, int16_t *, size_t, size_t *, uint64_t *);
bitpack_status bitpack_decoder_read_s32(bitpack_decoder *, int32_t *, size_t, size_t *, uint64_t *);
void bitpack_decoder_free(bitpack_decoder *);
bitpack_status bitpack_encoder_new(const bitpack_format *, uint64_t, const bitpack_options *,
    bitpack_write_fn, void *, bitpack_encoder **);
bitpack_status bitpack_encoder_write_s16(bitpack_encoder *, const int16_t *, size_t);
bitpack_status bitpack_encoder_write_s32(bitpack_encoder *, const int32_t *, size_t);
bitpack_status bitpack_encoder_write_metadata(bitpack_encoder *, const uint8_t *, size_t);
bitpack_status bitpack_encoder_finish(bitpack_encoder *);
void bitpack_encoder_free(bitpack_encoder *);
void bitpack_free(void *);
const char *bitpack_version(void);
const char *bitpack_code_path(void);
const char *bitpack_status_message(int);

/* Release 1.1. */
size_t bitpack_wave_bound(size_t);
bitpack_status bitpack_wave_pack(const int16_t *, size_t, int, uint8_t *, size_t, size_t *);
bitpack_status bitpack_wave_unpack(const uint8_t *, size_t, int16_t *, size_t);
bitpack_status bitpack_decoder_gap(bitpack_decoder *, uint64_t *);

/* Release 1.5. */
bitpack_status bitpack_decoder_set_seek(bitpack_decoder *, int (*)(void *, uint64_t), uint64_t);
bitpack_status bitpack_decoder_seek(bitpack_decoder *, uint64_t, uint64_t *);

/* Release 1.7. */
#if BITPACK_VERSION_MAJOR != 1 || !defined BITPACK_VERSION_MINOR || !defined BITPACK_VERSION_PATCH
#error "the version must be in macros that the preprocessor can compare"
#endif

int main(void)
{
    static const bitpack_status from_zero[] = {
        BITPACK_OK, BITPACK_ERROR_ARGUMENT, BITPACK_ERROR_OUT_OF_MEMORY,
        BITPACK_ERROR_BUFFER_TOO_SMALL, BITPACK_ERROR_TOO_LONG, BITPACK_ERROR_NEEDS_S32,
        BITPACK_ERROR_SAMPLE_RANGE, BITPACK_ERROR_WRONG_LENGTH, BITPACK_ERROR_CLOSED,
        BITPACK_ERROR_OUT_OF_RANGE, BITPACK_ERROR_IO, BITPACK_ERROR_NOT_BPK,
        BITPACK_ERROR_UNKNOWN_VERSION, BITPACK_ERROR_RESERVED_CODE, BITPACK_ERROR_TRUNCATED,
        BITPACK_ERROR_CHECKSUM, BITPACK_ERROR_OUT_OF_ORDER, BITPACK_ERROR_MALFORMED,
        BITPACK_ERROR_TRAILING_DATA};
    for (int code = 0; code < (int)COUNT(from_zero); code++)
        CHECK((int)from_zero[code] == code);
    CHECK(sizeof(bitpack_status) == sizeof(int));

    CHECK(BITPACK_OPT_DELTA == 1 && BITPACK_OPT_GRAY == 2);
    CHECK(BITPACK_EFFORT_DEFAULT == 0 && BITPACK_EFFORT_FAST == 1);
    CHECK(BITPACK_EFFORT_BEST == 2 && BITPACK_FLOAT_BITS == 288);
    CHECK(BITPACK_UNKNOWN_LENGTH + 1 == 0 && BITPACK_NO_CHUNK + 1 == 0);
    CHECK(BITPACK_CHUNK_FRAMES == 32768 && BITPACK_MAX_HEADER_SIZE == 23);
    CHECK(BITPACK_CLASSIC_MAX_SAMPLES == 268435453);

    CHECK(offsetof(bitpack_format, bits) == 4 && offsetof(bitpack_format, sample_rate) == 8);
    CHECK(sizeof(bitpack_format) == 12);
    CHECK(offsetof(bitpack_options, struct_size) == 0 && offsetof(bitpack_options, effort) == 4);
    CHECK(offsetof(bitpack_options, metadata) == 8);
    CHECK(offsetof(bitpack_options, metadata_size) == 8 + sizeof(void *));
    return 0;
}
