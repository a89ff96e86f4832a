/* The headers compile as C89, given <stdint.h>. */
#ifdef KLYSTRON
#include <bitpack_klystron.h>
#else
#include <bitpack.h>
#endif

int main(void)
{
    const bitpack_options options = BITPACK_OPTIONS_INIT;
    return options.struct_size != sizeof options || bitpack_classic_bound(10) != 24;
}
