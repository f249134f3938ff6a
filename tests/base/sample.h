/* A long loop over like cases takes them all, but only a sample in its slow repeat under a
 * sanitizer. Choose a stride that still meets every kind of case. */
#ifndef TESTS_BASE_SAMPLE_H
#define TESTS_BASE_SAMPLE_H

#ifdef __SANITIZE_ADDRESS__
#define SANITIZED_STRIDE(stride) (stride)
#else
#define SANITIZED_STRIDE(stride) 1
#endif

#endif
