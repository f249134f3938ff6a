/* What the command chooses, it names in the input, so that the stored problem repeats the run. */
#ifndef ARKBOLT_COMMAND_SIMULATION_CHOSEN_H
#define ARKBOLT_COMMAND_SIMULATION_CHOSEN_H

#include "command/simulation/remesh.h"

#include <arkbolt/input.h>

/* Each is false if the input refuses the value. */
bool choose_word(arkbolt_input *input, const char *key, const char *word);
bool choose_number(arkbolt_input *input, const char *key, double value);
bool choose_size(arkbolt_input *input, const char *key, double value); /* to three digits */
bool choose_spacing(arkbolt_input *input, const spacing *table);

/* The cells and the spacing of a model that graded its mesh by its data. */
bool choose_mesh_of(arkbolt_input *input, const arkbolt_api *api, arkbolt_model *model);

#endif
