#include "io/text/translate.h"

#include <math.h>
#include <stdlib.h>

#define MISTAKE(scan, ...) ((arkbolt_status)REFUSE((scan)->error, "", __VA_ARGS__))

static const char *const variable_names[VARIABLE_SLOTS] = {"x",     "v",       "w",      "t", "rho",
                                                           "field", "density", "doping", "y"};

/* The whole expression, or what one pair of parentheses holds. */
typedef struct group {
  const math_function *function;
  int commas, open_conditions;
  int compared;    /* the current operand of && or || already has a comparison */
  int tight_comma; /* a comma stands between two digits */
} group;

typedef struct scanner {
  const char *at;
  char *out;
  translation *result;
  unsigned variables;
  const constant_source *constants;
  arkbolt_error *error;
  int wants_operand, depth;
  group groups[EXPRESSION_MAX_NESTING + 1];
} scanner;

/* Capitals, which no function has, and as few as possible: muparser limits the text's length. */
snippet slot_name(int slot) {
  snippet name = {{(char)('A' + slot % 26)}};
  int length = 1;
  for (slot /= 26; slot; slot /= 36)
    name.text[length++] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[slot % 36];
  return name;
}

static int is_capital(char c) {
  return c >= 'A' && c <= 'Z';
}

int slot_read(const char **text) {
  if (!is_capital(**text))
    return -1;
  int slot = *(*text)++ - 'A';
  for (int weight = 26; is_capital(**text) || is_digit(**text); weight *= 36, ++*text)
    slot += weight * (is_digit(**text) ? **text - '0' : **text - 'A' + 10);
  return slot;
}

static void emit(scanner *scan, const char *text) {
  scan->out = stpcpy(scan->out, text);
}

static void skip_spaces(scanner *scan) {
  while (text_space(scan->at))
    scan->at += text_space(scan->at);
}

static int accept(scanner *scan, const char *token) {
  const char *const after = text_after(scan->at, token);
  if (after)
    scan->at = after;
  return after != NULL;
}

static arkbolt_status emit_value(scanner *scan, double value) {
  translation *const result = scan->result;
  int slot = VARIABLE_SLOTS;
  while (slot < result->slot_count && result->slots[slot] != value)
    slot++;
  if (slot == result->slot_count)
    result->slots[result->slot_count++] = value;
  emit(scan, slot_name(slot).text);
  scan->wants_operand = 0;
  return ARKBOLT_OK;
}

static arkbolt_status refuse_comma(scanner *scan) {
  return MISTAKE(scan, "a comma between digits is ambiguous; write a decimal point, no thousands "
                       "separator, and a space after a comma between arguments");
}

static arkbolt_status open_group(scanner *scan, const math_function *function) {
  if (scan->depth == EXPRESSION_MAX_NESTING)
    return MISTAKE(scan, "parentheses are nested deeper than the limit of %d",
                   EXPRESSION_MAX_NESTING);
  scan->groups[++scan->depth] = (group){.function = function};
  emit(scan, "(");
  return ARKBOLT_OK;
}

static arkbolt_status end_argument(scanner *scan) {
  group *const current = &scan->groups[scan->depth];
  current->compared = 0;
  return current->open_conditions ? MISTAKE(scan, "a \"?\" lacks its \":\"") : ARKBOLT_OK;
}

static arkbolt_status close_group(scanner *scan) {
  if (!scan->depth)
    return MISTAKE(scan, "a \")\" has no opening parenthesis");
  const group *const current = &scan->groups[scan->depth];
  const math_function *const function = current->function;
  if (function) {
    const int wanted = function->of_one ? 1 : 2, given = current->commas + 1;
    if (given > wanted && current->tight_comma)
      return refuse_comma(scan);
    if (given < wanted || (given > wanted && !function->of_many))
      return MISTAKE(scan, "%s takes %s, not %d", function->name,
                     function->of_one   ? "1 argument"
                     : function->of_two ? "2 arguments"
                                        : "2 or more arguments",
                     given);
  }
  const arkbolt_status status = end_argument(scan);
  scan->depth--;
  emit(scan, ")");
  return status;
}

static arkbolt_status scan_comma(scanner *scan) {
  group *const current = &scan->groups[scan->depth];
  const int tight = is_digit(scan->at[-2]) && is_digit(scan->at[0]);
  if (tight && (!current->function || (scan->at[0] == '0' && is_digit(scan->at[1]))))
    return refuse_comma(scan);
  if (!current->function)
    return MISTAKE(scan, "a comma only separates a function's arguments; decimals take a point");
  current->tight_comma |= tight;
  current->commas++;
  emit(scan, ",");
  return end_argument(scan);
}

static int is_value(const scanner *scan, const char *name) {
  int found = strcmp(name, "pi") == 0 || strcmp(name, "e") == 0;
  for (int i = 0; i < VARIABLE_SLOTS; i++)
    found |= strcmp(name, variable_names[i]) == 0;
  double value = 0;
  if (!found && scan->constants)
    (void)scan->constants->find(scan->constants->data, name, &found, &value, NULL);
  return found;
}

static arkbolt_status scan_call(scanner *scan, const char *name) {
  const math_function *const function = math_function_find(name);
  if (function) {
    emit(scan, name);
    return open_group(scan, function);
  }
  for (int i = 0; strlen(name) > 2 && math_function_at(i); i++)
    if (text_distance(name, math_function_at(i)->name) == 1)
      return MISTAKE(scan, "unknown function \"%s\"; did you mean %s?", name,
                     math_function_at(i)->name);
  if (is_value(scan, name))
    return MISTAKE(scan, "unknown function \"%s\"; a product needs a * before the parenthesis",
                   name);
  static const char *const steps[] = {"heaviside", "step", "theta", "h",
                                      "u",         "if",   "where", "ifelse"};
  for (int i = 0; i < COUNT(steps); i++)
    if (strcmp(name, steps[i]) == 0)
      return MISTAKE(scan,
                     "unknown function \"%s\"; write a step as a condition, such as (x > 0.5) "
                     "or x > 0.5 ? 1 : 0",
                     name);
  char known[512] = "";
  for (int i = 0; math_function_at(i); i++)
    text_append(known, sizeof known, "%s%s", i ? ", " : "", math_function_at(i)->name);
  return MISTAKE(scan, "unknown function \"%s\"; the functions are %s", name, known);
}

static arkbolt_status refuse_variable(scanner *scan, const char *name) {
  if (math_function_find(name))
    return MISTAKE(scan, "the function %s needs its argument in parentheses", name);
  char allowed[64] = "";
  for (int i = 0; i < VARIABLE_SLOTS; i++)
    if (scan->variables >> i & 1)
      text_append(allowed, sizeof allowed, "%s, ", variable_names[i]);
  return MISTAKE(scan, "unknown variable \"%s\"; this value may use %spi, e and the constants",
                 name, allowed);
}

static arkbolt_status scan_name(scanner *scan) {
  char name[NAME_MAX_BYTES + 1] = "";
  for (int length = 0; is_name_part(*scan->at); length++) {
    if (length == NAME_MAX_BYTES)
      return MISTAKE(scan, "a name is longer than the limit of %d characters", NAME_MAX_BYTES);
    name[length] = to_lower(*scan->at++);
  }
  skip_spaces(scan);
  if (accept(scan, "("))
    return scan_call(scan, name);
  if (strcmp(name, "pi") == 0 || strcmp(name, "e") == 0)
    return emit_value(scan, name[0] == 'e' ? M_E : M_PI);
  int found = 0;
  double value = 0;
  if (scan->constants)
    TRY(scan->constants->find(scan->constants->data, name, &found, &value, scan->error));
  for (int i = 0; i < VARIABLE_SLOTS; i++) {
    if (!(scan->variables >> i & 1) || strcmp(name, variable_names[i]) != 0)
      continue;
    if (found)
      return MISTAKE(scan,
                     "\"%s\" is both a variable of this value and a constant (names ignore case); "
                     "rename the constant",
                     name);
    scan->result->uses |= 1U << i;
    scan->wants_operand = 0;
    emit(scan, slot_name(i).text);
    return ARKBOLT_OK;
  }
  return found ? emit_value(scan, value) : refuse_variable(scan, name);
}

/* muparser takes one sign at most. */
static void scan_signs(scanner *scan) {
  int negative = 0;
  for (; *scan->at == '+' || text_minus(scan->at); skip_spaces(scan)) {
    negative ^= *scan->at != '+';
    scan->at += *scan->at == '+' ? 1 : text_minus(scan->at);
  }
  if (negative)
    emit(scan, "-");
}

static arkbolt_status scan_operand(scanner *scan) {
  scan_signs(scan);
  double value = 0;
  const size_t length = text_scan_number(scan->at, &value);
  if (length && !isfinite(value))
    return MISTAKE(scan, "a number is too large to be finite");
  if (length) {
    scan->at += length;
    if (value != 2 || scan->out == scan->result->text || scan->out[-1] != '^')
      return emit_value(scan, value);
    emit(scan, "2"); /* a literal lets muparser square a variable without pow() */
    scan->wants_operand = 0;
    return ARKBOLT_OK;
  }
  if (is_name_start(*scan->at))
    return scan_name(scan);
  if (accept(scan, "\u03C0"))
    return emit_value(scan, M_PI);
  if (accept(scan, "("))
    return open_group(scan, NULL);
  if (!*scan->at)
    return MISTAKE(scan, "the expression ends where a number or a name should follow");
  return MISTAKE(scan, "expected a number or a name at \"%s\"", text_excerpt(scan->at).text);
}

typedef enum operator_kind { ARITHMETIC, COMPARISON, LOGIC, THEN, OTHERWISE } operator_kind;

static arkbolt_status note_operator(scanner *scan, operator_kind kind) {
  group *const current = &scan->groups[scan->depth];
  if (kind == COMPARISON && current->compared)
    return MISTAKE(scan, "comparisons do not chain; for a < x < b write a < x && x < b");
  if (kind != ARITHMETIC)
    current->compared = kind == COMPARISON;
  current->open_conditions += (kind == THEN) - (kind == OTHERWISE);
  return current->open_conditions < 0 ? MISTAKE(scan, "a \":\" has no \"?\" before it")
                                      : ARKBOLT_OK;
}

static int starts_with_unit(const char *text) {
  static const char *const common[] = {"nm",  "um", "\u00B5m", "\u03BCm", "mm", "cm", "fs",
                                       "ps",  "ns", "us",      "mV",      "V",  "kV", "eV",
                                       "meV", "K",  "mA",      "uA",      "nA"};
  for (int i = 0; i < COUNT(common); i++)
    if (strncmp(text, common[i], strlen(common[i])) == 0 && !is_name_start(text[strlen(common[i])]))
      return 1;
  return 0;
}

static arkbolt_status scan_operator(scanner *scan) {
  static const struct {
    const char *typed, *plain;
    operator_kind kind;
  } operators[] = {{"**", "^", ARITHMETIC},
                   {"^", "^", ARITHMETIC},
                   {"*", "*", ARITHMETIC},
                   {"/", "/", ARITHMETIC},
                   {"+", "+", ARITHMETIC},
                   {"\u00D7", "*", ARITHMETIC},
                   {"\u00B7", "*", ARITHMETIC},
                   {"\u22C5", "*", ARITHMETIC},
                   {"<=", "<=", COMPARISON},
                   {">=", ">=", COMPARISON},
                   {"==", "==", COMPARISON},
                   {"!=", "!=", COMPARISON},
                   {"<", "<", COMPARISON},
                   {">", ">", COMPARISON},
                   {"\u2264", "<=", COMPARISON},
                   {"\u2265", ">=", COMPARISON},
                   {"&&", "&&", LOGIC},
                   {"||", "||", LOGIC},
                   {"?", "?", THEN},
                   {":", ":", OTHERWISE}};
  if (accept(scan, ")"))
    return close_group(scan);
  scan->wants_operand = 1;
  if (accept(scan, ","))
    return scan_comma(scan);
  if (text_minus(scan->at)) {
    scan->at += text_minus(scan->at);
    emit(scan, "-");
    return ARKBOLT_OK;
  }
  for (int i = 0; i < COUNT(operators); i++) {
    if (accept(scan, operators[i].typed)) {
      emit(scan, operators[i].plain);
      return note_operator(scan, operators[i].kind);
    }
  }
  if (*scan->at == '=')
    return MISTAKE(scan, "an expression cannot assign; to compare, write ==");
  return MISTAKE(scan, "expected an operator such as * at \"%s\"%s", text_excerpt(scan->at).text,
                 starts_with_unit(scan->at)
                     ? "; only a plain number in a device file may carry a unit, so name it in "
                       "[constants] or use the key's own unit"
                     : "");
}

static arkbolt_status scan_all(scanner *scan) {
  for (skip_spaces(scan); *scan->at || scan->wants_operand; skip_spaces(scan))
    TRY(scan->wants_operand ? scan_operand(scan) : scan_operator(scan));
  return scan->depth ? MISTAKE(scan, "a \"(\" lacks its closing parenthesis") : end_argument(scan);
}

arkbolt_status translate(const char *text, unsigned variables, const constant_source *constants,
                         translation *result, arkbolt_error *error) {
  *result = (translation){.slot_count = VARIABLE_SLOTS};
  const size_t length = strlen(text);
  if (length > EXPRESSION_MAX_BYTES)
    return REFUSE(error, "", "the expression is longer than the limit of %d characters",
                  EXPRESSION_MAX_BYTES);
  /* A slot's name has at most three letters, and an operator parts any two operands. */
  result->text = calloc(3 * length + 1, 1);
  result->slots = calloc(VARIABLE_SLOTS + length / 2 + 1, sizeof *result->slots);
  scanner *const scan = calloc(1, sizeof *scan); /* not on the stack: constants recurse */
  arkbolt_status status = ARKBOLT_OK;
  if (result->text && result->slots && scan) {
    scan->at = text;
    scan->out = result->text;
    scan->result = result;
    scan->variables = variables;
    scan->constants = constants;
    scan->error = error;
    scan->wants_operand = 1;
    status = scan_all(scan);
  } else {
    status = NO_MEMORY(error);
  }
  free(scan);
  return status;
}
