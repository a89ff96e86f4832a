/* A stereo file, .bpk or FLAC, that is played as 16-bit samples. It is read through stdio, from the page cache. */
#include <FLAC/stream_decoder.h>

#include "bench.h"

enum { BLOCK = 256, RATE = 44100, FLAC_FRAMES = 4096 };

typedef struct {
    FILE *file;
    int is_flac;
    uint64_t size, frames, bytes_read;
    bitpack_decoder *bpk;
    FLAC__StreamDecoder *flac;
    /* libFLAC hands over a whole frame of its own, which waits here. */
    int16_t waiting[2 * FLAC_FRAMES];
    size_t next, end;
} voice;

static inline voice *open_voice(const char *name, uint64_t frames)
{
    voice *it = allocate(sizeof *it);
    it->file = fopen(name, "rb");
    REQUIRE(it->file);
    it->is_flac = fgetc(it->file) == 'f';
    REQUIRE(!fseeko(it->file, 0, SEEK_END));
    it->size = ftello(it->file);
    it->frames = frames;
    return it;
}

static ptrdiff_t read_bytes(void *user, uint8_t *bytes, size_t capacity)
{
    voice *it = user;
    const size_t size = fread(bytes, 1, capacity, it->file);
    it->bytes_read += size;
    return size;
}

static int seek_to(void *user, uint64_t offset) { return fseeko(((voice *)user)->file, offset, SEEK_SET); }

static FLAC__StreamDecoderReadStatus flac_read(const FLAC__StreamDecoder *decoder, FLAC__byte *bytes, size_t *size, void *user)
{
    (void)decoder;
    *size = read_bytes(user, bytes, *size);
    return *size ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static FLAC__StreamDecoderSeekStatus flac_seek(const FLAC__StreamDecoder *decoder, FLAC__uint64 offset, void *user)
{
    (void)decoder;
    return seek_to(user, offset) ? FLAC__STREAM_DECODER_SEEK_STATUS_ERROR : FLAC__STREAM_DECODER_SEEK_STATUS_OK;
}

static FLAC__StreamDecoderTellStatus flac_tell(const FLAC__StreamDecoder *decoder, FLAC__uint64 *offset, void *user)
{
    (void)decoder;
    *offset = ftello(((voice *)user)->file);
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
}

static FLAC__StreamDecoderLengthStatus flac_length(const FLAC__StreamDecoder *decoder, FLAC__uint64 *size, void *user)
{
    (void)decoder;
    *size = ((voice *)user)->size;
    return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
}

static FLAC__bool flac_eof(const FLAC__StreamDecoder *decoder, void *user)
{
    (void)decoder;
    return feof(((voice *)user)->file);
}

static FLAC__StreamDecoderWriteStatus flac_write(const FLAC__StreamDecoder *decoder, const FLAC__Frame *frame,
                                                 const FLAC__int32 *const channels[], void *user)
{
    voice *it = user;
    (void)decoder;
    it->next = 0;
    it->end = frame->header.blocksize;
    REQUIRE(it->end <= FLAC_FRAMES);
    for (size_t i = 0; i < it->end; i++) {
        it->waiting[2 * i] = (int16_t)channels[0][i];
        it->waiting[2 * i + 1] = (int16_t)channels[1][i];
    }
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

/* A search may land on a false frame, which libFLAC reports and gets over. */
static void flac_error(const FLAC__StreamDecoder *decoder, FLAC__StreamDecoderErrorStatus status, void *user)
{
    (void)decoder, (void)status, (void)user;
}

/* Gives it a new decoder. */
static inline void start(voice *it)
{
    rewind(it->file);
    if (it->is_flac) {
        it->flac = FLAC__stream_decoder_new();
        it->next = it->end = 0;
        REQUIRE(!FLAC__stream_decoder_init_stream(it->flac, flac_read, flac_seek, flac_tell, flac_length, flac_eof,
                                                  flac_write, NULL, flac_error, it));
    } else {
        REQUIRE(!bitpack_decoder_new(read_bytes, NULL, it, &it->bpk, NULL, NULL));
        REQUIRE(!bitpack_decoder_set_seek(it->bpk, seek_to, it->size));
    }
}

static inline void stop(voice *it)
{
    if (it->is_flac)
        FLAC__stream_decoder_delete(it->flac);
    else
        bitpack_decoder_free(it->bpk);
}

static inline void seek(voice *it, uint64_t frame)
{
    REQUIRE(it->is_flac ? FLAC__stream_decoder_seek_absolute(it->flac, frame) : !bitpack_decoder_seek(it->bpk, frame, NULL));
}

/* Reads that many frames, a block at a time. */
static inline void play(voice *it, size_t frames)
{
    static int16_t block[2 * BLOCK];
    int16_t *volatile out = block;
    for (size_t got; frames > 0; frames -= got) {
        got = frames < BLOCK ? frames : BLOCK;
        if (it->is_flac) {
            while (it->next == it->end)
                REQUIRE(FLAC__stream_decoder_process_single(it->flac));
            got = got < it->end - it->next ? got : it->end - it->next;
            memcpy(out, it->waiting + 2 * it->next, 2 * got * sizeof *out);
            it->next += got;
        } else {
            REQUIRE(!bitpack_decoder_read_s16(it->bpk, out, 2 * got, &got, NULL) && got);
        }
    }
}

/* The same `number` gives the same frame. */
static inline uint64_t random_frame(const voice *it, uint64_t number)
{
    uint64_t mixed = (number + 1) * 0x9E3779B97F4A7C15u;
    mixed = (mixed ^ mixed >> 31) * 0xBF58476D1CE4E5B9u;
    return (mixed >> 16) % (it->frames - BLOCK);
}
