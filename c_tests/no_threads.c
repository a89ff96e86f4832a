/* Takes the place of threads.cpp where that cannot be built. */
#include "support.h"

int main(void) { return skip("there is no C++ compiler with POSIX threads"); }
