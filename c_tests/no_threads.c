/* Takes the place of threads.cpp where that cannot be built. */
#include "support.h"

int main(void) { return skip("a C++ compiler with POSIX threads"); }
