/* Stands in for klystron's pack.h, which declares the codec without our header. */
#include <stdint.h>

enum { BITPACK_OPT_DELTA = 1, BITPACK_OPT_GRAY = 2 };

#ifdef __cplusplus
extern "C" {
#endif
uint8_t *bitpack(const int16_t *, int, int, uint32_t *);
uint8_t *bitpack_best(const int16_t *, uint32_t, uint32_t *, int *);
int16_t *bitunpack(const uint8_t *, uint32_t, uint32_t, int);
#ifdef __cplusplus
}
#endif
