/* The callbacks that let an encoder write to a FILE, and a decoder read from one that holds only the stream.
 * For a stream inside a larger file, see loop.c. */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

static int write_bytes(void *file, const uint8_t *bytes, size_t size)
{
    return fwrite(bytes, 1, size, file) != size;
}

static ptrdiff_t read_bytes(void *file, uint8_t *bytes, size_t capacity)
{
    const size_t size = fread(bytes, 1, capacity, file);
    return ferror(file) ? -1 : (ptrdiff_t)size;
}
