/* The inside of a pair of Butcher tables. */
#ifndef ARKBOLT_TABLES_METHOD_H
#define ARKBOLT_TABLES_METHOD_H

#include <arkbolt/sundials_compat.h>

#include <arkbolt/method.h>
#include <complex.h>
#include <stdbool.h>

enum { METHOD_MAX_STAGES = 32, METHOD_NAME_SIZE = 256 };

/* Coefficients typed to ten digits meet every condition to within this. */
#define METHOD_TOLERANCE 1e-8

struct arkbolt_method {
  char name[METHOD_NAME_SIZE];
  ARKodeButcherTable explicit_table, implicit_table;
  arkbolt_method_info info;
};

/* NULL if memory runs out. */
arkbolt_method *method_copy(const arkbolt_method *method);

/* The factor by which one step multiplies y, for y' = (z_explicit + z_implicit) y / h. */
double complex method_amplification(const arkbolt_method *method, double complex z_explicit,
                                    double complex z_implicit);

/* Whether the implicit half damps every decaying mode at every step, as far as samples show. */
bool method_is_a_stable(const arkbolt_method *method);

/* Whether two rows of coefficients agree to the tolerance. */
int method_rows_agree(const sunrealtype *first, const sunrealtype *second, int stages);

/* Fills method->info from the tables, apart from the name. Returns 0 if memory runs out. */
int method_analyse(arkbolt_method *method);

#endif
