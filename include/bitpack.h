/* libbitpack: a lossless codec for audio samples. MIT licence.
 * Here, bitpack() and bitunpack() take no `flags`, as in Tero Lindeman's article on his codec.
 * For the versions that the klystrack tracker calls, use bitpack_klystron.h instead. */

#ifndef BITPACK_H
#define BITPACK_H

/* Written by cbindgen from src/. Do not edit. */

#include <stddef.h>
#include <stdint.h>

#ifdef BITPACK_SIGNATURES_CHOSEN
#error "include bitpack.h or bitpack_klystron.h, not both: they give bitpack() different arguments"
#endif
#define BITPACK_SIGNATURES_CHOSEN

/* Formats
 *   The classic format is the one that the klystrack tracker stores: mono 16-bit samples, with no
 *   header or checksum. .bpk is a smaller file format that has both, and 1 to 8 channels.
 *   A bare wave is mono 16-bit audio with the compression of .bpk, but no header or checksum.
 *
 * Which functions to use
 *   bitpack, bitunpack              the classic format, into memory from malloc
 *   bitpack_classic_*               the classic format, into your own memory
 *   bitpack_wave_*                  bare waves, to store inside your own file format
 *   bitpack_pack_*, _unpack_*       .bpk, when all of it is in memory
 *   bitpack_encoder_*, _decoder_*   .bpk, a piece at a time through callbacks, with seeking
 *
 * Words
 *   A frame is one sample of each channel. A stream is the bytes of a .bpk file, wherever you keep
 *   them. It stores its frames in chunks, each with a checksum, and can also hold metadata, which
 *   is any bytes of your own. It holds at most 2^48 frames, and as many bytes of metadata.
 *
 * Pointers and errors
 *   A pointer must be aligned for its type, and point to as many items as you say. An output must
 *   not overlap another argument. NULL is an error, unless its length is 0, or the function calls
 *   the argument optional or gives NULL a meaning.
 *   After an error, the contents of output buffers are unspecified, and other outputs are not
 *   written. The exception is `bad_chunk`, which gets the number of the damaged chunk, counted
 *   from 0, or BITPACK_NO_CHUNK.
 *   A callback must return normally, without longjmp or an exception, and must not use the encoder
 *   or decoder that called it.
 *
 * Threads
 *   Any number of threads may call at once, each with its own encoder or decoder. A call takes
 *   under 44 KiB of stack, besides what your callbacks take.
 *   The floating-point rounding mode and flush-to-zero do not affect any sample. Packing needs
 *   floating-point exceptions to be masked, as they are by default. */

#define BITPACK_OPTIONS_INIT {sizeof(bitpack_options), 0, NULL, 0}

/* The version of this header. bitpack_version() gives that of the library. */
#define BITPACK_VERSION_MAJOR 1
#define BITPACK_VERSION_MINOR 8
#define BITPACK_VERSION_PATCH 0

/* The other library's bitpack() and bitunpack() take other arguments, which a linker would not
 * notice. So this header links them by names that only libbitpack has. */
#if defined __GNUC__ || defined __clang__
#define BITPACK_TEXT_(words) #words
#define BITPACK_TEXT(words) BITPACK_TEXT_(words)
#define BITPACK_LINK_AS(name) __asm__(BITPACK_TEXT(__USER_LABEL_PREFIX__) #name)
#else
#define BITPACK_LINK_AS(name)
#ifdef _MSC_VER
#ifdef __cplusplus
extern "C" {
#endif
uint8_t *bitpack_needs_libbitpack(const int16_t *, int, uint32_t *);
int16_t *bitunpack_needs_libbitpack(const uint8_t *, uint32_t, uint32_t);
#pragma warning(push)
#pragma warning(disable : 4211) /* They may have been declared before, and not as static. */
static __inline uint8_t *bitpack(const int16_t *samples, int n, uint32_t *bits)
{ return bitpack_needs_libbitpack(samples, n, bits); }
static __inline int16_t *bitunpack(const uint8_t *packed, uint32_t bits, uint32_t n)
{ return bitunpack_needs_libbitpack(packed, bits, n); }
#pragma warning(pop)
#ifdef __cplusplus
}
#endif
#endif
#endif

/**
 * A flag of the classic format: store each sample's difference from the one before.
 */
#define BITPACK_OPT_DELTA 1

/**
 * A flag of the classic format: store values in Gray code, in which neighbours differ by one bit.
 */
#define BITPACK_OPT_GRAY 2

/**
 * The most samples that the classic format can hold.
 */
#define BITPACK_CLASSIC_MAX_SAMPLES 268435453

/**
 * Stands for the number of frames in a stream whose writer did not know that number in advance.
 */
#define BITPACK_UNKNOWN_LENGTH UINT64_MAX

/**
 * The number of frames in a chunk. Every chunk but the last has this many. A chunk is unpacked as
 * a whole, and damage to it loses all of it.
 */
#define BITPACK_CHUNK_FRAMES 32768

/**
 * The most bytes that `bitpack_read_header` needs.
 */
#define BITPACK_MAX_HEADER_SIZE 23

/**
 * The effort says how hard packing tries. The default gives small files. They use version 1 of the
 * .bpk format, unless the samples have 32 bits.
 */
#define BITPACK_EFFORT_DEFAULT 0

/**
 * Packs several times faster than the default, to larger files.
 */
#define BITPACK_EFFORT_FAST 1

/**
 * Gives the smallest files. Packing takes 15 to 45 times as long as the default, and up to 120
 * times on rare audio. The files use version 2 of the format, which needs release 1.1 or later.
 */
#define BITPACK_EFFORT_BEST 2

/**
 * The value of `bitpack_format.bits` for 32-bit floats: 32, plus 256 to tell them from integers.
 */
#define BITPACK_FLOAT_BITS 288

/**
 * Stored in `*bad_chunk` when the error is not in a particular chunk.
 */
#define BITPACK_NO_CHUNK UINT64_MAX

/**
 * The result of a call. Later releases may add errors.
 */
typedef enum {
    BITPACK_OK = 0,
    /**
     * A NULL pointer, or a format or option that is not valid.
     */
    BITPACK_ERROR_ARGUMENT = 1,
    BITPACK_ERROR_OUT_OF_MEMORY = 2,
    BITPACK_ERROR_BUFFER_TOO_SMALL = 3,
    /**
     * The audio or the metadata is longer than the format can hold.
     */
    BITPACK_ERROR_TOO_LONG = 4,
    /**
     * An `_s16` function was used for audio of over 16 bits.
     */
    BITPACK_ERROR_NEEDS_S32 = 5,
    /**
     * A sample is outside the range that the format's `bits` allow.
     */
    BITPACK_ERROR_SAMPLE_RANGE = 6,
    /**
     * An encoder got more or fewer frames than you told `bitpack_encoder_new`.
     */
    BITPACK_ERROR_WRONG_LENGTH = 7,
    /**
     * The encoder has finished or failed, or was given audio after the final metadata.
     */
    BITPACK_ERROR_CLOSED = 8,
    /**
     * You asked for frames past the end of the audio.
     */
    BITPACK_ERROR_OUT_OF_RANGE = 9,
    /**
     * Your callback reported failure, or a decoder was read after a failed seek.
     */
    BITPACK_ERROR_IO = 10,
    /**
     * The data does not start as a .bpk stream does.
     */
    BITPACK_ERROR_NOT_BPK = 11,
    /**
     * The stream is in a later version of the format.
     */
    BITPACK_ERROR_UNKNOWN_VERSION = 12,
    /**
     * The data uses a code that is reserved for later versions.
     */
    BITPACK_ERROR_RESERVED_CODE = 13,
    /**
     * The data ends too early.
     */
    BITPACK_ERROR_TRUNCATED = 14,
    BITPACK_ERROR_CHECKSUM = 15,
    /**
     * A chunk is lost, repeated or out of place.
     */
    BITPACK_ERROR_OUT_OF_ORDER = 16,
    /**
     * The packed data, in any of the formats, breaks that format's rules.
     */
    BITPACK_ERROR_MALFORMED = 17,
    /**
     * There are more bytes after the end of the packed data.
     */
    BITPACK_ERROR_TRAILING_DATA = 18
} bitpack_status;

/**
 * A decoder. It unpacks a stream of any length in under 3 MB of memory, or 5 MB for version 2 of
 * the format.
 */
typedef struct bitpack_decoder bitpack_decoder;

/**
 * An encoder. It packs a stream of any length in under 3 MB of memory, or 12 MB with
 * BITPACK_EFFORT_BEST.
 */
typedef struct bitpack_encoder bitpack_encoder;

/**
 * The format of the audio. Samples are interleaved and signed. They are not scaled to fill an
 * `int16_t` or `int32_t`, so 8-bit audio runs from -128 to 127 in both.
 */
typedef struct {
    /**
     * 1 to 8.
     */
    uint32_t channels;
    /**
     * 8, 16, 24, 32 or BITPACK_FLOAT_BITS. The last two use version 2 of the format. To pass
     * floats, cast your pointer and call the `_s32` functions.
     */
    uint32_t bits;
    /**
     * In hertz. It is only stored, and may be 0.
     */
    uint32_t sample_rate;
} bitpack_format;

/**
 * Options for packing. Pass NULL for the defaults, or initialise this with BITPACK_OPTIONS_INIT,
 * which sets `struct_size` and makes the rest zero. Later releases may add fields, whose default
 * will be zero.
 */
typedef struct {
    uint32_t struct_size;
    /**
     * BITPACK_EFFORT_DEFAULT, BITPACK_EFFORT_FAST or BITPACK_EFFORT_BEST.
     */
    int effort;
    /**
     * Bytes of your own, to store before the audio.
     */
    const uint8_t *metadata;
    size_t metadata_size;
} bitpack_options;

/**
 * A callback that takes all `size` bytes and returns 0. Any other result means failure.
 */
typedef int (*bitpack_write_fn)(void *user, const uint8_t *bytes, size_t size);

/**
 * A callback that reads up to `capacity` bytes into `bytes`, and returns how many. It returns 0 at
 * the end of the input, and a negative number on failure.
 */
typedef ptrdiff_t (*bitpack_read_fn)(void *user, uint8_t *bytes, size_t capacity);

/**
 * A callback that moves the input, so that the next read starts `offset` bytes after the stream's
 * first byte. It returns 0 on success, as `fseek` does.
 */
typedef int (*bitpack_seek_fn)(void *user, uint64_t offset);

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Packs `n` samples in the classic format, with delta and Gray coding. Stores the packed length IN
 * BITS in `*packed_size`, and returns a buffer of (`*packed_size` + 7) / 8 bytes, which you must
 * free.
 *
 * Returns NULL if a required pointer is NULL, `n` is negative or above
 * BITPACK_CLASSIC_MAX_SAMPLES, or memory runs out.
 */
uint8_t *bitpack(const int16_t *buffer,
                 int n,
                 uint32_t *packed_size)
BITPACK_LINK_AS(bitpack_needs_libbitpack);

/**
 * Unpacks the output of `bitpack`. `packed_size` is its length in BITS, and `unpacked_size` is the
 * number of SAMPLES. Returns the samples, which you must free.
 *
 * Returns NULL if `packed_data` is NULL, the data breaks the format's rules, `unpacked_size` is
 * above BITPACK_CLASSIC_MAX_SAMPLES, or memory runs out. Any bytes are safe to give. But the
 * classic format has no checksum, so most damage gives wrong samples and no error.
 */
int16_t *bitunpack(const uint8_t *packed_data,
                   uint32_t packed_size,
                   uint32_t unpacked_size)
BITPACK_LINK_AS(bitunpack_needs_libbitpack);

/**
 * Returns the most BYTES that `count` samples can take in the classic format, or 0 if `count` is
 * above BITPACK_CLASSIC_MAX_SAMPLES.
 */
size_t bitpack_classic_bound(size_t count);

/**
 * Packs `count` samples in the classic format, with the given BITPACK_OPT `flags`. `out` has room
 * for `capacity` BYTES. Stores the packed length in BITS in `*bit_length`. Does not allocate.
 */
bitpack_status bitpack_classic_pack_into(const int16_t *samples,
                                         size_t count,
                                         int flags,
                                         uint8_t *out,
                                         size_t capacity,
                                         uint32_t *bit_length);

/**
 * Like `bitpack_classic_pack_into`, but chooses the flags that give the smallest output, and
 * stores them in `*flags`.
 */
bitpack_status bitpack_classic_pack_best_into(const int16_t *samples,
                                              size_t count,
                                              uint8_t *out,
                                              size_t capacity,
                                              uint32_t *bit_length,
                                              int *flags);

/**
 * Unpacks `count` samples of the classic format into `out`. `bit_length` is the packed length in
 * BITS, and `flags` are those that they were packed with. Does not allocate. As with `bitunpack`,
 * most damage gives wrong samples and no error.
 */
bitpack_status bitpack_classic_unpack_into(const uint8_t *packed,
                                           uint32_t bit_length,
                                           int flags,
                                           int16_t *out,
                                           size_t count);

/**
 * Frees a result of `bitpack`, `bitpack_best` or `bitunpack`. NULL is ignored. You can use `free`
 * instead, unless your program and this library use different C runtimes, as they may on Windows.
 */
void bitpack_free(void *result);

/**
 * Returns the library's version, as "major.minor.patch".
 */
const char *bitpack_version(void);

/**
 * Returns the most bytes that `count` samples can take as a bare wave, or 0 if that does not fit
 * in a `size_t`.
 */
size_t bitpack_wave_bound(size_t count);

/**
 * Packs `count` samples as a bare wave into `out`, which has room for `capacity` bytes. Stores the
 * packed length in bytes in `*size`. `effort` is one of the BITPACK_EFFORT values.
 *
 * A bare wave has no header, so store `*size` and `count` in your own file. It is at most one byte
 * larger than the classic format with its best flags. Allocates as `bitpack_pack_s16` does.
 *
 * 8-bit samples pack about as well whether or not you widen them. At the best effort a long wave
 * takes seconds; to show progress or to cancel, use `bitpack_encoder_new` instead.
 */
bitpack_status bitpack_wave_pack(const int16_t *samples,
                                 size_t count,
                                 int effort,
                                 uint8_t *out,
                                 size_t capacity,
                                 size_t *size);

/**
 * Unpacks a bare wave of exactly `size` bytes and `count` samples into `out`. Any bytes are safe
 * to give. But a bare wave has no checksum, so damage or a wrong `count` may give wrong samples
 * and no error.
 *
 * Allocates only for a wave that was packed with BITPACK_EFFORT_BEST, and then under 1 MB.
 */
bitpack_status bitpack_wave_unpack(const uint8_t *data, size_t size, int16_t *out, size_t count);

/**
 * Returns the most bytes that `bitpack_pack_s16` or `bitpack_pack_s32` can write. Returns 0 if the
 * format is not valid, or the result does not fit in a `size_t`.
 */
size_t bitpack_pack_bound(const bitpack_format *format, size_t frames, size_t metadata_size);

/**
 * Packs `frames` frames as a .bpk stream into `out`, which has room for `capacity` bytes. Stores
 * the packed length in bytes in `*size`. `options` is optional. Allocates under 2 MB while it
 * works, or 12 MB with BITPACK_EFFORT_BEST.
 */
bitpack_status bitpack_pack_s16(const bitpack_format *format,
                                const int16_t *samples,
                                size_t frames,
                                const bitpack_options *options,
                                uint8_t *out,
                                size_t capacity,
                                size_t *size);

/**
 * Like `bitpack_pack_s16`, for `int32_t` samples, which audio of over 16 bits needs.
 */
bitpack_status bitpack_pack_s32(const bitpack_format *format,
                                const int32_t *samples,
                                size_t frames,
                                const bitpack_options *options,
                                uint8_t *out,
                                size_t capacity,
                                size_t *size);

/**
 * Reads the header of a .bpk stream. You need only give its first BITPACK_MAX_HEADER_SIZE bytes.
 * `*frames` gets the length that the header claims, or BITPACK_UNKNOWN_LENGTH; to count the frames
 * that are really there, use `bitpack_scan`. Both outputs are optional.
 */
bitpack_status bitpack_read_header(const uint8_t *data,
                                   size_t size,
                                   bitpack_format *format,
                                   uint64_t *frames);

/**
 * Verifies every checksum of a whole stream without unpacking it, and counts its frames and its
 * bytes of metadata. All outputs are optional.
 */
bitpack_status bitpack_scan(const uint8_t *data,
                            size_t size,
                            uint64_t *frames,
                            size_t *metadata_size,
                            uint64_t *bad_chunk);

/**
 * Copies all the metadata of a whole stream into `out`, which has room for `capacity` bytes, and
 * stores its length in the optional `*metadata_size`.
 */
bitpack_status bitpack_read_metadata(const uint8_t *data,
                                     size_t size,
                                     uint8_t *out,
                                     size_t capacity,
                                     size_t *metadata_size);

/**
 * Unpacks a whole stream into `out`, which has room for `capacity` SAMPLES (frames times
 * channels), and stores the number of frames in `*frames`. `frames` and `bad_chunk` are optional.
 *
 * Does not allocate for version 1 of the format. For version 2, it allocates under 1 MB while it
 * works.
 */
bitpack_status bitpack_unpack_s16(const uint8_t *data,
                                  size_t size,
                                  int16_t *out,
                                  size_t capacity,
                                  size_t *frames,
                                  uint64_t *bad_chunk);

/**
 * Like `bitpack_unpack_s16`, for `int32_t` samples, which audio of over 16 bits needs.
 */
bitpack_status bitpack_unpack_s32(const uint8_t *data,
                                  size_t size,
                                  int32_t *out,
                                  size_t capacity,
                                  size_t *frames,
                                  uint64_t *bad_chunk);

/**
 * Unpacks part of a whole stream: exactly `frames` frames, from number `first_frame` on. `out` has
 * room for `capacity` SAMPLES. `bad_chunk` is optional. Allocates as `bitpack_unpack_s16` does.
 *
 * Each call steps over all earlier chunks, and unpacks every chunk that it touches in full. So a
 * call for 256 frames costs as much as one for BITPACK_CHUNK_FRAMES. To play audio in small
 * blocks, use a decoder: seek once, which costs about as much as one such call, and then read on.
 * It unpacks each chunk only once, so blocks of 256 frames are then about 100 times cheaper.
 *
 * Damage to other chunks does not matter, with one exception. BITPACK_EFFORT_BEST stores audio
 * that repeats exactly as a reference to the chunk in which the repetition starts, so that chunk
 * is needed too.
 */
bitpack_status bitpack_unpack_range_s16(const uint8_t *data,
                                        size_t size,
                                        uint64_t first_frame,
                                        size_t frames,
                                        int16_t *out,
                                        size_t capacity,
                                        uint64_t *bad_chunk);

/**
 * Like `bitpack_unpack_range_s16`, for `int32_t` samples, which audio of over 16 bits needs.
 */
bitpack_status bitpack_unpack_range_s32(const uint8_t *data,
                                        size_t size,
                                        uint64_t first_frame,
                                        size_t frames,
                                        int32_t *out,
                                        size_t capacity,
                                        uint64_t *bad_chunk);

/**
 * Creates an encoder for a .bpk stream, and stores it in `*encoder`. `frames` is the exact number
 * of frames that you will write, or BITPACK_UNKNOWN_LENGTH. `options` is optional. This and later
 * calls pass the packed bytes to `write`, in order, together with `user`.
 */
bitpack_status bitpack_encoder_new(const bitpack_format *format,
                                   uint64_t frames,
                                   const bitpack_options *options,
                                   bitpack_write_fn write,
                                   void *user,
                                   bitpack_encoder **encoder);

/**
 * Adds `frames` frames to the stream. After any error except BITPACK_ERROR_IO, none of them were
 * added, and you can go on using the encoder.
 */
bitpack_status bitpack_encoder_write_s16(bitpack_encoder *encoder,
                                         const int16_t *samples,
                                         size_t frames);

/**
 * Like `bitpack_encoder_write_s16`, for `int32_t` samples, which audio of over 16 bits needs.
 */
bitpack_status bitpack_encoder_write_s32(bitpack_encoder *encoder,
                                         const int32_t *samples,
                                         size_t frames);

/**
 * Adds metadata, before or after the audio. If you add it after some audio, you cannot add more
 * audio.
 */
bitpack_status bitpack_encoder_write_metadata(bitpack_encoder *encoder,
                                              const uint8_t *metadata,
                                              size_t size);

/**
 * Ends the stream. Without this call, readers report BITPACK_ERROR_TRUNCATED.
 */
bitpack_status bitpack_encoder_finish(bitpack_encoder *encoder);

/**
 * Frees an encoder, finished or not. NULL is ignored.
 */
void bitpack_encoder_free(bitpack_encoder *encoder);

/**
 * Creates a decoder for a .bpk stream, stores it in `*decoder`, and reads the header into
 * `*format` and `*frames`, as `bitpack_read_header` does. `metadata`, `format` and `frames` are
 * optional.
 *
 * The decoder gets its bytes from `read`, and never asks for bytes past the end of an undamaged
 * stream. When later reads come to metadata, they pass it to `metadata`, in pieces. Both callbacks
 * get `user`.
 *
 * If other data follows the stream, `read` must stop at the stream's end, unless you give the size
 * to `bitpack_decoder_set_seek`. Otherwise the search that follows damage runs on into that data,
 * and may take another stream's audio for this one's.
 */
bitpack_status bitpack_decoder_new(bitpack_read_fn read,
                                   bitpack_write_fn metadata,
                                   void *user,
                                   bitpack_decoder **decoder,
                                   bitpack_format *format,
                                   uint64_t *frames);

/**
 * Unpacks the next frames into `out`, which has room for `capacity` SAMPLES, and stores how many
 * in `*frames`. That may be fewer than would fit. It is 0 only at the end of the stream, which has
 * then been verified, unless you have used `bitpack_decoder_seek`. `bad_chunk` is optional.
 *
 * Damage gives an error once. If you then read again, you get silence in place of the lost frames,
 * and then the rest of the stream. For a stream that you do not trust, call `bitpack_decoder_gap`
 * first.
 */
bitpack_status bitpack_decoder_read_s16(bitpack_decoder *decoder,
                                        int16_t *out,
                                        size_t capacity,
                                        size_t *frames,
                                        uint64_t *bad_chunk);

/**
 * Like `bitpack_decoder_read_s16`, for `int32_t` samples, which audio of over 16 bits needs.
 */
bitpack_status bitpack_decoder_read_s32(bitpack_decoder *decoder,
                                        int32_t *out,
                                        size_t capacity,
                                        size_t *frames,
                                        uint64_t *bad_chunk);

/**
 * Call this after an error, to learn how much audio was lost. It finds the next intact chunk, and
 * stores in `*frames` how many frames of silence reading will give before it. A few damaged bytes
 * can claim up to 2^48 frames, so stop if the number is too large for you. At other times, it
 * stores how much of that silence is still to come, or 0.
 */
bitpack_status bitpack_decoder_gap(bitpack_decoder *decoder, uint64_t *frames);

/**
 * Lets the decoder seek, and gets it ready to play from. Call it before the first read. `seek` gets
 * the `user` that you gave to `bitpack_decoder_new`, and `size` is the stream's length in bytes.
 * Offsets count from the stream's first byte, so the stream can lie inside a file of your own.
 * This call reads nothing, but it may allocate, and so can fail. Once it has succeeded:
 *   - No read or seek allocates.
 *   - After damage, the decoder takes no audio from beyond `size`.
 *   - If the read callback fails, you can read again and lose nothing, even if the callback took
 *     some bytes. The decoder then calls `seek` first.
 *
 * With a wrong `size`, a seek gives either the right frames or an error. There is one exception:
 * if `size` is so large that it includes a second stream with an identical header, the decoder may
 * not be able to tell the two apart.
 */
bitpack_status bitpack_decoder_set_seek(bitpack_decoder *decoder,
                                        bitpack_seek_fn seek,
                                        uint64_t size);

/**
 * Moves the decoder so that the next read starts at number `frame`, counted from 0. It works in
 * both directions, after the end and after an error. A seek to the total number of frames goes
 * to the end, and a seek past that is an error. `bad_chunk` is optional. After a seek that
 * succeeds, reading gives what it would in a new decoder after the same seek, whatever came before.
 *
 * A seek unpacks one chunk, and damage to others does not matter. Audio that repeats exactly may
 * need a second chunk, as `bitpack_unpack_range_s16` explains. A seek within the chunk that was
 * last unpacked reads and unpacks nothing, unless a seek to the end or an error has come between.
 * A loop that crosses a chunk's edge unpacks its chunks on every turn, so one that is shorter than
 * a chunk is best read once into memory.
 *
 * A read or seek that unpacks a chunk takes far longer than the reads in between, and it waits for
 * your callbacks. So read ahead on a worker thread, and not in an audio callback.
 *
 * A seek never calls the metadata callback. Reads still call it when they come to metadata, so
 * after a seek a piece can be missed, or come again. To get the metadata that comes before the
 * audio, read once before your first seek. Nor does a seek verify what it skips. So when a later
 * read gives 0 frames, only what was read since the seek has been verified.
 *
 * After a failed seek, you can always seek again. What a read does depends on the error:
 *   BITPACK_ERROR_ARGUMENT (no `bitpack_decoder_set_seek`), BITPACK_ERROR_OUT_OF_RANGE
 *       It goes on from where it was before the seek.
 *   BITPACK_ERROR_IO
 *       It fails with BITPACK_ERROR_IO, since the decoder has lost its position.
 *   Any other, which means that the wanted chunk is damaged
 *       It gives silence from `frame` up to the next intact chunk, as after a read's own error.
 */
bitpack_status bitpack_decoder_seek(bitpack_decoder *decoder, uint64_t frame, uint64_t *bad_chunk);

/**
 * Frees a decoder. NULL is ignored.
 */
void bitpack_decoder_free(bitpack_decoder *decoder);

/**
 * Returns an English description of a `bitpack_status`. The string is static, and never NULL.
 */
const char *bitpack_status_message(int status);

/**
 * Returns the SIMD instructions that the library uses on this processor: "avx2", "neon",
 * "simd128", or "portable" for none. All of them give the same output.
 */
const char *bitpack_code_path(void);

#ifdef __cplusplus
}  // extern "C"
#endif

#endif
