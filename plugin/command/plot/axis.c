#include "command/plot/axis.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
  PLAIN_DIGITS = 4,   /* numbers from 0.001 to 9999 need no power of ten */
  DECADE_LETTERS = 4, /* the width of a label such as 10^-12 */
  NARROW_RATIO = 60   /* a logarithmic axis within it has too few decades, so 2 and 5 get labels */
};
static const double round_off = 1e-7; /* relative: what a solver's own noise can reach */
static const double level_room = 0.1; /* relative, around a constant */

span span_empty(void) {
  return (span){INFINITY, -INFINITY};
}

span span_with(span range, double value) {
  return (span){fmin(range.low, value), fmax(range.high, value)};
}

static span logarithmic_range(span data, double margin) {
  const double ratio = exp(fmax(log(data.high) - log(data.low), 1) * margin);
  const double least = data.high < 2 * data.low ? 1.6 : 1; /* so that two tics are in view */
  return (span){data.low / fmax(ratio, least), data.high * fmax(ratio, least)};
}

span axis_range(span data, bool logarithmic, double margin, double noise) {
  if (data.low > data.high)
    return logarithmic ? (span){0.1, 10} : (span){0, 1};
  if (logarithmic)
    return logarithmic_range(data, margin);
  const double size = fmax(fabs(data.low), fabs(data.high));
  const double width = data.high - data.low;
  if (size <= noise)
    return (span){-1, 1};
  const double room = width > fmax(round_off * size, noise) ? margin * width : level_room * size;
  return (span){data.low - room, data.high + room};
}

/* The least of 1, 2 and 5 times a power of ten that is at least `rough`. */
static double round_step(double rough) {
  const double decade = pow(10, floor(log10(rough)));
  return decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
}

/* Whether numbers of this size are written without a power of ten. */
static bool is_plain(int power) {
  return power < PLAIN_DIGITS && power > -PLAIN_DIGITS + 1;
}

static int power_of(span range) {
  return (int)floor(log10(fmax(fabs(range.low), fabs(range.high))));
}

static bool is_narrow(const axis *self) {
  return self->range.high < NARROW_RATIO * self->range.low;
}

axis axis_over(span range, bool logarithmic, double room) {
  return (axis){.range = range,
                .logarithmic = logarithmic,
                .step = round_step((range.high - range.low) / room),
                .power = logarithmic || is_plain(power_of(range)) ? 0 : power_of(range)};
}

static numeral tic_label(const axis *self, double value) {
  numeral label;
  (void)snprintf(label.text, sizeof label.text, "%.10g", value / pow(10, self->power) + 0.0);
  return label;
}

static long first_tic(const axis *self) {
  return lround(ceil(self->range.low / self->step - round_off));
}

static long last_tic(const axis *self) {
  return lround(floor(self->range.high / self->step + round_off));
}

int axis_letters(const axis *self) {
  size_t letters = self->logarithmic ? DECADE_LETTERS + 2 * (size_t)is_narrow(self) : 1;
  for (long i = first_tic(self); !self->logarithmic && i <= last_tic(self); i++) {
    const size_t length = strlen(tic_label(self, (double)i * self->step).text);
    letters = length > letters ? length : letters;
  }
  return (int)letters;
}

/* Adds a digit or a minus sign, raised. */
static char *add_raised(char *end, char sign) {
  static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  return stpcpy(end, sign == '-' ? "⁻" : digits[sign - '0']);
}

char *unit_typeset(const char *unit) {
  char *typeset = allocate(strlen(unit) + 1, sizeof "⁻");
  char *end = typeset;
  for (const char *at = unit; *at; at++)
    if (isdigit((unsigned char)*at) || *at == '-')
      end = add_raised(end, *at);
    else if (at == unit && !strcmp(at, "um"))
      end = stpcpy(end, "µ");
    else if (isalpha((unsigned char)*at) || strchr(" /()", *at) || *at & 0x80)
      *end++ = *at;
  return typeset;
}

char *axis_label(const axis *self, const char *name, const char *unit) {
  char *exponent = text_format("%d", self->power);
  char *raised = unit_typeset(self->power ? exponent : "");
  char *typeset = unit_typeset(unit ? unit : "");
  char *label = !*raised && !*typeset
                    ? text_format("%s", name)
                    : text_format("%s (%s%s%s%s)", name,
                                  !*raised   ? ""
                                  : *typeset ? "10"
                                             : "×10",
                                  raised, *raised && *typeset ? " " : "", typeset);
  free(typeset);
  free(raised);
  free(exponent);
  return label;
}

static void write_decades(FILE *script, const axis *self, double room) {
  const int first = (int)floor(log10(self->range.low));
  const int last = (int)ceil(log10(self->range.high));
  const bool narrow = is_narrow(self), plain = is_plain(power_of(self->range));
  const int stride = 1 + (int)((last - first - 1) / (room + 1));
  for (int power = first; power <= last; power++)
    for (int digit = 1; digit < (stride == 1 ? 10 : 2); digit++) {
      const double value = digit * pow(10, power);
      const bool named = narrow && (digit == 1 || digit == 2 || digit == 5);
      if (named && plain)
        emit(script, "'%g' %g, ", value, value);
      else if (named && digit > 1)
        emit(script, "'%d×10^{%d}' %g, ", digit, power, value);
      else if (digit == 1 && power % stride == 0)
        emit(script, "'10^{%d}' %g, ", power, value);
      else
        emit(script, "'' %g 1, ", value);
    }
}

void axis_write(FILE *script, const char *name, const axis *self, double room) {
  const span range = self->range;
  emit(script, "unset logscale %s\nset %srange [%.15g:%.15g]\n", name, name, range.low, range.high);
  if (self->logarithmic)
    emit(script, "set logscale %s\n", name);
  emit(script, "set %stics (", name);
  if (self->logarithmic)
    write_decades(script, self, room);
  for (long i = first_tic(self); !self->logarithmic && i <= last_tic(self); i++)
    emit(script, "'%s' %.15g, ", tic_label(self, (double)i * self->step).text,
         (double)i * self->step);
  emit(script, "'' %.15g 1)\n", 2 * range.high - range.low); /* out of view; it ends the list */
}
