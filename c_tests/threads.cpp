// Calls from C++, and from several threads at once, the first calls included.
#include <vector>

// support.h has no C++ linkage block of its own, so the library's header comes before it.
#ifdef KLYSTRON
#include <bitpack_klystron.h>
#else
#include <bitpack.h>
#endif
extern "C" {
#include "support.h"
}

#include <pthread.h>

namespace {

void *work(void *result)
{
    std::vector<uint8_t> &all = *static_cast<std::vector<uint8_t> *>(result);
    const uint32_t count = 5000;
    for (int kind = 0; kind < SIGNAL_KINDS; kind++) {
        int16_t *samples = make_signal(kind, count, 1);
        uint32_t bits;
        uint8_t *packed = PACK(samples, count, 3, &bits);
        int16_t *unpacked = UNPACK(packed, bits, count, 3);
        CHECK(unpacked && memcmp(unpacked, samples, 2 * count) == 0);

        const tape bpk = pack_bpk(1, samples, count, "");
        std::vector<int16_t> out(count);
        CHECK(bitpack_unpack_s16(bpk.bytes, bpk.size, out.data(), count, nullptr, nullptr) == BITPACK_OK);
        CHECK(memcmp(out.data(), samples, 2 * count) == 0);

        all.insert(all.end(), packed, packed + BYTES(bits));
        all.insert(all.end(), bpk.bytes, bpk.bytes + bpk.size);
        free(bpk.bytes);
        free(unpacked);
        free(packed);
        free(samples);
    }
    return nullptr;
}

} // namespace

int main()
{
    // POSIX threads, since MinGW may lack std::thread. This is the least stack that AArch64 allows.
    pthread_t threads[8];
    pthread_attr_t small_stack;
    std::vector<uint8_t> results[COUNT(threads)], alone;
    CHECK(pthread_attr_init(&small_stack) == 0 && pthread_attr_setstacksize(&small_stack, 128 * 1024) == 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_create(&threads[i], &small_stack, work, &results[i]) == 0);
    for (pthread_t thread : threads)
        CHECK(pthread_join(thread, nullptr) == 0);
    work(&alone);
    for (const std::vector<uint8_t> &result : results)
        CHECK(result == alone);
    return 0;
}
