#include "io/text/translate.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>

struct expression {
  muParserHandle_t parser;
  translation plain;
};

static void define_functions(muParserHandle_t parser, const char *text) {
  mupClearFun(parser);
  mupClearConst(parser);
  for (int i = 0; math_function_at(i); i++) {
    const math_function *const function = math_function_at(i);
    if (!strstr(text, function->name))
      continue;
    if (function->of_one)
      mupDefineFun1(parser, function->name, function->of_one, 0);
    else if (function->of_two)
      mupDefineFun2(parser, function->name, function->of_two, 0);
    else
      mupDefineMultFun(parser, function->name, function->of_many, 0);
  }
}

/* muparser compiles at the first evaluation. */
static arkbolt_status compile(expression *formula, arkbolt_error *error) {
  const translation *const plain = &formula->plain;
  formula->parser = mupCreate(muBASETYPE_FLOAT);
  if (!formula->parser)
    return NO_MEMORY(error);
  define_functions(formula->parser, plain->text);
  for (int i = 0; i < plain->slot_count; i++)
    mupDefineVar(formula->parser, slot_name(i).text, &plain->slots[i]);
  mupSetExpr(formula->parser, plain->text);
  int failed = mupError(formula->parser);
  if (!failed) {
    mupEval(formula->parser);
    failed = mupError(formula->parser);
  }
  if (failed)
    return REFUSE(error, "", "muparser cannot compile the expression (its error %d); simplify it",
                  mupGetErrorCode(formula->parser));
  return ARKBOLT_OK;
}

arkbolt_status expression_create(const char *text, unsigned variables,
                                 const constant_source *constants, expression **created,
                                 arkbolt_error *error) {
  *created = NULL;
  expression *const formula = calloc(1, sizeof *formula);
  if (!formula)
    return NO_MEMORY(error);
  arkbolt_status status = translate(text, variables, constants, &formula->plain, error);
  if (status == ARKBOLT_OK)
    status = compile(formula, error);
  if (status == ARKBOLT_OK)
    *created = formula;
  else
    expression_destroy(formula);
  return status;
}

void expression_destroy(expression *formula) {
  if (!formula)
    return;
  if (formula->parser)
    mupRelease(formula->parser);
  free(formula->plain.text);
  free(formula->plain.slots);
  free(formula);
}

unsigned expression_uses(const expression *formula) {
  return formula->plain.uses;
}

int expression_compares(const expression *formula) {
  return strpbrk(formula->plain.text, "<>") != NULL;
}

const translation *expression_translation(const expression *formula) {
  return &formula->plain;
}

double expression_at(expression *formula, const arkbolt_point *at, double doping) {
  const double variables[VARIABLE_SLOTS] = {at->x,     at->v,       at->w,  at->t, at->density,
                                            at->field, at->density, doping, at->y};
  memcpy(formula->plain.slots, variables, sizeof variables);
  return mupEval(formula->parser);
}

int expression_is_valid(const char *text, unsigned variables, const constant_source *constants) {
  translation plain;
  const arkbolt_status status = translate(text, variables, constants, &plain, NULL);
  free(plain.text);
  free(plain.slots);
  return status == ARKBOLT_OK;
}

arkbolt_status expression_value(const char *text, const constant_source *constants, double *value,
                                arkbolt_error *error) {
  const size_t length = text_scan_number(text, value);
  if (!length || text[length]) {
    expression *formula = NULL;
    TRY(expression_create(text, 0, constants, &formula, error));
    *value = mupEval(formula->parser);
    expression_destroy(formula);
  }
  return isfinite(*value) ? ARKBOLT_OK : REFUSE(error, "", "the value is not finite");
}

arkbolt_status expression_check_name(const char *name, arkbolt_error *error) {
  static const char *const reserved[] = {"x",   "pi",  "e",        "auto",   "steady",
                                         "rta", "epi", "periodic", "reflect"};
  size_t length = 0;
  while (is_name_part(name[length]))
    length++;
  if (!is_name_start(name[0]) || name[length] || length > NAME_MAX_BYTES)
    return REFUSE(error, "",
                  "a constant's name is a letter, then letters, digits or _, up to %d in all",
                  NAME_MAX_BYTES);
  for (int i = 0; i < COUNT(reserved); i++)
    if (strcmp(name, reserved[i]) == 0)
      return REFUSE(error, "", "the name \"%s\" is reserved, in any case; rename the constant",
                    name);
  return ARKBOLT_OK;
}
