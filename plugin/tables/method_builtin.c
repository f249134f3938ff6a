/* The pairs that have a name: ours, then those of the installed SUNDIALS. */
#include "tables/method.h"

#include "base/report.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define GAMMA 0.29289321881345247560    /* 1 - 1/sqrt(2) */
#define DELTA (-0.70710678118654752440) /* 1 - 1/(2 GAMMA) */
#define ALPHA 0.24169426078821          /* which makes SSP3(4,3,3) L-stable */

// clang-format off
static const double euler_explicit[] = {
    0, 0,
    1, 0};
static const double euler_implicit[] = {
    0, 0,
    0, 1};

/* Ascher, Ruuth and Spiteri (1997). */
static const double ars222_explicit[] = {
    0,     0,         0,
    GAMMA, 0,         0,
    DELTA, 1 - DELTA, 0};
static const double ars222_implicit[] = {
    0, 0,         0,
    0, GAMMA,     0,
    0, 1 - GAMMA, GAMMA};
static const double ars222_embedding[] = {0, 3. / 5, 2. / 5};

/* Boscarino, Pareschi and Russo (2013). The embedding is the trapezoidal rule. */
static const double bpr353_explicit[] = {
    0,      0,      0,      0, 0,
    1,      0,      0,      0, 0,
    4. / 9, 2. / 9, 0,      0, 0,
    1. / 4, 0,      3. / 4, 0, 0,
    1. / 4, 0,      3. / 4, 0, 0};
static const double bpr353_implicit[] = {
    0,       0,       0,      0,       0,
    1. / 2,  1. / 2,  0,      0,       0,
    5. / 18, -1. / 9, 1. / 2, 0,       0,
    1. / 2,  0,       0,      1. / 2,  0,
    1. / 4,  0,       3. / 4, -1. / 2, 1. / 2};
static const double bpr353_embedding[] = {1. / 2, 0, 0, 1. / 2, 0};

/* Ascher, Ruuth and Spiteri (1997). The embedding is the one of order 2 on the first four stages
 * that is L-stable: R(z) = (1 - z/2 - z^2/4) / (1 - z/2)^3. */
static const double ars443_explicit[] = {
    0,        0,       0,      0,       0,
    1. / 2,   0,       0,      0,       0,
    11. / 18, 1. / 18, 0,      0,       0,
    5. / 6,   -5. / 6, 1. / 2, 0,       0,
    1. / 4,   7. / 4,  3. / 4, -7. / 4, 0};
static const double ars443_implicit[] = {
    0, 0,       0,       0,      0,
    0, 1. / 2,  0,       0,      0,
    0, 1. / 6,  1. / 2,  0,      0,
    0, -1. / 2, 1. / 2,  1. / 2, 0,
    0, 3. / 2,  -3. / 2, 1. / 2, 1. / 2};
static const double ars443_embedding[] = {0, 5. / 2, 0, -3. / 2, 0};

/* Pareschi and Russo (2005). The embeddings are ours: each errs about as much as that of ars222,
 * and stays bounded on stiff modes. */
static const double ssp2222_explicit[] = {
    0, 0,
    1, 0};
static const double ssp2222_implicit[] = {
    GAMMA,         0,
    1 - 2 * GAMMA, GAMMA};
static const double ssp2222_weights[] = {1. / 2, 1. / 2};
static const double ssp2222_embedding[] = {2. / 3, 1. / 3};

static const double ssp2332_explicit[] = {
    0,      0,      0,
    1. / 2, 0,      0,
    1. / 2, 1. / 2, 0};
static const double ssp2332_implicit[] = {
    1. / 4, 0,      0,
    0,      1. / 4, 0,
    1. / 3, 1. / 3, 1. / 3};
static const double ssp2332_weights[] = {1. / 3, 1. / 3, 1. / 3};
static const double ssp2332_embedding[] = {3. / 8, 3. / 8, 1. / 4};

static const double ssp3433_explicit[] = {
    0, 0,      0,      0,
    0, 0,      0,      0,
    0, 1,      0,      0,
    0, 1. / 4, 1. / 4, 0};
static const double ssp3433_implicit[] = {
    ALPHA,     0,                    0,                    0,
    -ALPHA,    ALPHA,                0,                    0,
    0,         1 - ALPHA,            ALPHA,                0,
    ALPHA / 4, (1 - 2 * ALPHA) / 4,  (1 - 3 * ALPHA) / 4,  ALPHA};
static const double ssp3433_weights[] = {0, 1. / 6, 1. / 6, 2. / 3};
static const double ssp3433_embedding[] = {0, 1. / 4, 1. / 4, 1. / 2};
// clang-format on

/* The halves share their embedding. With no weights, those of each half are its last row. */
typedef struct own_pair {
  const char *name;
  int stages;
  const double *explicit_a, *implicit_a, *embedding, *weights;
} own_pair;

static const own_pair own_pairs[] = {
    {"euler", 2, euler_explicit, euler_implicit, NULL, NULL},
    {"ars222", 3, ars222_explicit, ars222_implicit, ars222_embedding, NULL},
    {"bpr353", 5, bpr353_explicit, bpr353_implicit, bpr353_embedding, NULL},
    {"ars443", 5, ars443_explicit, ars443_implicit, ars443_embedding, NULL},
    {"ssp2222", 2, ssp2222_explicit, ssp2222_implicit, ssp2222_embedding, ssp2222_weights},
    {"ssp2332", 3, ssp2332_explicit, ssp2332_implicit, ssp2332_embedding, ssp2332_weights},
    {"ssp3433", 4, ssp3433_explicit, ssp3433_implicit, ssp3433_embedding, ssp3433_weights},
};

typedef struct sundials_pair {
  const char *name;
  ARKODE_ERKTableID explicit_id;
  ARKODE_DIRKTableID implicit_id;
} sundials_pair;

static const sundials_pair sundials_pairs[] = {
#if ARKBOLT_SUN_HAS_ARK2
    {"ark2", ARKODE_ARK2_ERK_3_1_2, ARKODE_ARK2_DIRK_3_1_2},
#endif
    {"ark324l2sa", ARKODE_ARK324L2SA_ERK_4_2_3, ARKODE_ARK324L2SA_DIRK_4_2_3},
    {"ark436l2sa", ARKODE_ARK436L2SA_ERK_6_3_4, ARKODE_ARK436L2SA_DIRK_6_3_4},
    {"ark437l2sa", ARKODE_ARK437L2SA_ERK_7_3_4, ARKODE_ARK437L2SA_DIRK_7_3_4},
    {"ark548l2sa", ARKODE_ARK548L2SA_ERK_8_4_5, ARKODE_ARK548L2SA_DIRK_8_4_5},
    {"ark548l2sab", ARKODE_ARK548L2SAb_ERK_8_4_5, ARKODE_ARK548L2SAb_DIRK_8_4_5},
};

static arkbolt_status load_own(const own_pair *pair, arkbolt_method **method,
                               arkbolt_error *error) {
  const int last_row = (pair->stages - 1) * pair->stages;
  const arkbolt_coefficients coefficients = {
      .size = sizeof coefficients,
      .name = pair->name,
      .stages = pair->stages,
      .explicit_a = pair->explicit_a,
      .explicit_b = pair->weights ? pair->weights : pair->explicit_a + last_row,
      .explicit_embedding = pair->embedding,
      .implicit_a = pair->implicit_a,
      .implicit_b = pair->weights ? pair->weights : pair->implicit_a + last_row,
      .implicit_embedding = pair->embedding};
  return arkbolt_method_create(&coefficients, method, error);
}

static const double *flatten(ARKodeButcherTable table, double *matrix) {
  for (int i = 0; i < table->stages; i++)
    for (int j = 0; j < table->stages; j++)
      matrix[i * table->stages + j] = table->A[i][j];
  return matrix;
}

static arkbolt_status load_sundials(const sundials_pair *pair, arkbolt_method **method,
                                    arkbolt_error *error) {
  ARKodeButcherTable explicit_table = ARKodeButcherTable_LoadERK(pair->explicit_id);
  ARKodeButcherTable implicit_table = ARKodeButcherTable_LoadDIRK(pair->implicit_id);
  arkbolt_status status = ARKBOLT_FAILED;
  if (explicit_table && implicit_table) {
    double matrices[2][METHOD_MAX_STAGES * METHOD_MAX_STAGES];
    const arkbolt_coefficients coefficients = {.size = sizeof coefficients,
                                               .name = pair->name,
                                               .stages = implicit_table->stages,
                                               .explicit_a = flatten(explicit_table, matrices[0]),
                                               .explicit_b = explicit_table->b,
                                               .explicit_embedding = explicit_table->d,
                                               .implicit_a = flatten(implicit_table, matrices[1]),
                                               .implicit_b = implicit_table->b,
                                               .implicit_embedding = implicit_table->d};
    status = arkbolt_method_create(&coefficients, method, error);
  } else {
    status = FAIL(error, ARKBOLT_CODE_CONVERGENCE, "SUNDIALS could not load the tables of %s",
                  pair->name);
  }
  ARKodeButcherTable_Free(explicit_table);
  ARKodeButcherTable_Free(implicit_table);
  return status;
}

const char *arkbolt_method_name(int index) {
  if (index < 0 || index >= COUNT(own_pairs) + COUNT(sundials_pairs))
    return NULL;
  return index < COUNT(own_pairs) ? own_pairs[index].name
                                  : sundials_pairs[index - COUNT(own_pairs)].name;
}

/* Compares the ASCII letters and digits of `typed`, whatever the locale. */
static int spells(const char *typed, const char *name) {
  for (; *typed; typed++) {
    const int letter = *typed >= 'A' && *typed <= 'Z' ? *typed - 'A' + 'a' : (unsigned char)*typed;
    if (!(letter >= 'a' && letter <= 'z') && !(letter >= '0' && letter <= '9'))
      continue;
    if (letter != *name)
      return 0;
    name++;
  }
  return *name == '\0';
}

static arkbolt_status refuse_name(const char *name, arkbolt_error *error) {
  char known[256] = "";
  for (int i = 0; arkbolt_method_name(i); i++) {
    const size_t used = strlen(known);
    (void)snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "",
                   arkbolt_method_name(i));
  }
  return REFUSE(error, "time.method", "unknown method \"%.100s\"; the methods are %s", name, known);
}

arkbolt_status arkbolt_method_load(const char *name, arkbolt_method **method,
                                   arkbolt_error *error) {
  if (method)
    *method = NULL;
  if (!name)
    return refuse_name("", error);
  for (int i = 0; i < COUNT(own_pairs); i++)
    if (spells(name, own_pairs[i].name))
      return load_own(&own_pairs[i], method, error);
  for (int i = 0; i < COUNT(sundials_pairs); i++)
    if (spells(name, sundials_pairs[i].name))
      return load_sundials(&sundials_pairs[i], method, error);
  return refuse_name(name, error);
}
