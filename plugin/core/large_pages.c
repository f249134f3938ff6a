#define _DEFAULT_SOURCE /* for madvise */
#include "core/large_pages.h"

#include "base/machine.h"
#include <stdint.h>
#include <sys/mman.h>

static const size_t PAGE = (size_t)2 << 20;

void large_pages_advise(double *array, ptrdiff_t count) {
#ifdef MADV_HUGEPAGE
  const size_t bytes = (size_t)count * sizeof(double), skipped = -(uintptr_t)array % PAGE;
  if (array && bytes >= skipped + PAGE)
    (void)madvise((char *)array + skipped, (bytes - skipped) / PAGE * PAGE, MADV_HUGEPAGE);
#endif
}

double *large_pages_reserve(ptrdiff_t count) {
  const size_t bytes = ((size_t)count * sizeof(double) / PAGE + 1) * PAGE;
  if (bytes <= 2 * PAGE)
    return array_reserve(count);
  double *array = aligned_alloc(PAGE, bytes);
  large_pages_advise(array, (ptrdiff_t)(bytes / sizeof(double)));
  return array;
}
