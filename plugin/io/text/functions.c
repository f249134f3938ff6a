/* The functions that an expression may call. muparser's own lose digits and hide NaNs. */
#include "io/text/translate.h"

#include <math.h>

static double sign(double x) {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

static double sech(double x) {
  return 1 / cosh(x);
}

/* Has the sign of the period, so that mod(t, 1) repeats across 0. */
static double modulo(double x, double period) {
  const double rest = fmod(x, period);
  return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

static double minimum(const double *values, int count) {
  double least = values[0];
  for (int i = 1; i < count; i++)
    if (values[i] < least || isnan(values[i]))
      least = values[i];
  return least;
}

static double maximum(const double *values, int count) {
  double largest = values[0];
  for (int i = 1; i < count; i++)
    if (values[i] > largest || isnan(values[i]))
      largest = values[i];
  return largest;
}

static const math_function functions[] = {
    {"exp", .of_one = exp, .has_flanks = 1},
    {"expm1", .of_one = expm1},
    {"log", .of_one = log},
    {"ln", .of_one = log},
    {"log2", .of_one = log2},
    {"log10", .of_one = log10},
    {"log1p", .of_one = log1p},
    {"sqrt", .of_one = sqrt},
    {"pow", .of_two = pow, .shape = SHAPE_POW},
    {"sin", .of_one = sin, .shape = SHAPE_SIN, .has_flanks = 1},
    {"cos", .of_one = cos, .shape = SHAPE_COS, .has_flanks = 1},
    {"tan", .of_one = tan, .shape = SHAPE_TAN},
    {"asin", .of_one = asin},
    {"acos", .of_one = acos},
    {"atan", .of_one = atan, .has_flanks = 1},
    {"atan2", .of_two = atan2},
    {"sinh", .of_one = sinh},
    {"cosh", .of_one = cosh, .shape = SHAPE_EVEN, .has_flanks = 1},
    {"tanh", .of_one = tanh, .has_flanks = 1},
    {"sech", .of_one = sech, .shape = SHAPE_EVEN, .has_flanks = 1},
    {"asinh", .of_one = asinh},
    {"acosh", .of_one = acosh},
    {"atanh", .of_one = atanh},
    {"erf", .of_one = erf, .has_flanks = 1},
    {"erfc", .of_one = erfc, .has_flanks = 1},
    {"abs", .of_one = fabs, .shape = SHAPE_ABS},
    {"sign", .of_one = sign, .shape = SHAPE_STEPS},
    {"floor", .of_one = floor, .shape = SHAPE_STEPS},
    {"ceil", .of_one = ceil, .shape = SHAPE_STEPS},
    {"round", .of_one = round, .shape = SHAPE_STEPS},
    {"rint", .of_one = rint, .shape = SHAPE_STEPS},
    {"mod", .of_two = modulo, .shape = SHAPE_MOD},
    {"min", .of_many = minimum, .shape = SHAPE_MIN},
    {"max", .of_many = maximum, .shape = SHAPE_MAX}};

const math_function *math_function_at(int index) {
  return index < COUNT(functions) ? &functions[index] : NULL;
}

const math_function *math_function_find(const char *name) {
  for (int i = 0; i < COUNT(functions); i++)
    if (strcmp(name, functions[i].name) == 0)
      return &functions[i];
  return NULL;
}
