/* The LAPACK routines in use, all during set-up. Matrices are column-major. */
#ifndef ARKBOLT_LAPACK_H
#define ARKBOLT_LAPACK_H

/* Eigenvalues of a symmetric tridiagonal matrix, ascending, in place of the diagonal. */
void dsterf_(const int *n, double *diagonal, double *off_diagonal, int *info);

/* Solves A X = B in place of B. */
void dgesv_(const int *n, const int *columns, double *a, const int *a_height, int *pivots,
            double *b, const int *b_height, int *info);

#endif
