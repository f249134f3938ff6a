/* Pairs of Butcher tables: the paper's, SUNDIALS' and the user's. */
#ifndef ARKBOLT_METHOD_H
#define ARKBOLT_METHOD_H

#include <arkbolt/status.h>
#include <arkode/arkode.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct arkbolt_method arkbolt_method;

/* A user's pair. Matrices are stages x stages, by rows; the nodes c are their row sums. */
typedef struct arkbolt_coefficients {
  size_t size;
  const char *name;
  int stages;
  const double *explicit_a, *explicit_b, *explicit_embedding;
  const double *implicit_a, *implicit_b, *implicit_embedding; /* both embeddings, or both NULL */
} arkbolt_coefficients;

/* Computed from the coefficients. The strings live as long as the method. */
typedef struct arkbolt_method_info {
  size_t size; /* set by the caller */
  const char *name;
  const char *type; /* "A", "CK", "ARS" or "other" */
  int stages;
  int order;          /* of the pair, coupling conditions included */
  int embedded_order; /* 0: no embedding */
  int explicit_stiffly_accurate, implicit_stiffly_accurate;
  double amplification; /* the implicit half's R(z) as z goes to -infinity; may be infinite */
  int diffusion_limit;  /* meets the paper's conditions: type A, or CK or ARS with both halves
                           stiffly accurate */
} arkbolt_method_info;

/* The names that arkbolt_method_load() knows, from index 0; NULL past the last. */
ARKBOLT_EXPORT const char *arkbolt_method_name(int index);

/* Ignores case and punctuation: "ARS(2,2,2)" is "ars222". The caller destroys the method. */
ARKBOLT_EXPORT arkbolt_status arkbolt_method_load(const char *name, arkbolt_method **method,
                                                  arkbolt_error *error);

/* Copies the coefficients, or refuses a malformed pair. The caller destroys the method. */
ARKBOLT_EXPORT arkbolt_status arkbolt_method_create(const arkbolt_coefficients *coefficients,
                                                    arkbolt_method **method, arkbolt_error *error);

/* NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_method_destroy(arkbolt_method *method);

ARKBOLT_EXPORT void arkbolt_method_describe(const arkbolt_method *method,
                                            arkbolt_method_info *info);

/* The method keeps both tables, with their orders q and p set; ARKStepSetTables copies them. */
ARKBOLT_EXPORT void arkbolt_method_tables(const arkbolt_method *method,
                                          ARKodeButcherTable *explicit_table,
                                          ARKodeButcherTable *implicit_table);

#ifdef __cplusplus
}
#endif
#endif
