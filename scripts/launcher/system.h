// System calls and the few string helpers that the launcher needs, as it has no libc.
#include <asm/unistd.h>
#include <linux/auxvec.h>
#include <linux/elf.h>
#include <linux/fcntl.h>
#include <linux/memfd.h>
#include <linux/mman.h>
#include <linux/resource.h>

typedef unsigned long word;

#if defined(__x86_64__)

__asm__(".globl _start\n_start: mov %rsp, %rdi\n and $-16, %rsp\n call launch");

static long system_call(long number, word a, word b, word c, word d, word e, word f) {
  register word r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
  __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9) : "rcx", "r11", "memory");
  return number;
}

static _Noreturn void jump(word entry, word *stack) {
  __asm__ volatile("mov %1, %%rsp\n xor %%edx, %%edx\n jmp *%0" : : "a"(entry), "c"(stack) : "memory");
  __builtin_unreachable();
}

#elif defined(__aarch64__)

__asm__(".globl _start\n_start: mov x0, sp\n bl launch");

static long system_call(long number, word a, word b, word c, word d, word e, word f) {
  register word x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c;
  register word x3 __asm__("x3") = d, x4 __asm__("x4") = e, x5 __asm__("x5") = f;
  __asm__ volatile("svc 0" : "+r"(x0) : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory");
  return x0;
}

static _Noreturn void jump(word entry, word *stack) {
  __asm__ volatile("mov sp, %1\n mov x0, 0\n br %0" : : "r"(entry), "r"(stack) : "x0", "memory");
  __builtin_unreachable();
}

#endif

#define SYS(name, ...) SYS_PADDED(__NR_##name, __VA_ARGS__, 0, 0, 0, 0, 0)
#define SYS_PADDED(number, a, b, c, d, e, f, ...) \
  system_call(number, (word)(a), (word)(b), (word)(c), (word)(d), (word)(e), (word)(f))

static char *append(char *end, const char *text) {
  while (*text) *end++ = *text++;
  *end = 0;
  return end;
}

static char *append_number(char *end, word number) {
  if (number >= 10) end = append_number(end, number / 10);
  return append(end, (char[]){'0' + number % 10, 0});
}

static _Noreturn void fail(const char *problem) {
  char line[256];
  SYS(write, 2, line, append(append(append(line, "aep: "), problem), "\n") - line);
  SYS(exit_group, 1);
  __builtin_unreachable();
}

static long must(long result, const char *problem) {
  if (result < 0) fail(problem);
  return result;
}
