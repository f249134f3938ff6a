/* The LAPACK routines in use, none in a hot loop. Matrices are column-major. */
#ifndef ARKBOLT_BASE_LAPACK_H
#define ARKBOLT_BASE_LAPACK_H

#include <stddef.h>

/* Eigenvalues of a symmetric tridiagonal matrix, ascending, in place of the diagonal. */
void dsterf_(const int *n, double *diagonal, double *off_diagonal, int *info);

/* A x = lambda B x for symmetric A and positive B; the eigenvectors replace A. The last two
 * arguments are the lengths of the strings. */
void dsygv_(const int *type, const char *job, const char *triangle, const int *n, double *a,
            const int *a_height, double *b, const int *b_height, double *eigenvalues, double *work,
            const int *work_size, int *info, size_t job_length, size_t triangle_length);

/* Eigenvalues of a symmetric matrix, ascending, and of any matrix. */
void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *a_height,
            double *eigenvalues, double *work, const int *work_size, int *info, size_t job_length,
            size_t triangle_length);
void dgeev_(const char *left_job, const char *right_job, const int *n, double *a,
            const int *a_height, double *real, double *imaginary, double *left,
            const int *left_height, double *right, const int *right_height, double *work,
            const int *work_size, int *info, size_t left_job_length, size_t right_job_length);

/* Solves a band in place of B. Entry (i, j) is in row below + above + i - j of column j. */
void dgbsv_(const int *n, const int *below, const int *above, const int *columns, double *band,
            const int *band_height, int *pivots, double *b, const int *b_height, int *info);

/* Solves A X = B in place of B. */
void dgesv_(const int *n, const int *columns, double *a, const int *a_height, int *pivots,
            double *b, const int *b_height, int *info);

/* As dgbsv_(), in complex numbers. */
void zgbsv_(const int *n, const int *below, const int *above, const int *columns,
            double _Complex *band, const int *band_height, int *pivots, double _Complex *b,
            const int *b_height, int *info);

#endif
