/* Which model an input runs and how it is discretised, and so which keys have a use. */
#ifndef ARKBOLT_IO_PROBLEM_PHYSICS_H
#define ARKBOLT_IO_PROBLEM_PHYSICS_H

#include "io/problem/input.h"

/* The words of device.material. */
typedef enum material_word { SILICON, GAAS, CUSTOM } material_word;

/* With none named, keys of a material describe a custom one. Beside a name, they amend it. */
material_word physics_material(const arkbolt_input *input);

/* With `auto` resolved. */
arkbolt_scattering physics_scattering(const arkbolt_input *input);
arkbolt_momentum physics_momentum(const arkbolt_input *input);

/* Why the input has that scattering, as a static string. */
const char *physics_reason(const arkbolt_input *input);

/* Whether device.field makes it a uniform material. */
int physics_is_uniform(const arkbolt_input *input);

/* Whether a key belongs to another model, discretisation or kind of device. */
int physics_excludes(const arkbolt_input *input, int index);

/* The word that a choice is given; -1 for none, and for one that its key will refuse. */
int physics_word(const arkbolt_input *input, const char *name);

/* The first key with one of the flags that is given, and not as `auto`; or -1. */
int physics_first_named(const arkbolt_input *input, unsigned flags);

/* Whether it has a second dimension, and one of the table's contacts. */
int physics_is_plane(const arkbolt_input *input);
int physics_has_contact(const arkbolt_input *input, int contact);

/* The USES_ bits that a key may use there. */
unsigned physics_variables(const arkbolt_input *input, int index);

#endif
