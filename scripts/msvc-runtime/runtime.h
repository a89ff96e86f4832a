/* Stands in for the headers of Microsoft's C runtime, which only Windows has: as much of it as the
 * C harness uses. imports.txt says which DLL has each function. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stddef.h>

void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *);
_Noreturn void exit(int), abort(void);
char *getenv(const char *);
int abs(int);
double log(double), log2(double), floor(double);

void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
void *memset(void *, int, size_t);
int memcmp(const void *, const void *, size_t), strcmp(const char *, const char *);
int strncmp(const char *, const char *, size_t);
size_t strlen(const char *);
char *strchr(const char *, int), *strstr(const char *, const char *);

typedef struct file FILE;
FILE *fopen(const char *, const char *), *_fdopen(int, const char *);
int fclose(FILE *), fseek(FILE *, long, int), fflush(FILE *), puts(const char *), putchar(int);
long ftell(FILE *);
void rewind(FILE *);
size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
char *fgets(char *, int, FILE *);
int ferror(FILE *), remove(const char *);
void clearerr(FILE *);
int printf(const char *, ...), fprintf(FILE *, const char *, ...);
int _snprintf(char *, size_t, const char *, ...), sscanf(const char *, const char *, ...);
#define snprintf _snprintf
#define stderr _fdopen(2, "w")
#define SEEK_SET 0
#define SEEK_END 2

/* Without a frame, the runtime's longjmp unwinds nothing, which C does not need. */
typedef struct { _Alignas(16) char registers[256]; } jmp_buf[1];
__attribute__((returns_twice)) int set_jump(jmp_buf, void *frame) __asm__("_setjmp");
_Noreturn void longjmp(jmp_buf, int);
#define setjmp(place) set_jump(place, NULL)

typedef unsigned long DWORD;
__declspec(dllimport) void *__stdcall VirtualAlloc(void *, size_t, DWORD, DWORD);
__declspec(dllimport) int __stdcall VirtualProtect(void *, size_t, DWORD, DWORD *);
enum { MEM_COMMIT = 0x1000, MEM_RESERVE = 0x2000, PAGE_NOACCESS = 1, PAGE_READWRITE = 4 };

#endif
