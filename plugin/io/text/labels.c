#include "io/text/labels.h"

#include <stdbool.h>

enum { WORD_RANK = 100, LONGEST_TITLE = 400 };

static const char *const *const quantities[] = {
    NAMES("x", "position", "depth", "distance", "coordinate", "pos", "z"),
    NAMES("t", "time", "seconds", "second"),
    NAMES("field", "e", "f", "efield"),
    NAMES("doping", "nd", "n_d", "donors", "donor", "dopant", "concentration", "conc", "n"),
    NAMES("density", "rho", "\u03C1", "n", "electrons", "concentration"),
    NAMES("potential", "phi", "\u03C6", "psi", "voltage", "v"),
    NAMES("voltage", "bias", "v", "u", "potential", "volts", "volt"),
    NAMES("bias", "voltage", "v", "u", "potential"),
    NAMES("flux", "face_flux", "j"),
    NAMES("mobility", "mu", "\u03BC", "\u00B5"),
    NAMES("source", "g"),
    NAMES("generation", "g", "source", "rate"),
    NAMES("rate", "nu"),
    NAMES("spacing", "dx", "width", "h"),
    NAMES("velocity", "vd", "v_d", "v"),
    NAMES("diffusivity"),
    NAMES("temperature", "temp"),
    NAMES("current", "i"),
    NAMES("resistivity", "resistance", "conductivity", "conductance", "capacitance"),
    NAMES("intensity", "counts", "cps"),
    NAMES("energy", "frequency", "wavelength", "lifetime")};

const char *const *names_of(const char *quantity) {
  for (int i = 0; i < COUNT(quantities); i++)
    if (strcmp(quantities[i][0], quantity) == 0)
      return quantities[i];
  static const char *const none[] = {NULL};
  return none;
}

int name_rank(const char *name, const char *const *names) {
  int best = NO_RANK;
  for (int i = 0; names[i]; i++) {
    if (strcmp(name, names[i]) == 0)
      return i;
    /* A single letter counts only at the start: the "v" of "x_v" may be a unit. */
    const char *const rest = text_after_word(name, names[i]);
    if (rest && best == NO_RANK && (names[i][1] || rest == name + 1))
      best = WORD_RANK + i;
  }
  return best;
}

int label_is_bystander(const column_label *label) {
  const char *const name = label->name.text;
  return !*name || *name == '#' || strncmp(name, "\u00B1", 2) == 0 ||
         name_rank(name, NAMES("index", "idx", "id", "i", "no", "row", "unnamed", "err", "error",
                               "errors", "sigma", "std", "stddev", "stderr", "sd", "unc",
                               "uncertainty", "note", "notes", "comment", "remark")) != NO_RANK;
}

/* A capital P is phosphorus. */
int label_names_holes(const column_label *label) {
  return name_rank(label->words.text, NAMES("p")) != NO_RANK ||
         name_rank(label->name.text, NAMES("hole", "holes", "h density", "h mobility", "mu_p",
                                           "mu_h", "mup", "muh")) != NO_RANK;
}

int label_names_other(const column_label *label, const char *quantity, int with_symbols) {
  const char *const name = label->name.text;
  if (name_rank(name, names_of(quantity)) != NO_RANK)
    return 0;
  for (int i = 0; i < COUNT(quantities); i++)
    for (const char *const *known = quantities[i]; *known; known++)
      if ((with_symbols || (*known)[1] || strchr("ijv", **known)) &&
          name_rank(name, NAMES(*known)) != NO_RANK)
        return 1;
  return 0;
}

int label_is_formula(const column_label *label) {
  const char *const name = label->name.text;
  /* Without a unit of its own, "N x 1e16 cm-3" ends in one. */
  for (const char *const *factor = NAMES("1e", "10^", "x10", "\u00D7"); *factor; factor++)
    if (*label->unit.text && strstr(name, *factor))
      return 1;
  return text_after(name, "1/") ||
         name_rank(name, NAMES("log", "log10", "ln", "lg", "sqrt", "inverse")) != NO_RANK;
}

static bool opens(char c) {
  return c && strchr("([{<", c);
}

static bool closes(char c) {
  return c && strchr(")]}>", c);
}

/* The bracket that the text ends with, or NULL. One that holds a power is none. */
static char *last_bracket(char *text) {
  int depth = 0;
  for (char *at = text + strlen(text); at-- > text;) {
    depth += closes(*at) - opens(*at);
    if (depth <= 0)
      return opens(*at) && (at == text || !strchr("^_", at[-1]) || *at != '{') ? at : NULL;
  }
  return NULL;
}

static snippet within(char *bracket) {
  bracket[strlen(bracket) - 1] = '\0';
  return text_excerpt(text_trim(bracket + 1));
}

static int is_small(char c) {
  return c >= 'a' && c <= 'z';
}

snippet label_words(const char *text) {
  snippet words = {""};
  char *out = words.text;
  for (const char *at = text; *at && out + 2 < words.text + sizeof words.text; at++) {
    if (at > text && is_small(at[-1]) && to_lower(*at) != *at && is_small(at[1]))
      *out++ = ' ';
    *out++ = *at;
  }
  return words;
}

/* "N(x)" and "mu(E)" name their argument, and "V(out)" a circuit's node. */
static int is_argument(const char *name, const char *bracket) {
  const int is_attached = bracket > name && bracket[-1] != ' ' && *bracket == '(';
  if (is_attached && bracket == name + 1 && to_lower(*name) == 'v')
    return !strchr("Vv", bracket[strlen(bracket) - 2]) && !text_after(bracket, "(volt");
  return strlen(bracket) == 3 && strchr(is_attached ? "xXtEFN" : "xX", bracket[1]);
}

/* A plotter saves a curve as "NAME X" and "NAME Y". */
static bool is_abscissa(const char *text) {
  const size_t length = strlen(text);
  return length > 2 && strcmp(text + length - 2, " X") == 0;
}

column_label label_read(const char *cell) {
  column_label label = {0};
  snippet text = text_excerpt(is_abscissa(cell) ? "x" : cell);
  /* A bracket that more words follow may as well be a remark. */
  snippet head = text;
  size_t end = strlen(head.text);
  while (end && !closes(head.text[end - 1]))
    head.text[--end] = '\0';
  char *const bracket = last_bracket(head.text);
  if (bracket && !is_argument(head.text, bracket))
    label.unit = within(bracket);
  label.unit_is_stated = *label.unit.text && !text.text[end];
  if (bracket)
    text.text[bracket - head.text] = '\0';
  char *const start = text.text + (*text.text == '['); /* a chemist's "[B]" */
  start[strcspn(start, "([]")] = '\0';
  label.name = label.words = label_words(text_trim(start));
  text_lower(label.name.text);
  return label;
}

void label_read_unit(column_label *label, const char *cell) {
  snippet text = text_excerpt(cell);
  const char *const first = cell + strspn(cell, "-=_*");
  if (*label->unit.text || !*first)
    return;
  label->unit_is_stated = last_bracket(text.text) == text.text && strlen(text.text) > 2;
  label->unit = label->unit_is_stated ? within(text.text) : text;
}

typedef struct title {
  char text[LONGEST_TITLE], lower[LONGEST_TITLE];
} title;

static title title_of(const char *line) {
  title copy;
  snprintf(copy.text, sizeof copy.text, "%s", line);
  memcpy(copy.lower, copy.text, sizeof copy.lower);
  text_lower(copy.lower);
  return copy;
}

int titles_name_argument(const char *const *titles, const char *quantity) {
  for (; *titles; titles++) {
    const title line = title_of(*titles);
    for (const char *const *link = NAMES("against", "versus", "vs", "function of"); *link; link++) {
      const char *const rest = text_after_word(line.lower, *link);
      /* The "vs" of "cm2/Vs" is none. */
      if (rest && rest - strlen(*link) > line.lower && rest[-1 - (int)strlen(*link)] == ' ' &&
          name_rank(rest + strspn(rest, ". "), names_of(quantity)) != NO_RANK)
        return 1;
    }
  }
  return 0;
}

/* A search for a unit of the right dimension. */
typedef struct guess {
  const char *wanted;
  unit_reader *reader;
  conversion change;
  arkbolt_error *error;
  arkbolt_status status; /* ARKBOLT_BAD_INPUT until one fits */
} guess;

/* "5 nm" is a length, whereas "1e17 cm-3" is a unit. */
static void try_unit(guess *search, const char *text) {
  text += strspn(text, " ");
  const bool is_amount = is_digit(*text) && !strchr("/eE^", text[strspn(text, "0123456789")]);
  if (search->status == ARKBOLT_BAD_INPUT && *text && !is_amount)
    search->status =
        unit_convert(search->reader, text, search->wanted, &search->change, search->error);
}

/* In "oxide 5 nm", the unit is that number's. */
static bool ends_number(const char *text, const char *end) {
  const char *start = end;
  while (start > text && is_digit(start[-1]))
    start--;
  return start < end && *end == ' ' && (start == text || start[-1] == ' ');
}

/* Each tail of a name, the longest first. A name cannot hold a slash as a file's or a variable's,
 * so any one gap may stand for it: "N_m3", "mu_cm2_Vs", R's "N..m.3.". */
static void try_tails(guess *search, const char *words) {
  snippet name = {""};
  char *out = name.text;
  for (const char *at = words; *at; at++) {
    const bool is_gap = strchr("_,.:", *at) || (*at == '-' && !is_digit(at[1]));
    if (!is_gap || (at[1] && !(*at == '.' && is_digit(at[1]))))
      *out++ = (char)(is_gap ? ' ' : *at);
  }
  for (char *tail = name.text; (tail = strpbrk(tail, " /")); tail++) {
    if ((is_digit(tail[1]) && tail[1] != '1') || ends_number(name.text, tail))
      continue;
    try_unit(search, tail + 1);
    for (char *gap = tail; gap; gap = strchr(gap + 1, ' ')) {
      const char kept = *gap;
      *gap = '/';
      try_unit(search, gap == tail ? tail : tail + 1);
      *gap = kept;
    }
  }
}

/* The text up to a stop, or in a sentence the longest run of words at its start. */
static void try_words(guess *search, const char *text, bool is_sentence) {
  snippet run = text_excerpt(text + strspn(text, " "));
  run.text[strcspn(run.text, ",;\t\"")] = '\0';
  for (char *end = run.text + strlen(run.text); end;
       end = is_sentence ? strrchr(run.text, ' ') : NULL) {
    *end = '\0';
    try_unit(search, run.text);
  }
}

static bool number_follows(const char *text) {
  return is_digit(text[strspn(text, ":=,;\t \"+-.")]);
}

/* "in nm", ": nm" or "(nm)", unless a number follows, which is then what has the unit. */
static void try_after_name(guess *search, const char *text) {
  text += strspn(text, " ");
  if (number_follows(text + strcspn(text, ":=,;\t")))
    return;
  if (text_after(text, "in ") || *text == ':' || *text == '=')
    try_words(search, text + strcspn(text, ":= ") + 1, is_name_start(*text));
  snippet bracket = text_excerpt(text);
  for (size_t end = strlen(bracket.text); end > 2; bracket.text[--end] = '\0')
    if (last_bracket(bracket.text) == bracket.text && !number_follows(text + end))
      try_unit(search, within(bracket.text).text);
}

/* After the word "unit", the dimension tells whose unit it is. */
static void try_title(guess *search, const char *text, const char *quantity) {
  const title line = title_of(text);
  for (const char *const *name = names_of(quantity); *name; name++) {
    const char *const rest = text_after_word(line.lower, *name);
    if (rest)
      try_after_name(search, line.text + (rest - line.lower));
  }
  for (const char *const *word = NAMES("unit", "units"); *word; word++) {
    const char *const rest = text_after_word(line.lower, *word);
    for (const char *item = rest ? line.text + (rest - line.lower) : NULL; item && *item;
         item = strpbrk(item + 1, ":=,;\t"))
      try_words(search, item + strspn(item, ":=,;\t \""), false);
  }
}

/* Refuses titles that disagree. */
static arkbolt_status try_titles(guess *search, const char *const *titles, const char *quantity,
                                 arkbolt_error *error) {
  for (const char *first = NULL; *titles && search->status != ARKBOLT_FAILED; titles++) {
    guess trial = *search;
    trial.status = ARKBOLT_BAD_INPUT;
    try_title(&trial, *titles, quantity);
    if (trial.status == ARKBOLT_BAD_INPUT)
      continue;
    if (first && trial.change.scale != search->change.scale)
      return REFUSE(error, "", "the titles \"%s\" and \"%s\" give two units; state one in a header",
                    text_excerpt(*titles).text, text_excerpt(first).text);
    first = *titles;
    *search = trial;
  }
  return ARKBOLT_OK;
}

arkbolt_status label_conversion(column_label *label, const char *quantity,
                                const char *const *titles, const char *wanted, unit_reader *reader,
                                conversion *change, arkbolt_error *error) {
  /* A letter or two under the header may be an element. */
  if (label->unit_is_stated ||
      (strlen(label->unit.text) > 2 && unit_is_known(reader, label->unit.text))) {
    label->unit_is_stated = 1;
    return unit_convert(reader, label->unit.text, wanted, change, error);
  }
  arkbolt_error failure = {0};
  guess search = {wanted, reader, .error = &failure, ARKBOLT_BAD_INPUT};
  try_unit(&search, label->unit.text);
  if (strlen(label->words.text) > 1) /* "nm" or "Second", but not "A" */
    try_unit(&search, label->words.text);
  try_tails(&search, label->words.text);
  if (search.status == ARKBOLT_BAD_INPUT) {
    TRY(try_titles(&search, titles, quantity, error));
    label->unit_is_remote = search.status == ARKBOLT_OK;
  }
  label->unit_is_stated = search.status == ARKBOLT_OK;
  *change = label->unit_is_stated ? search.change : (conversion){1, 0};
  if (search.status == ARKBOLT_FAILED && error)
    *error = failure;
  return search.status == ARKBOLT_FAILED ? ARKBOLT_FAILED : ARKBOLT_OK;
}
