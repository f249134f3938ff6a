#include "io/problem/keys.h"

#include <limits.h>

#define PROBLEM(member) offsetof(key_values, problem.member)
#define SETTING(member) offsetof(key_values, settings.member)
#define DEVICE(member) offsetof(key_values, device.member)
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define SWITCH_WORDS WORDS("no", "yes", "false", "true", "off", "on", "0", "1")
#define OPTIONAL (KEY_POSITIVE | KEY_AUTO)
#define ORDINATES (KEY_DEVICE | KEY_ORDINATES | OPTIONAL | KEY_PINNED)
#define PLANE (KEY_DEVICE | KEY_PLANE)

_Static_assert(sizeof(arkbolt_rule) == sizeof(int), "enums are stored as ints");

// clang-format off
#define MATERIAL(name, kind, flags, member) \
    name, NULL, kind, KEY_DEVICE | KEY_PHONONS | KEY_MATERIAL | (flags), .offset = offsetof(key_values, material.member)
#define VALLEY(n) \
    {MATERIAL("valley" #n ".mass", KEY_REAL, KEY_POSITIVE, valleys[(n) - 1].mass), .unit = "m_e"}, \
    {MATERIAL("valley" #n ".nonparabolicity", KEY_REAL, 0, valleys[(n) - 1].nonparabolicity), .unit = "eV-1"}, \
    {MATERIAL("valley" #n ".bottom", KEY_REAL, 0, valleys[(n) - 1].bottom), .unit = "eV"}, \
    {MATERIAL("valley" #n ".deformation", KEY_REAL, KEY_POSITIVE, valleys[(n) - 1].deformation), .unit = "eV"}, \
    {MATERIAL("valley" #n ".copies", KEY_INT, KEY_POSITIVE, valleys[(n) - 1].copies), .limit = 48}, \
    {MATERIAL("valley" #n ".polar", KEY_SWITCH, KEY_NEGATED, valleys[(n) - 1].nonpolar), .words = SWITCH_WORDS}
#define PHONON(n) \
    {MATERIAL("phonon" #n ".energy", KEY_REAL, KEY_POSITIVE, phonons[(n) - 1].energy), .unit = "eV"}, \
    {MATERIAL("phonon" #n ".coupling", KEY_REAL, KEY_POSITIVE, phonons[(n) - 1].coupling), .unit = "eV cm-1"}, \
    {MATERIAL("phonon" #n ".from", KEY_INT, KEY_POSITIVE, phonons[(n) - 1].from), .limit = ARKBOLT_VALLEYS}, \
    {MATERIAL("phonon" #n ".to", KEY_INT, KEY_POSITIVE, phonons[(n) - 1].to), .limit = ARKBOLT_VALLEYS}
#define CONTACT(k) \
    {"contact.NAME.side", NULL, KEY_CHOICE, PLANE, .offset = DEVICE(electrodes[k].side), \
     .words = WORDS("left", "right", "top", "bottom")}, \
    {"contact.NAME.from", "0", KEY_REAL, PLANE, .offset = DEVICE(electrodes[k].from), .unit = LENGTH_UNIT}, \
    {"contact.NAME.to", NULL, KEY_REAL, PLANE, .offset = DEVICE(electrodes[k].to), .unit = LENGTH_UNIT}, \
    {"contact.NAME.voltage", "0", KEY_FUNCTION, PLANE, .variables = USES_T, .unit = "V"}, \
    {"contact.NAME.barrier", NULL, KEY_REAL, PLANE, .offset = DEVICE(electrodes[k].barrier), .unit = "eV"}, \
    {"contact.NAME.oxide", NULL, KEY_REAL, PLANE | KEY_POSITIVE, .offset = DEVICE(electrodes[k].oxide), \
     .unit = LENGTH_UNIT}, \
    {"contact.NAME.oxide_permittivity", "3.9", KEY_REAL, PLANE | KEY_POSITIVE, \
     .offset = DEVICE(electrodes[k].permittivity)}, \
    {"contact.NAME.resistance", NULL, KEY_REAL, PLANE, .offset = DEVICE(electrodes[k].resistance), .unit = "ohm"}, \
    {"contact.NAME.current", NULL, KEY_FUNCTION, PLANE, .variables = USES_T, .unit = "A"}

static const key keys[] = {
    {"device.length", NULL, KEY_REAL, KEY_DEVICE | KEY_EXTENT | KEY_REQUIRED | KEY_POSITIVE,
     .offset = DEVICE(length), .unit = LENGTH_UNIT},
    {"device.depth", NULL, KEY_REAL, PLANE | KEY_EXTENT | KEY_POSITIVE, .offset = DEVICE(depth),
     .unit = LENGTH_UNIT},
    {"device.doping", NULL, KEY_FUNCTION, KEY_DEVICE | KEY_REQUIRED, .variables = USES_X | USES_Y,
     .unit = DENSITY_UNIT},
    {"device.voltage", "0", KEY_FUNCTION, KEY_LINE | KEY_DEVICE | KEY_EXTENT, .variables = USES_T, .unit = "V"},
    {"device.current", NULL, KEY_FUNCTION, KEY_LINE | KEY_DEVICE | KEY_EXTENT, .variables = USES_T, .unit = "A"},
    {"device.resistance", NULL, KEY_REAL, KEY_LINE | KEY_DEVICE | KEY_EXTENT, .offset = DEVICE(resistance),
     .unit = "ohm"},
    {"device.width", NULL, KEY_REAL, PLANE | KEY_EXTENT | KEY_POSITIVE, .offset = DEVICE(width),
     .unit = LENGTH_UNIT},
    {"device.area", NULL, KEY_REAL, KEY_LINE | KEY_DEVICE | KEY_EXTENT | KEY_POSITIVE, .offset = DEVICE(area),
     .unit = "um2"},
    {"device.field", NULL, KEY_FUNCTION, KEY_DEVICE, .variables = USES_T, .unit = "V cm-1"},
    {"device.material", "silicon", KEY_CHOICE, KEY_DEVICE, .offset = DEVICE(material),
     .words = WORDS("silicon", "gaas", "custom")},
    {"device.scattering", "auto", KEY_CHOICE, KEY_DEVICE | KEY_PINNED, .offset = PROBLEM(scattering),
     .words = WORDS("relaxation", "phonons", "auto")},
    {"device.impurities", "yes", KEY_SWITCH, KEY_DEVICE | KEY_PHONONS | KEY_NEGATED,
     .offset = PROBLEM(no_impurities), .words = SWITCH_WORDS},
    {"device.acoustic", "inelastic", KEY_CHOICE, KEY_DEVICE | KEY_PHONONS,
     .offset = PROBLEM(elastic_acoustic), .words = WORDS("inelastic", "elastic")},
    {"device.mass", NULL, KEY_REAL, KEY_DEVICE | KEY_RELAXATION | KEY_POSITIVE, .offset = DEVICE(mass),
     .unit = "m_e"},
    {"device.permittivity", NULL, KEY_REAL, KEY_DEVICE | KEY_POSITIVE,
     .offset = DEVICE(permittivity)},
    {"device.states", "auto", KEY_REAL, KEY_DEVICE | KEY_EXTENT | OPTIONAL, .offset = DEVICE(states),
     .unit = DENSITY_UNIT},
    {"device.mobility", "auto", KEY_FUNCTION, KEY_DEVICE | KEY_RELAXATION,
     .variables = USES_X | USES_Y | USES_DOPING | USES_FIELD, .unit = "cm2 V-1 s-1"},
    {"device.temperature", "300", KEY_REAL, KEY_DEVICE | KEY_POSITIVE,
     .offset = DEVICE(temperature), .unit = "K"},
    {"device.contacts", "neutral", KEY_CHOICE, KEY_DEVICE | KEY_EXTENT, .offset = DEVICE(contacts),
     .words = WORDS("reservoir", "neutral")},
    {"device.left_barrier", NULL, KEY_REAL, KEY_LINE | KEY_DEVICE | KEY_EXTENT, .offset = DEVICE(barriers[0]),
     .unit = "eV"},
    {"device.right_barrier", NULL, KEY_REAL, KEY_LINE | KEY_DEVICE | KEY_EXTENT, .offset = DEVICE(barriers[1]),
     .unit = "eV"},
    {"device.generation", "0", KEY_FUNCTION, KEY_DEVICE | KEY_EXTENT,
     .variables = USES_X | USES_Y | USES_T | USES_DENSITY, .unit = "cm-3 s-1"},
    {"device.start", "steady", KEY_CHOICE, KEY_DEVICE | KEY_HARMLESS, .offset = PROBLEM(start),
     .words = WORDS("doping", "steady", "equilibrium")},

    {"model.epsilon", NULL, KEY_REAL, KEY_SCALED | KEY_REQUIRED | KEY_POSITIVE, .offset = PROBLEM(epsilon)},
    {"model.source", "0", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(source),
     .variables = USES_X | USES_V | USES_T | USES_RHO},

    {"collision.kernel", "rta", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(sigma),
     .words = WORDS("rta", "epi", ""), .word_offset = PROBLEM(kernel), .variables = USES_V | USES_W},
    {"collision.sharpness", "0.1", KEY_REAL, KEY_SCALED, .offset = PROBLEM(sharpness)},
    {"collision.floor", "0", KEY_REAL, KEY_SCALED, .offset = PROBLEM(floor)},
    {"collision.treatment", "auto", KEY_CHOICE, KEY_SCALED | KEY_PINNED, .offset = SETTING(treatment),
     .words = WORDS("auto", "penalized", "implicit")},
    {"collision.beta", "auto", KEY_REAL, KEY_SCALED | OPTIONAL | KEY_PINNED, .offset = SETTING(beta)},
    {"collision.rate", "1", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(rate), .variables = USES_X | USES_FIELD},

    {"field.potential", "0", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(potential),
     .variables = USES_X | USES_T},

    {"poisson.gamma", NULL, KEY_REAL, KEY_SCALED | KEY_POISSON | KEY_REQUIRED | KEY_POSITIVE,
     .offset = PROBLEM(gamma)},
    {"poisson.doping", NULL, KEY_FUNCTION, KEY_SCALED | KEY_POISSON | KEY_REQUIRED, .offset = PROBLEM(doping),
     .variables = USES_X},
    {"poisson.bias", "0", KEY_FUNCTION, KEY_SCALED | KEY_POISSON, .offset = PROBLEM(bias), .variables = USES_T},

    {"initial.density", "1", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(initial),
     .variables = USES_X | USES_V},

    {"boundary.left", "1", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(left_inflow),
     .words = WORDS("", "periodic", "reflect"), .word_offset = PROBLEM(left),
     .variables = USES_V | USES_T},
    {"boundary.right", "1", KEY_FUNCTION, KEY_SCALED, .offset = PROBLEM(right_inflow),
     .words = WORDS("", "periodic", "reflect"), .word_offset = PROBLEM(right),
     .variables = USES_V | USES_T},

    {"grid.x_min", "0", KEY_REAL, KEY_SCALED, .offset = PROBLEM(x_min)},
    {"grid.x_max", "1", KEY_REAL, KEY_SCALED, .offset = PROBLEM(x_max)},
    {"grid.cells", "100", KEY_INT, KEY_EXTENT | OPTIONAL | KEY_PINNED, .offset = PROBLEM(cells), .limit = 1e7,
     .in_device = "auto"},
    {"grid.spacing", "1", KEY_FUNCTION, KEY_EXTENT, .offset = PROBLEM(spacing), .words = WORDS("", "auto"),
     .word_offset = PROBLEM(graded), .variables = USES_X, .in_device = "auto"},
    {"grid.cells_y", "auto", KEY_INT, PLANE | OPTIONAL | KEY_PINNED, .offset = PROBLEM(cells_y), .limit = 1e5},
    {"grid.spacing_y", "auto", KEY_FUNCTION, KEY_PLANE, .offset = PROBLEM(spacing_y), .words = WORDS("", "auto"),
     .word_offset = PROBLEM(graded_y), .variables = USES_Y},
    {"grid.momentum", "auto", KEY_CHOICE, KEY_DEVICE | KEY_PINNED, .offset = PROBLEM(momentum),
     .words = WORDS("auto", "velocity", "ordinates")},
    {"grid.velocities", "16", KEY_INT, KEY_VELOCITIES | OPTIONAL | KEY_PINNED, .offset = PROBLEM(velocities),
     .limit = 1024, .in_device = "auto"},
    {"grid.rule", "half-range", KEY_CHOICE, KEY_VELOCITIES | KEY_PINNED, .offset = PROBLEM(rule),
     .words = WORDS("half-range", "hermite", "piecewise", "auto"), .in_device = "auto"},
    {"grid.v_max", "auto", KEY_REAL, KEY_VELOCITIES | OPTIONAL | KEY_PINNED, .offset = PROBLEM(v_max)},
    {"grid.directions", "auto", KEY_INT, ORDINATES, .offset = PROBLEM(directions), .limit = 64},
    {"grid.energy_level", "auto", KEY_INT, ORDINATES, .offset = PROBLEM(energy_level), .limit = 6},
    {"grid.energy_max", "auto", KEY_REAL, ORDINATES, .offset = PROBLEM(energy_max)},
    {"grid.tolerance", "1e-2", KEY_REAL, KEY_POSITIVE | KEY_OFF | KEY_HARMLESS,
     .offset = offsetof(key_values, tolerance), .in_device = "1e-3"},
    {"grid.budget", "1e11", KEY_REAL, KEY_POSITIVE | KEY_HARMLESS,
     .offset = offsetof(key_values, budget)},
    {"grid.order", "auto", KEY_INT, OPTIONAL | KEY_PINNED, .offset = SETTING(order), .limit = 5},

    {"time.end", NULL, KEY_REAL, KEY_REQUIRED | KEY_POSITIVE | KEY_STEADY | KEY_HARMLESS,
     .offset = SETTING(end), .unit = TIME_UNIT},
    {"time.method", "bpr353", KEY_METHOD, .offset = SETTING(method), .in_device = "auto"},
    {"time.implicit", "auto", KEY_CHOICE, KEY_PINNED, .offset = SETTING(splitting),
     .words = WORDS("auto", "none", "relaxation", "diffusion", "transport")},
    {"time.step", NULL, KEY_REAL, KEY_STEPPING | KEY_POSITIVE, .offset = SETTING(step),
     .unit = TIME_UNIT},
    {"time.cfl", NULL, KEY_REAL, KEY_STEPPING | KEY_POSITIVE, .offset = SETTING(cfl)},
    {"time.rtol", "1e-5", KEY_REAL, KEY_STEPPING | KEY_POSITIVE, .offset = SETTING(rtol)},
    {"time.atol", "1e-8", KEY_REAL, OPTIONAL, .in_device = "auto", .offset = SETTING(atol)},
    {"time.solver", "auto", KEY_CHOICE, KEY_PINNED | KEY_HARMLESS, .offset = SETTING(solver),
     .words = WORDS("auto", "superlu", "banded")},
    {"time.controller", "auto", KEY_CHOICE, .offset = SETTING(controller),
     .words = WORDS("auto", "pid", "pi", "i", "explicit-gustafsson", "implicit-gustafsson",
                    "imex-gustafsson")},
    {"time.first_step", "auto", KEY_REAL, OPTIONAL, .offset = SETTING(first_step), .unit = TIME_UNIT},
    {"time.min_step", "auto", KEY_REAL, OPTIONAL, .offset = SETTING(min_step), .unit = TIME_UNIT},
    {"time.max_step", "auto", KEY_REAL, OPTIONAL, .offset = SETTING(max_step), .unit = TIME_UNIT},
    {"time.max_steps", "auto", KEY_LONG, OPTIONAL | KEY_HARMLESS, .offset = SETTING(max_steps),
     .limit = LONG_MAX > INT_MAX ? 1e15 : INT_MAX},
    {"time.k1", "auto", KEY_REAL, KEY_AUTO, .offset = SETTING(gains[0])},
    {"time.k2", "auto", KEY_REAL, KEY_AUTO, .offset = SETTING(gains[1])},
    {"time.k3", "auto", KEY_REAL, KEY_AUTO, .offset = SETTING(gains[2])},
    {"time.shaping", "on", KEY_SWITCH, KEY_NEGATED, .offset = SETTING(plain_steps),
     .words = SWITCH_WORDS},

    {"output.snapshots", "10", KEY_INT, KEY_POSITIVE | KEY_HARMLESS,
     .offset = offsetof(key_values, snapshots), .limit = 1e6},
    {"output.distribution", "yes", KEY_SWITCH, KEY_HARMLESS,
     .offset = offsetof(key_values, distribution),
     .words = SWITCH_WORDS},

    {"machine.simd", "auto", KEY_CHOICE, KEY_HARMLESS, .offset = SETTING(simd),
     .words = WORDS("auto", "scalar", "portable", "avx2", "avx512")},
    {"machine.threads", "auto", KEY_INT, OPTIONAL | KEY_HARMLESS, .offset = SETTING(threads),
     .limit = 1024},

    {MATERIAL("material.density", KEY_REAL, KEY_POSITIVE, density), .unit = "g cm-3"},
    {MATERIAL("material.sound_speed", KEY_REAL, KEY_POSITIVE, sound_speed), .unit = "cm s-1"},
    {MATERIAL("material.permittivity", KEY_REAL, KEY_POSITIVE, permittivity)},
    {MATERIAL("material.optical_permittivity", KEY_REAL, KEY_POSITIVE, optical_permittivity)},
    {MATERIAL("material.polar_phonon", KEY_REAL, KEY_POSITIVE, polar_phonon), .unit = "eV"},
    {MATERIAL("material.mobility", KEY_FUNCTION, 0, data), .variables = USES_DOPING, .unit = "cm2 V-1 s-1"},
    {MATERIAL("material.measured_at", KEY_REAL, KEY_POSITIVE, coldest), .unit = "K"},
    VALLEY(1), VALLEY(2), VALLEY(3),
    PHONON(1), PHONON(2), PHONON(3), PHONON(4), PHONON(5), PHONON(6),

    CONTACT(0), CONTACT(1), CONTACT(2), CONTACT(3), CONTACT(4), CONTACT(5), CONTACT(6), CONTACT(7),
};
// clang-format on

_Static_assert(COUNT(keys) == KEY_COUNT, "KEY_COUNT is the length of the table");

const key *key_at(int index) {
  return &keys[index];
}

int key_has(int index, unsigned flags) {
  return index < KEY_COUNT && (keys[index].flags & flags) != 0;
}

int key_is_time(int index) {
  return index < KEY_COUNT && keys[index].unit && strcmp(keys[index].unit, TIME_UNIT) == 0;
}

int key_find(const char *name) {
  for (int i = 0; i < NAMED_KEYS; i++)
    if (*name == *keys[i].name && strcmp(name, keys[i].name) == 0)
      return i;
  return -1;
}

static const char *last_part(const char *name) {
  const char *const dot = strrchr(name, '.');
  return dot ? dot + 1 : name;
}

/* Symbols and other names that no spelling rule leads from. */
static const char *key_by_symbol(const char *typed, int in_device) {
  static const struct {
    const char *typed, *scaled, *physical;
  } symbols[] = {{"\u03B5", "model.epsilon", "device.permittivity"},
                 {"\u03F5", "model.epsilon", "device.permittivity"},
                 {"eps", "model.epsilon", "device.permittivity"},
                 {"epsilon", "model.epsilon", "device.permittivity"},
                 {"knudsen", "model.epsilon", NULL},
                 {"\u03B3", "poisson.gamma", NULL},
                 {"\u03B2", "collision.beta", NULL},
                 {"\u03C1", "initial.density", "device.doping"},
                 {"\u03C6", "field.potential", "device.voltage"},
                 {"\u03BC", NULL, "device.mobility"},
                 {"\u00B5", NULL, "device.mobility"},
                 {"mu", NULL, "device.mobility"},
                 {"bias", "poisson.bias", "device.voltage"},
                 {"v", NULL, "device.voltage"},
                 {"l", NULL, "device.length"},
                 {"t", NULL, "device.temperature"},
                 {"nd", NULL, "device.doping"},
                 {"donors", NULL, "device.doping"},
                 {"nc", NULL, "device.states"},
                 {"barrier", NULL, "device.right_barrier"},
                 {"source", "model.source", "device.generation"},
                 {"dt", "time.step", "time.step"}};
  for (int i = 0; i < COUNT(symbols); i++)
    if (strcmp(typed, symbols[i].typed) == 0)
      return in_device ? symbols[i].physical : symbols[i].scaled;
  return NULL;
}

/* A wrong section counts as little more than one slip, and so does a shortened or lengthened name,
 * as in "model.eps". */
const char *key_nearest(const char *name, int in_device) {
  const char *const typed = last_part(name);
  if (key_by_symbol(typed, in_device))
    return key_by_symbol(typed, in_device);
  const char *best = NULL;
  int best_cost = INT_MAX;
  for (int i = 0; i < NAMED_KEYS; i++) {
    if (key_has(i, in_device ? KEY_SCALED : KEY_DEVICE) &&
        strcmp(typed, last_part(keys[i].name)) != 0)
      continue;
    const char *const known = last_part(keys[i].name);
    const size_t section = (size_t)(known - keys[i].name);
    int edits = text_distance(typed, known);
    const int is_part =
        strlen(typed) > 2 &&
        (strstr(known, typed) || text_after_word(typed, known) || text_after(typed, known));
    if (edits > 1 && is_part)
      edits = 2;
    const int by_part = 2 * edits + (strncmp(name, keys[i].name, section) ? 3 : 0);
    const int by_whole = 2 * text_distance(name, keys[i].name);
    const int cost = by_part < by_whole ? by_part : by_whole;
    const int is_near = edits <= (int)(strlen(typed) + 1) / 3 || is_part || by_whole <= 2;
    if (is_near && cost < best_cost)
      best = keys[i].name, best_cost = cost;
  }
  return best;
}

int key_word(const key *entry, const char *text) {
  if (text_spells(text, "penalised"))
    text = "penalized";
  else if (entry->offset == DEVICE(material) && text_spells(text, "si"))
    text = "silicon";
  else if (text_spells(text, "gallium-arsenide"))
    text = "gaas";
  for (int i = 0; entry->words && entry->words[i]; i++)
    if (text_spells(text, entry->words[i]))
      return i;
  return -1;
}

double key_get(const key *entry, const key_values *values) {
  const void *const member = (const char *)values + entry->offset;
  if (entry->kind == KEY_REAL)
    return *(const double *)member;
  return entry->kind == KEY_LONG ? (double)*(const long *)member : *(const int *)member;
}

void key_put(const key *entry, key_values *values, double value) {
  void *const member = (char *)values + entry->offset;
  if (entry->kind == KEY_REAL)
    *(double *)member = value;
  else if (entry->kind == KEY_LONG)
    *(long *)member = (long)value;
  else
    *(int *)member = entry->flags & KEY_NEGATED ? value == 0 : (int)value;
}
