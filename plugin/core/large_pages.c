#define _DEFAULT_SOURCE /* for madvise */
#include "core/large_pages.h"

#include "base/machine.h"
#include <sys/mman.h>

double *large_pages_reserve(ptrdiff_t count) {
  const size_t page = (size_t)2 << 20, bytes = ((size_t)count * sizeof(double) / page + 1) * page;
  if (bytes <= 2 * page)
    return array_reserve(count);
  double *array = aligned_alloc(page, bytes);
#ifdef MADV_HUGEPAGE
  if (array)
    (void)madvise(array, bytes, MADV_HUGEPAGE);
#endif
  return array;
}
