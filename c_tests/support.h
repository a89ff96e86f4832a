/* What the test programs share. Each is built against both libraries; KLYSTRON says which. */
#ifndef SUPPORT_H
#define SUPPORT_H

/* The header links these two by aliases. klystron and compiled programs have the plain symbols, so the
 * tests take those, unless they have included the header before. */
#define bitpack bitpack_by_its_alias
#define bitunpack bitunpack_by_its_alias
#ifdef KLYSTRON
#include <bitpack_klystron.h>
#else
#include <bitpack.h>
#endif
#undef bitpack
#undef bitunpack

#ifdef KLYSTRON
uint8_t *bitpack(const int16_t *, int, int, uint32_t *);
int16_t *bitunpack(const uint8_t *, uint32_t, uint32_t, int);
#define FIRST_FLAGS 0
#define PACK bitpack
#define UNPACK bitunpack
#else
uint8_t *bitpack(const int16_t *, int, uint32_t *);
int16_t *bitunpack(const uint8_t *, uint32_t, uint32_t);
#define FIRST_FLAGS 3
#define PACK(samples, n, flags, bits) ((void)(flags), bitpack(samples, n, bits))
#define UNPACK(packed, bits, n, flags) ((void)(flags), bitunpack(packed, bits, n))
#endif

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plain_decoder.h"
#include "signals.h"

#define CHECK(holds) ((holds) ? (void)0 : fail(__FILE__, __LINE__, #holds))
#define BYTES(bits) (((size_t)(bits) + 7) / 8)
#define COUNT(array) (sizeof(array) / sizeof *(array))

void fail(const char *file, int line, const char *what);

/* The exit code of a test whose input is missing, after saying so. */
int skip(const char *reason);

/* Memory that is there, and not initialised, so that valgrind sees any read of it. */
void *allocate(size_t size);

FILE *open_in(const char *folder, const char *name);
uint8_t *read_file(const char *folder, const char *name, size_t *size);

/* The next line that is not a # comment, or NULL. It lasts until the next call. */
char *next_line(FILE *file);

/* The CRC-32 of the low `bytes` of `value`, least significant first. */
uint32_t crc_of_value(uint32_t so_far, int32_t value, int bytes);

/* Whether `ours` has the `bits` of `theirs`, and zeros in place of any garbage after them. */
int same_bits(const uint8_t *ours, const uint8_t *theirs, uint32_t bits);

/* A byte string for the stream callbacks. Reading and writing fail once `at` has reached `fail_at`, if set. */
typedef struct {
    uint8_t *bytes;
    size_t size, at, fail_at;
} tape;

int tape_write(void *user, const uint8_t *bytes, size_t size);
ptrdiff_t tape_read(void *user, uint8_t *bytes, size_t capacity);
/* Fails past the end. */
int tape_seek(void *user, uint64_t offset);

/* Packs to a tape whose bytes are the caller's to free. */
tape pack_bpk(uint32_t channels, const int16_t *samples, size_t frames, const char *metadata);

#endif
