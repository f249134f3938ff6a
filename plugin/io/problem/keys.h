/* The keys of a problem file. */
#ifndef ARKBOLT_IO_PROBLEM_KEYS_H
#define ARKBOLT_IO_PROBLEM_KEYS_H

#include "io/text/columns.h"
#include "io/text/expression.h"

#include <arkbolt/settings.h>

/* The keys of a [contact.NAME], and their numbers. */
typedef enum contact_key {
  CONTACT_SIDE,
  CONTACT_FROM,
  CONTACT_TO,
  CONTACT_VOLTAGE,
  CONTACT_BARRIER,
  CONTACT_OXIDE,
  CONTACT_PERMITTIVITY,
  CONTACT_RESISTANCE,
  CONTACT_CURRENT,
  CONTACT_KEYS
} contact_key;

typedef struct contact_keys {
  int side;
  double from, to, barrier, oxide, permittivity, resistance;
} contact_keys;

/* The numbers of a [device] section, in the units of their keys. */
typedef struct device_keys {
  double length, mass, permittivity, states, temperature, barriers[2], resistance, area;
  int material, contacts;
  double depth, width;
  contact_keys electrodes[ARKBOLT_MOST_ELECTRODES];
} device_keys;

/* What the keys fill. */
typedef struct key_values {
  arkbolt_problem problem;
  arkbolt_settings settings;
  int snapshots, distribution;
  double tolerance, budget;
  device_keys device;
  arkbolt_material material;
} key_values;

typedef enum key_kind {
  KEY_REAL,     /* double */
  KEY_INT,      /* int */
  KEY_LONG,     /* long */
  KEY_SWITCH,   /* int: yes or no */
  KEY_CHOICE,   /* an enum, by its words */
  KEY_FUNCTION, /* arkbolt_function; if it has words, they choose an enum instead */
  KEY_METHOD
} key_kind;

enum {
  KEY_REQUIRED = 1,
  KEY_POSITIVE = 2,
  KEY_AUTO = 4,       /* `auto` stands for 0 */
  KEY_STEADY = 8,     /* `steady` stands for INFINITY */
  KEY_STEPPING = 16,  /* one of the three ways to choose the step */
  KEY_POISSON = 32,   /* in use only if one of these is set */
  KEY_PINNED = 64,    /* the stored problem holds the model's choice */
  KEY_HARMLESS = 128, /* a restart may change it without remark */
  KEY_OFF = 256,      /* `off` stands for 0 */
  KEY_NEGATED = 512,  /* a switch whose member holds the opposite */
  KEY_DEVICE = 1024,  /* of a device file alone */
  KEY_SCALED = 2048,  /* of a scaled file alone */
  /* Each of these has a use only there: see physics.h. */
  KEY_RELAXATION = 4096,
  KEY_PHONONS = 8192,
  KEY_VELOCITIES = 16384,
  KEY_ORDINATES = 32768,
  KEY_EXTENT = 65536,     /* where the material is not uniform */
  KEY_MATERIAL = 1 << 20, /* where the input describes or amends one */
  KEY_LINE = 1 << 24,     /* in one dimension */
  KEY_PLANE = 1 << 25,
};

typedef struct key {
  const char *name;
  const char *fallback; /* the default, or NULL */
  key_kind kind;
  unsigned flags;
  size_t offset;            /* in key_values */
  const char *const *words; /* in the enum's order; "" marks the value that a function stands for */
  size_t word_offset;       /* of a function's enum */
  unsigned variables;       /* USES_ bits */
  double limit;             /* of a count */
  const char *unit;         /* of its plain numbers in a device file, or NULL */
  const char *in_device;    /* the default in a device file, if that is another */
} key;

enum { MATERIAL_KEYS = 7 + 6 * ARKBOLT_VALLEYS + 4 * ARKBOLT_PHONONS };

/* The contacts' keys come last. */
enum {
  NAMED_KEYS = 75 + MATERIAL_KEYS,
  KEY_COUNT = NAMED_KEYS + ARKBOLT_MOST_ELECTRODES * CONTACT_KEYS
};

static inline int contact_key_index(int contact, contact_key which) {
  return NAMED_KEYS + contact * CONTACT_KEYS + (int)which;
}

const key *key_at(int index);

/* Whether `index` is a key, not a constant, and has one of the flags. */
int key_has(int index, unsigned flags);

int key_is_time(int index);

/* The index of a lower-case name, or -1. */
int key_find(const char *name);

/* The key that an unknown name was most likely meant to be; NULL if none is near. */
const char *key_nearest(const char *name, int in_device);

/* The index of the word that `text` spells, or -1. */
int key_word(const key *entry, const char *text);

/* A number, a switch or an enum in `values`. */
double key_get(const key *entry, const key_values *values);
void key_put(const key *entry, key_values *values, double value);

#endif
