#include "io/text/dopants.h"

#include "io/text/text.h"

static const dopant dopants[] = {
    {"phosphorus", "P", {1, 1, 0}},    {"phosphorous", "P", {1, 1, 0}},
    {"arsenic", "As", {1, 1, 0}},      {"antimony", "Sb", {1, 1, 0}},
    {"silicon", "Si", {0, 0, 1}},      {"selenium", "Se", {0, 0, 1}},
    {"tellurium", "Te", {0, 0, 1}},    {"sulfur", "S", {0, 0, 1}},
    {"boron", "B", {-1, -1, 0}},       {"bf2", "BF2", {-1, -1, 0}},
    {"aluminium", "Al", {-1, -1, 0}},  {"aluminum", "Al", {-1, -1, 0}},
    {"gallium", "Ga", {-1, -1, 0}},    {"indium", "In", {-1, -1, 0}},
    {"beryllium", "Be", {0, 0, -1}},   {"zinc", "Zn", {0, 0, -1}},
    {"magnesium", "Mg", {0, 0, -1}},   {"carbon", "12C", {0, 0, -1}},
    {"donor", NULL, {1, 1, 1}},        {"donors", NULL, {1, 1, 1}},
    {"nd", NULL, {1, 1, 1}},           {"n_d", NULL, {1, 1, 1}},
    {"n-type", NULL, {1, 1, 1}},       {"acceptor", NULL, {-1, -1, -1}},
    {"acceptors", NULL, {-1, -1, -1}}, {"na", NULL, {-1, -1, -1}},
    {"n_a", NULL, {-1, -1, -1}},       {"p-type", NULL, {-1, -1, -1}},
    {"ndon", NULL, {1, 1, 1}},         {"nacc", NULL, {-1, -1, -1}}};

static int has_symbol(const char *text, const char *symbol, int may_be_bare) {
  for (const char *at = text; (at = strstr(at, symbol)); at++) {
    const char *start = at;
    while (start > text && is_digit(start[-1]))
      start--;
    const int is_isotope = at - start == 2 || at - start == 3;
    const char next = at[strlen(symbol)];
    if ((start == text || !is_name_part(start[-1])) && (next == '_' || !is_name_start(next)) &&
        (is_isotope || (start == text && may_be_bare)))
      return 1;
  }
  return 0;
}

/* Without its capitals, "DonorConcentration" is one word. */
static int has_name(const char *lower, const char *name) {
  for (const char *const *tail =
           NAMES("", "concentration", "conc", "density", "active", "activeconcentration");
       *tail; tail++) {
    snippet word = {""};
    text_append(word.text, sizeof word.text, "%s%s", name, *tail);
    if (text_after_word(lower, word.text))
      return 1;
  }
  return 0;
}

const dopant *dopant_named(const char *text, crystal host, int sign, int with_symbols) {
  snippet lower = text_excerpt(text);
  text_lower(lower.text);
  for (const dopant *entry = dopants; entry < dopants + COUNT(dopants); entry++)
    if (dopant_sign(entry, host) && dopant_sign(entry, host) != -sign &&
        (has_name(lower.text, entry->name) ||
         (entry->symbol && has_symbol(text, entry->symbol, with_symbols))))
      return entry;
  return NULL;
}
