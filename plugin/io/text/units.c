/* UDUNITS does not read "/cm3", "cm⁻³" or "cm2/Vs", and it takes "V + 1" for a product. So a unit
 * is first rewritten as a plain product of powers, in which all that follows a slash divides. */
#include "io/text/units.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <udunits2.h>

#define ELECTRON_MASS_UNIT "9.1093837015e-31 kg"

/* A unit that is so many times the usual one, as Mm or Ps, may be a slip of the shift key. */
#define HUGE_UNIT 1e9

enum { LONGEST_UNIT = 64, LONGEST_PRODUCT = 1024, LARGEST_POWER = 9, LARGEST_DECADE = 40 };

typedef struct product {
  char text[LONGEST_PRODUCT]; /* "(name)^power.(name)^power" */
  double factor;
  int factors;
} product;

static int accept(const char **at, const char *token) {
  const size_t length = strlen(token);
  const int found = strncmp(*at, token, length) == 0;
  *at += found ? length : 0;
  return found;
}

static int accept_any(const char **at, const char *const *tokens, int count) {
  for (int i = 0; i < count; i++)
    if (accept(at, tokens[i]))
      return i;
  return -1;
}

/* Micro, mu in both cases, the two signs of the angstrom, the degree, Celsius, and two ohms. */
static int accept_letter(const char **at) {
  static const char *const typeset[] = {"\u00B5", "\u03BC", "\u00C5", "\u212B", "\u00B0",
                                        "\u039C", "\u2103", "\u03A9", "\u2126"};
  if (!is_name_start(**at))
    return accept_any(at, typeset, COUNT(typeset)) >= 0;
  ++*at;
  return 1;
}

static int accept_digit(const char **at) {
  static const char *const raised[] = {"\u2070", "\u00B9", "\u00B2", "\u00B3", "\u2074",
                                       "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};
  return is_digit(**at) ? *(*at)++ - '0' : accept_any(at, raised, COUNT(raised));
}

/* Reads 3, -3, ^-3, **-3, ^(-3), ^{-3} or a superscript; 1 if there is none. */
static int scan_power(const char **at) {
  const char *next = *at;
  const int marked = accept(&next, "^") || accept(&next, "**");
  const char *const closing = !marked              ? ""
                              : accept(&next, "(") ? ")"
                              : accept(&next, "{") ? "}"
                                                   : "";
  const size_t minus = text_minus(next);
  next += minus;
  const int sign = minus || accept(&next, "\u207B") ? -1 : 1;
  int power = accept_digit(&next);
  const int second = power < 0 ? -1 : accept_digit(&next);
  power = second < 0 ? power : 10 * power + second;
  if (power < 0 || !accept(&next, closing))
    return 1;
  *at = next;
  return sign * power;
}

static void multiply(product *whole, const char *name, int power) {
  static const char *const meanings[][2] = {{"Vs", "V s"},
                                            {"Vsec", "V s"},
                                            {"v", "V"},
                                            {"Ohm", "ohm"},
                                            {"Ohms", "ohm"},
                                            {"kOhm", "kohm"},
                                            {"MOhm", "Mohm"},
                                            {"mOhm", "mohm"},
                                            {"vs", "V s"},
                                            {"\u039Cm", "um"},
                                            {"\u2103", "degC"},
                                            {"mv", "mV"},
                                            {"kv", "kV"},
                                            {"ev", "eV"},
                                            {"mev", "meV"},
                                            {"\u212B", "\u00C5"},
                                            {"\u03BCm", "um"},
                                            {"Ang", "\u00C5"},
                                            {"ang", "\u00C5"},
                                            {"m_e", ELECTRON_MASS_UNIT},
                                            {"me", ELECTRON_MASS_UNIT},
                                            {"m0", ELECTRON_MASS_UNIT},
                                            {"m_0", ELECTRON_MASS_UNIT},
                                            {"at", "1"},
                                            {"atoms", "1"},
                                            {"atom", "1"},
                                            {"Atoms", "1"},
                                            {"electrons", "1"},
                                            {"donors", "1"},
                                            {"carriers", "1"},
                                            {"ions", "1"}};
  for (int i = 0; i < COUNT(meanings); i++)
    if (strcmp(name, meanings[i][0]) == 0)
      name = meanings[i][1];
  text_append(whole->text, sizeof whole->text, "%s(%s)^%d", whole->factors++ ? "." : "", name,
              power);
}

/* "degrees Kelvin" is one name: UDUNITS would multiply by an angle. */
static int accept_degrees(const char **at) {
  for (const char *const *word =
           (const char *const[]){"degrees", "degree", "deg.", "deg", "\u00B0", "\u00BA", NULL};
       *word; word++) {
    const char *next = text_after(*at, *word);
    while (next && (text_space(next) || *next == '_'))
      next += *next == '_' ? 1 : text_space(next);
    if (next && *next && strchr("kcf", to_lower(*next))) {
      *at = next;
      return 1;
    }
  }
  return 0;
}

static int scan_factor(const char **at, int sign, product *whole) {
  const int is_degrees = accept_degrees(at);
  const char *const start = *at;
  while (accept_letter(at))
    continue;
  if (*at == start)
    return 0;
  if (**at == '0' && *start == 'm' && (*at - start == 1 || (*at)[-1] == '_'))
    ++*at; /* m0 */
  char name[sizeof "degree_" + LONGEST_UNIT];
  snprintf(name, sizeof name, "%s%.*s", is_degrees ? "degree_" : "", (int)(*at - start), start);
  const int power = scan_power(at);
  multiply(whole, name, sign * power);
  return power != 0 && power >= -LARGEST_POWER && power <= LARGEST_POWER;
}

static void skip_spaces(const char **at) {
  while (text_space(*at))
    *at += text_space(*at);
}

static int accept_times(const char **at) {
  static const char *const signs[] = {"x", "X", "*", "\u00D7", "\u00B7", "\u22C5"};
  skip_spaces(at);
  const int found = accept_any(at, signs, COUNT(signs)) >= 0;
  skip_spaces(at);
  return found;
}

/* "10^17", or the same with raised digits. A plain "10-17" or "1017" is no power. */
static int accept_decade(const char **at, double *decade) {
  const char *next = *at;
  if (!accept(&next, "10") || is_digit(*next) || text_minus(next))
    return 0;
  const char *const base = next;
  *decade = pow(10, scan_power(&next));
  *at = next > base ? next : *at;
  return next > base;
}

/* What follows 5e17, 5 x 10^17 or 10^17; NULL if the text starts otherwise. */
static const char *scan_scientific(const char *text, double *number) {
  if (accept_decade(&text, number))
    return text;
  const size_t length = text_scan_number(text, number);
  if (!length)
    return NULL;
  const char *next = text + length;
  double decade = 1;
  if (!accept_times(&next) || !accept_decade(&next, &decade))
    return text + length;
  *number = conversion_apply((conversion){decade, 0}, *number);
  return next;
}

/* The 1 of "1/cm3", or a multiplier as in "1e17 cm-3" and "x 10^17 cm-3". */
static int scan_multiplier(const char **at, product *whole) {
  const char *next = *at;
  (void)accept_times(&next);
  next = scan_scientific(next, &whole->factor);
  *at = next ? next : *at + (**at == '#');
  return fabs(log10(whole->factor)) <= LARGEST_DECADE;
}

/* False if the text does not have the form of a unit. */
static int rewrite(const char *at, product *whole) {
  static const char *const joints[] = {"*", ".", "\u00B7", "\u22C5", "$"};
  *whole = (product){.factor = 1};
  if (strlen(at) > LONGEST_UNIT || !scan_multiplier(&at, whole))
    return 0;
  int sign = 1, outer_sign = 0; /* that before an open parenthesis, or 0 */
  while (*at) {
    if (text_space(at) || text_minus(at)) {
      if (text_minus(at) && !whole->factors)
        return 0;
      at += text_space(at) + text_minus(at);
    } else if (accept(&at, "/") || accept(&at, "per ")) {
      if (outer_sign < 0)
        return 0;
      sign = -1;
    } else if (!outer_sign && accept(&at, "(")) {
      outer_sign = sign;
    } else if (outer_sign && accept(&at, ")")) {
      sign = outer_sign;
      outer_sign = 0;
    } else if (accept_any(&at, joints, COUNT(joints)) < 0 && !scan_factor(&at, sign, whole)) {
      return 0;
    }
  }
  return whole->factors && !outer_sign;
}

/* UDUNITS keeps its parser, status and message handler in globals, and reads numbers in the locale
 * of the thread. A visit takes turns with other threads, and leaves the host's handler as it was.
 */
typedef struct visit {
  ut_error_message_handler handler;
  locale_t locale;
} visit;

static pthread_mutex_t *udunits_lock(void) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  return &lock;
}

static visit enter_udunits(void) {
  pthread_mutex_lock(udunits_lock());
  return (visit){ut_set_error_message_handler(ut_ignore), text_enter_c_locale()};
}

static void leave_udunits(visit before) {
  text_leave_c_locale(before.locale);
  ut_set_error_message_handler(before.handler);
  pthread_mutex_unlock(udunits_lock());
}

void unit_reader_clear(unit_reader *reader) {
  if (!reader->system)
    return;
  const visit before = enter_udunits();
  ut_free_system(reader->system);
  leave_udunits(before);
  reader->system = NULL;
}

typedef enum match { MATCH, NO_DATABASE, UNKNOWN_UNIT, OTHER_DIMENSION } match;

/* UDUNITS would take an angle, a percentage or "pi" for a factor of any unit. */
static int has_pure_number(const ut_system *system, const char *product_text) {
  int found = 0;
  for (const char *at = product_text; (at = strchr(at, '(')); at++) {
    char name[2 * LONGEST_UNIT];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(at + 1, ")"), at + 1);
    ut_unit *const factor = strcmp(name, "1") ? ut_parse(system, name, UT_UTF8) : NULL;
    found |= factor && ut_is_dimensionless(factor);
    ut_free(factor);
  }
  return found;
}

static match compare_units(const ut_system *system, const char *typed, const char *wanted,
                           conversion *change) {
  ut_unit *const from = ut_parse(system, typed, UT_UTF8), *const to =
                                                              ut_parse(system, wanted, UT_UTF8);
  cv_converter *const converter = from && to ? ut_get_converter(from, to) : NULL;
  match found = from ? OTHER_DIMENSION : UNKNOWN_UNIT;
  if (converter) {
    change->offset = cv_convert_double(converter, 0);
    change->scale = cv_convert_double(converter, 1) - change->offset;
    /* UDUNITS also converts from a reciprocal, and from decibels, which are not linear. */
    const double bend = cv_convert_double(converter, 10) - change->offset - 10 * change->scale;
    if (change->scale > 0 && fabs(bend) <= 1e-9 * change->scale && isfinite(change->scale) &&
        !has_pure_number(system, typed))
      found = MATCH;
    cv_free(converter);
  }
  ut_free(from);
  ut_free(to);
  return found;
}

/* Symbols that are another unit's, but leave no doubt once the quantity is known. */
static const char *as_meant(const char *typed, const char *wanted) {
  static const char *const symbols[][3] = {{"um", "A", "\u00C5"},
                                           {"K", "C", "degC"},
                                           {"K", "k", "K"},
                                           {"eV", "V", "eV"},
                                           {"eV", "mV", "meV"}};
  for (int i = 0; i < COUNT(symbols); i++)
    if (strcmp(wanted, symbols[i][0]) == 0 && strcmp(typed, symbols[i][1]) == 0)
      return symbols[i][2];
  return typed;
}

static match find_conversion(unit_reader *reader, const char *typed, const char *wanted,
                             conversion *change) {
  *change = (conversion){1, 0};
  product from, to;
  if (!rewrite(as_meant(typed, wanted), &from) || !rewrite(wanted, &to))
    return UNKNOWN_UNIT;
  match found = MATCH;
  if (strcmp(from.text, to.text) != 0) {
    const visit before = enter_udunits();
    if (!reader->system)
      reader->system = ut_read_xml(NULL);
    found =
        reader->system ? compare_units(reader->system, from.text, to.text, change) : NO_DATABASE;
    leave_udunits(before);
  }
  change->scale *= from.factor / to.factor;
  change->offset /= to.factor;
  return found;
}

int unit_is_known(unit_reader *reader, const char *typed) {
  conversion change;
  product form; /* a word such as "ions" names only what is counted */
  return rewrite(typed, &form) && strcmp(form.text, "(1)^1") != 0 &&
         find_conversion(reader, typed, "s", &change) != UNKNOWN_UNIT;
}

/* "NM" is no length, so it can only be nm; "MV" is a voltage, and stays; "Ps" is a time either way.
 */
arkbolt_status unit_convert(unit_reader *reader, const char *typed, const char *wanted,
                            conversion *change, arkbolt_error *error) {
  const match found = find_conversion(reader, typed, wanted, change);
  snippet lower = text_excerpt(typed);
  text_lower(lower.text);
  conversion other = {1, 0};
  const int lower_fits = strcmp(lower.text, typed) != 0 &&
                         (found != MATCH || change->scale >= HUGE_UNIT) &&
                         find_conversion(reader, lower.text, wanted, &other) == MATCH;
  if (found == NO_DATABASE)
    return FAIL(error, ARKBOLT_CODE_FILE,
                "cannot load the database of UDUNITS-2; install it, or set "
                "UDUNITS2_XML_PATH to its udunits2.xml");
  if (found == MATCH && lower_fits && other.scale != change->scale)
    return REFUSE(error, "", "\"%s\" is %g %s; did you mean %s? Case matters",
                  text_excerpt(typed).text, change->scale, wanted, lower.text);
  if (lower_fits)
    *change = other;
  if (found == MATCH || lower_fits)
    return ARKBOLT_OK;
  if (found == UNKNOWN_UNIT)
    return REFUSE(error, "", "unknown unit \"%s\" (case matters); the usual one is %s",
                  text_excerpt(typed).text, wanted);
  return REFUSE(error, "", "the unit \"%s\" has the wrong dimension: it does not convert to %s",
                text_excerpt(typed).text, wanted);
}

double conversion_apply(conversion change, double number) {
  if (change.scale == 1 && change.offset == 0)
    return number;
  char digits[32];
  const locale_t previous = text_enter_c_locale();
  snprintf(digits, sizeof digits, "%.14g", change.scale * number + change.offset);
  const double rounded = strtod(digits, NULL);
  text_leave_c_locale(previous);
  return rounded;
}

const char *quantity_read(const char *text, double *number) {
  const size_t minus = text_minus(text);
  text = scan_scientific(text + (minus ? minus : *text == '+'), number);
  if (!text || !isfinite(*number))
    return NULL;
  *number = minus ? -*number : *number;
  skip_spaces(&text);
  product unit;
  return !*text || (*text != '*' && *text != '.' && rewrite(text, &unit) && unit.factor == 1)
             ? text
             : NULL;
}
