/* Finds which sets of kernels this processor and its operating system can run. */
#include "processor.h"

#if defined(__x86_64__)
#include <cpuid.h>

size_t usable_kernels(const Kernels *found[MAX_KERNEL_SETS]) {
  unsigned a, b, c, d, saved;
  size_t count = 0;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_AVX) || !(c & bit_POPCNT)) return 0;
  // The operating system must also save the registers: bits 1 and 2 for AVX, and 5 to 7 for AVX-512.
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if ((saved & 0x06) != 0x06 || !__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & bit_AVX2)) return 0;
  const unsigned avx512 = bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL;
  if ((saved & 0xe0) == 0xe0 && (b & avx512) == avx512 && (c & bit_AVX512VNNI)) found[count++] = &AVX512_VNNI_KERNELS;
  found[count++] = &AVX2_KERNELS;
  return count;
}

#elif defined(__aarch64__)
#ifdef __linux__
#include <sys/auxv.h>
#define DOT_PRODUCT_CAPABILITY (1 << 20) /* HWCAP_ASIMDDP, which old headers lack */
#define HAS_DOT_PRODUCT (getauxval(AT_HWCAP) & DOT_PRODUCT_CAPABILITY)
#elif defined(__ARM_FEATURE_DOTPROD)
#define HAS_DOT_PRODUCT true
#else
#define HAS_DOT_PRODUCT false
#endif

size_t usable_kernels(const Kernels *found[MAX_KERNEL_SETS]) {
  size_t count = 0;
  if (HAS_DOT_PRODUCT) found[count++] = &NEON_DOTPROD_KERNELS;
  found[count++] = &NEON_KERNELS;
  return count;
}

#else
#error "There are native kernels only for x64 and arm64."
#endif
