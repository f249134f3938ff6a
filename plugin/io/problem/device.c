#include "io/problem/device.h"

#include "io/problem/description.h"
#include "io/problem/device_checks.h"
#include "io/problem/physics.h"

#include <math.h>

/* SI values of CODATA 2018. */
#define CHARGE 1.602176634e-19
#define BOLTZMANN 1.380649e-23
#define ELECTRON_MASS 9.1093837015e-31
#define VACUUM_PERMITTIVITY 8.8541878128e-12

#define CM 1e-2
#define MICRON 1e-6
#define PICOSECOND 1e-12

/* The module checks the rate wherever it uses it, so a glance at the mobility is only for the sake
 * of a better message. */
enum { MOBILITY_INTERVALS = 100 };

/* Under phonons, the unit of time is this mobility's collision time at a free electron's mass. */
#define PHONONS_MOBILITY 480.0

/* Beyond these the scaled problem leaves the range of double precision. */
#define SMALLEST_SCALE 1e-100
#define LARGEST_SCALE 1e100

static arkbolt_status create(coefficient_set *set, const char *name, coefficient **made,
                             arkbolt_error *error) {
  const int index = key_find(name);
  const arkbolt_status status = coefficient_create(set, index, error);
  *made = set->of_key[index];
  return scope_locate_key(set->names, index, status, error);
}

static int mobility_is(const coefficient_set *set, const char *word) {
  return text_spells(input_value(set->input, key_find("device.mobility")), word);
}

static arkbolt_status create_law(coefficient_set *set, device *self, arkbolt_error *error) {
  material substance = *material_at(self->keys.material);
  if (mobility_is(set, FIRST_LAW))
    substance.exponents.saturation = substance.scales_difference = 0;
  const double temperature = self->keys.temperature;
  if (temperature < substance.coldest || temperature > substance.hottest)
    return REFUSE_KEY(set, "device.temperature", error,
                      "the built-in mobility of %s holds from %g to %g K; give device.mobility for "
                      "%g K%s",
                      substance.name, substance.coldest, substance.hottest, temperature,
                      input_has_unit(set->input, key_find("device.temperature"))
                          ? ""
                          : ", or a unit such as degC if kelvins were not meant");
  mobility_law *const law = arena_allocate(set->memory, sizeof *law, NULL);
  self->mobility = coefficient_blank(set, key_find("device.mobility"));
  if (!law || !self->mobility)
    return NO_MEMORY(error);
  *law = material_mobility(&substance, temperature);
  self->mobility->law = law;
  self->mobility->uses = USES_DOPING | USES_FIELD;
  return ARKBOLT_OK;
}

static arkbolt_status find_mobility(coefficient_set *set, device *self, arkbolt_error *error) {
  TRY(mobility_is(set, "auto") || mobility_is(set, FIRST_LAW)
          ? create_law(set, self, error)
          : create(set, "device.mobility", &self->mobility, error));
  self->mobility->doping = self->doping;
  for (int i = -1; i <= MOBILITY_INTERVALS; i++) {
    const double x = i < 0 ? self->range.lightest_x : self->keys.length * i / MOBILITY_INTERVALS;
    const double value = at_x(self->mobility, x);
    if (!(value > 0) || isinf(value))
      return refused_at(
          x,
          REFUSE_KEY(set, "device.mobility", error,
                     "must be positive and finite, but is %g at x = %.6g um in no field", value, x),
          error);
  }
  self->unit_mobility = at_x(self->mobility, self->range.lightest_x);
  return ARKBOLT_OK;
}

static const char *barrier_key(int side) {
  return side ? "device.right_barrier" : "device.left_barrier";
}

static int is_ohmic(const coefficient_set *set, int side) {
  return !input_value(set->input, key_find(barrier_key(side)));
}

arkbolt_status device_emission(const coefficient_set *set, const device *made, int index,
                               double barrier, double *density, arkbolt_error *error) {
  const double height = barrier * CHARGE / (BOLTZMANN * made->keys.temperature);
  *density = made->keys.states * exp(-height);
  if (!(*density > SMALLEST_SCALE && *density < LARGEST_SCALE))
    return REFUSE_VALUE(set->input, index, error,
                        "the barrier is %.3g kT, beyond what can be computed; is it in eV?",
                        height);
  return ARKBOLT_OK;
}

/* An ohmic contact emits its doping, and a Schottky contact states * exp(-barrier/kT). */
static arkbolt_status find_contact(const coefficient_set *set, device *self, int side,
                                   arkbolt_error *error) {
  const char *const barrier = barrier_key(side);
  if (is_ohmic(set, side)) {
    self->contacts[side] = at_x(self->doping, side * self->keys.length);
    return self->contacts[side] > 0
               ? ARKBOLT_OK
               : REFUSE_KEY(set, "device.doping", error,
                            "is 0 at the %s contact, so an ohmic contact would emit nothing; dope "
                            "that end, or give %s",
                            side ? "right" : "left", barrier);
  }
  return device_emission(set, self, key_find(barrier), self->keys.barriers[side],
                         &self->contacts[side], error);
}

arkbolt_units scaled_units(void) {
  const arkbolt_unit one = {1, "1"};
  return (arkbolt_units){.size = sizeof(arkbolt_units),
                         .x = one,
                         .time = one,
                         .velocity = one,
                         .density = one,
                         .potential = one,
                         .field = one,
                         .temperature = one,
                         .flux = one,
                         .current = one,
                         .mass = one,
                         .distribution = one,
                         .energy = one,
                         .energy_distribution = one,
                         .terminal_current = {0, "1"}};
}

static void find_scales(device *self) {
  const double length = self->keys.length * MICRON, mass = self->keys.mass * ELECTRON_MASS;
  const double density =
      self->range.most > 0 ? self->range.most : fmax(self->contacts[0], self->contacts[1]);
  const double energy = 2 * BOLTZMANN * self->keys.temperature;
  const double speed = sqrt(energy / mass), volt = energy / CHARGE;
  self->collision_time = self->unit_mobility * CM * CM * mass / CHARGE;
  self->epsilon = speed * self->collision_time / length;
  self->gamma = self->keys.permittivity * VACUUM_PERMITTIVITY * volt /
                (CHARGE * density / (CM * CM * CM) * length * length);
  const double flux = density * self->epsilon * speed / CM;
  self->units = (arkbolt_units){
      .size = sizeof(arkbolt_units),
      .is_device = 1,
      .x = {self->keys.length, LENGTH_UNIT},
      .time = {length / (self->epsilon * speed) / PICOSECOND, TIME_UNIT},
      .velocity = {speed / CM, "cm s-1"},
      .density = {density, DENSITY_UNIT},
      .potential = {volt, "V"},
      .field = {volt / (length / CM), "V cm-1"},
      .temperature = {self->keys.temperature, "K"},
      .flux = {flux, "cm-2 s-1"},
      .current = {CHARGE * flux, "A cm-2"},
      .mass = {density * length / CM, "cm-2"},
      .distribution = {density / (speed / CM), "cm-4 s"},
      .energy = {volt / 2, "eV"},
      .energy_distribution = {density / (volt / 2), "cm-3 eV-1"},
      .terminal_current = {CHARGE * flux * self->keys.area * (MICRON / CM) * (MICRON / CM), "A"}};
  if (self->keys.depth > 0) { /* both are per unit of width */
    self->units.current = (arkbolt_unit){CHARGE * flux * length / (CM * CM), "A m-1"};
    self->units.terminal_current.scale = self->units.current.scale * self->keys.width * MICRON;
    self->units.mass = (arkbolt_unit){density * length * length / (CM * CM), "cm-1"};
  }
}

static arkbolt_status check_scales(const coefficient_set *set, const device *self,
                                   arkbolt_error *error) {
  const double scales[] = {self->epsilon,           self->gamma,
                           self->units.time.scale,  self->units.density.scale,
                           self->units.field.scale, self->units.flux.scale};
  for (int i = 0; i < COUNT(scales); i++)
    if (!(scales[i] > SMALLEST_SCALE && scales[i] < LARGEST_SCALE))
      return REFUSE(error, "",
                    "%s: the device is beyond what can be computed: its mean free path is %.3g and "
                    "its Debye length %.3g times its length; check the units of its values",
                    set->input->name, self->epsilon, sqrt(self->gamma / 2));
  return ARKBOLT_OK;
}

/* Without donors it has one electron in a cubic centimetre. */
static arkbolt_status create_uniform(coefficient_set *set, device *self, arkbolt_error *error) {
  const char *const varying = self->doping->uses & USES_X                       ? "device.doping"
                              : self->mobility && self->mobility->uses & USES_X ? "device.mobility"
                                                                                : NULL;
  if (varying)
    return REFUSE_KEY(set, varying, error,
                      "cannot depend on x, since device.field makes the material uniform");
  self->contacts[0] = self->contacts[1] = 1;
  return create(set, "device.field", &self->field, error);
}

static arkbolt_status create_drive(coefficient_set *set, device *self, arkbolt_error *error) {
  const int is_driven = input_value(set->input, key_find("device.current")) != NULL;
  if (self->keys.resistance < 0)
    return REFUSE_KEY(set, "device.resistance", error, "must not be negative");
  if (self->keys.area == 0 && (is_driven || self->keys.resistance > 0))
    return REFUSE_KEY(set, is_driven ? "device.current" : "device.resistance", error,
                      "needs device.area, which turns a current into a current density");
  if (!is_driven)
    return create(set, "device.voltage", &self->voltage, error);
  if (input_value(set->input, key_find("device.voltage")))
    return REFUSE_KEY(set, "device.current", error,
                      "takes the place of device.voltage, so remove one; --set device.voltage= "
                      "removes that");
  return create(set, "device.current", &self->current, error);
}

static arkbolt_status create_ends(coefficient_set *set, device *self, arkbolt_error *error) {
  for (int side = 0; side < 2; side++)
    TRY(find_contact(set, self, side, error));
  return create_drive(set, self, error);
}

arkbolt_status device_create(coefficient_set *set, const device_keys *keys, device *made,
                             arkbolt_error *error) {
  *made = (device){.keys = *keys, .range.least = INFINITY};
  TRY(create(set, "device.doping", &made->doping, error));
  if (set->input->units.size)
    made->range = set->input->doping;
  else
    TRY(device_check_doping(set, made, error));
  if (physics_scattering(set->input) == ARKBOLT_SCATTERING_PHONONS) {
    TRY(description_create(set, &made->material, error));
    made->keys.mass = made->material->valleys[0].mass;
    made->unit_mobility = PHONONS_MOBILITY / made->keys.mass;
  } else {
    TRY(find_mobility(set, made, error));
  }
  if (keys->states == 0)
    made->keys.states = keys->material == CUSTOM
                            ? description_states(made->material, keys->temperature)
                            : material_states(material_at(keys->material), keys->temperature);
  if (physics_is_uniform(set->input))
    return create_uniform(set, made, error);
  if (!physics_is_plane(set->input))
    TRY(create_ends(set, made, error));
  return create(set, "device.generation", &made->generation, error);
}

arkbolt_status device_find_scales(const coefficient_set *set, device *made, arkbolt_error *error) {
  find_scales(made);
  return check_scales(set, made, error);
}

arkbolt_function device_scaled(coefficient *function, const arkbolt_units *units, double factor) {
  function->scale.x = units->x.scale;
  function->scale.t = units->time.scale;
  function->scale.density = units->density.scale;
  function->scale.field = units->field.scale;
  function->scale.factor = factor;
  return coefficient_function(function);
}

static void scale_uniform(const device *made, arkbolt_problem *problem) {
  problem->uniform = 1;
  problem->uniform_field = device_scaled(made->field, &made->units, 1 / made->units.field.scale);
  problem->left = problem->right = ARKBOLT_BOUNDARY_PERIODIC;
  problem->initial = (arkbolt_function){.constant = 1};
  problem->cells = 1;
  problem->graded = 0;
}

/* At rest the density goes as exp(2 potential). */
static double built_in_potential(const device *made) {
  return (log(made->contacts[1]) - log(made->contacts[0])) / 2;
}

static void scale_drive(const device *made, arkbolt_problem *problem) {
  const arkbolt_units *const units = &made->units;
  problem->resistance =
      made->keys.resistance * units->terminal_current.scale / units->potential.scale;
  problem->is_driven = made->current != NULL;
  if (made->current) {
    problem->current = device_scaled(made->current, units, 1 / units->terminal_current.scale);
    problem->bias = (arkbolt_function){.constant = built_in_potential(made)};
    return;
  }
  made->voltage->scale.offset = built_in_potential(made);
  problem->bias = device_scaled(made->voltage, units, 1 / units->potential.scale);
}

static void scale_ends(const coefficient_set *set, const device *made, arkbolt_problem *problem) {
  const arkbolt_units *const units = &made->units;
  const double density = units->density.scale;
  problem->gamma = made->gamma;
  problem->initial = problem->doping;
  scale_drive(made, problem);
  problem->left = problem->right = ARKBOLT_BOUNDARY_INFLOW;
  problem->left_inflow = (arkbolt_function){.constant = made->contacts[0] / density};
  problem->right_inflow = (arkbolt_function){.constant = made->contacts[1] / density};
  for (int side = 0; side < 2; side++)
    problem->contacts[side] =
        is_ohmic(set, side) ? (arkbolt_contact)made->keys.contacts : ARKBOLT_CONTACT_RESERVOIR;
}

void device_scale(const coefficient_set *set, const device *made, key_values *values) {
  const arkbolt_units *const units = &made->units;
  arkbolt_problem *const problem = &values->problem;
  problem->epsilon = made->epsilon;
  problem->x_min = 0;
  problem->x_max = 1;
  problem->x_unit = units->x;
  problem->time_unit = units->time;
  problem->material = made->material;
  problem->temperature = made->keys.temperature;
  problem->collision_time = made->collision_time;
  problem->density_unit = units->density.scale;
  made->doping->is_unsigned = 1;
  problem->doping = device_scaled(made->doping, units, 1 / units->density.scale);
  if (made->mobility) {
    made->mobility->scale.is_reciprocal = 1;
    problem->heating_field = mobility_is(set, "auto");
    problem->rate = device_scaled(made->mobility, units, made->unit_mobility);
  }
  if (made->generation)
    problem->source = device_scaled(made->generation, units,
                                    units->time.scale * PICOSECOND / units->density.scale);
  coefficient *const spacing = set->of_key[key_find("grid.spacing")];
  if (spacing)
    problem->spacing = device_scaled(spacing, units, 1);
  if (made->field)
    scale_uniform(made, problem);
  else if (made->voltage || made->current)
    scale_ends(set, made, problem);
  if (isinf(values->settings.end)) /* the search for the steady state starts from the doping */
    problem->start = ARKBOLT_START_INITIAL;
  for (int i = 0; i < KEY_COUNT; i++)
    if (key_is_time(i))
      key_put(key_at(i), values, key_get(key_at(i), values) / units->time.scale);
}

void device_remarks(const device *made, remark remarks[REMARK_COUNT]) {
  const double nanometres = made->keys.length * 1e3;
  const size_t size = sizeof remarks->text;
  memset(remarks, 0, REMARK_COUNT * sizeof *remarks);
  remarks[1].key = "device.mobility";
  snprintf(remarks[1].text, size,
           "%.5g at the least doping and no field: a mean free path of %.4g nm (epsilon = %.8g)",
           made->unit_mobility, made->epsilon * nanometres, made->epsilon);
  if (made->field)
    return;
  remarks[0].key = "device.doping";
  snprintf(remarks[0].text, size, "the shortest Debye length is %.4g nm (gamma = %.8g)",
           sqrt(made->gamma / 2) * nanometres, made->gamma);
  if (!made->voltage)
    return;
  remarks[2].key = "device.voltage";
  snprintf(remarks[2].text, size, "the built-in potential of %.4g V is added to it",
           built_in_potential(made) * made->units.potential.scale);
  remarks[3].key = "device.states";
  snprintf(remarks[3].text, size, "%.4g; the contacts emit %.4g and %.4g " DENSITY_UNIT,
           made->keys.states, made->contacts[0], made->contacts[1]);
}
