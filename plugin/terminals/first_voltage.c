/* Open grids are chosen for a voltage, but a load leaves that to be found. A few steady states of
 * the bare device, each on its own first grids, tell roughly how far the strongest drive takes it.
 */
#include "terminals/circuit_parts.h"

#include "base/function.h"
#include "nonlinear/steady.h"

/* In units of 2 kT/q. Behind a resistor, a source below the last stands for the device's voltage.
 */
static const double FIRST_TRIAL = 4, GROWTH = 2.5, MODEST = 40;

enum { MOST_TRIALS = 8, TIMES = 1000 };

typedef struct Trial {
  const Operations *ops;
  arkbolt_problem problem;
  arkbolt_settings settings;
  SUNContext context;
  double end; /* of the run */
} Trial;

double first_voltage_at(const FirstVoltage *first, double t) {
  const double drive = load_drive(first->load, t);
  return first->load->rest + (isfinite(drive) ? first->gain[drive > 0] * drive : 0);
}

static double first_voltage(const arkbolt_point *at, void *first) {
  return first_voltage_at(first, at->t);
}

/* The strongest drive of one sign, by its size. */
static double strongest(const Trial *trial, const Load *load, double sign) {
  const arkbolt_problem *problem = &trial->problem;
  double most = fmax(0, sign * load_drive(load, 0));
  for (int i = 1; i <= TIMES && isfinite(trial->end); i++)
    most = fmax(most, sign * load_drive(load, trial->end * i / TIMES));
  for (size_t i = 1; i < problem->time_breakpoint_count; i++)
    most = fmax(most, sign * load_drive(load, (problem->time_breakpoints[i - 1] +
                                               problem->time_breakpoints[i]) /
                                                  2));
  return isfinite(most) ? most : 0;
}

/* The steady reading of a terminal at a voltage. A problem that is refused is refused again later.
 */
static arkbolt_code read_at(Trial *trial, int terminal, double voltage, Reading *reading) {
  Choices choices;
  Discretisation *on = NULL;
  Preconditioner *solver = NULL;
  Reading all[MAX_TERMINALS];
  SteadyReport report;
  arkbolt_code code = ARKBOLT_CODE_INPUT;
  *stated_voltage(&trial->problem, terminal) = (arkbolt_function){.constant = voltage};
  const bool exists = !choices_create(&choices, &trial->settings, NULL) &&
                      !trial->ops->create(&trial->problem, &choices, trial->context, &on, NULL) &&
                      terminal_count(on) > terminal && !on->traits.has_side[EXPLICIT];
  N_Vector state = exists ? N_VClone(on->like) : NULL;
  if (state) {
    on->steady_slack = 1e-2;
    on->ops->initial_state(on, state);
    const bool found = steady_solve(on, &solver, 0, state, &report) &&
                       on->ops->terminals->read(on, 0, state, state, all);
    code = found ? ARKBOLT_CODE_NONE : on->fault->code;
    *reading = found ? all[terminal] : *reading;
  }
  N_VDestroy(state);
  preconditioner_destroy(solver);
  if (on)
    on->ops->destroy(on);
  choices_destroy(&choices);
  return code;
}

/* The size of the voltage that a drive of this sign and size brings about. A pulse of current may
 * end before it has charged the device. */
static arkbolt_code find_reach(Trial *trial, const Load *load, double sign, double drive,
                               double *reach) {
  double shortfall = drive, first_charge = NAN;
  *reach = 0;
  for (int i = 0; i < MOST_TRIALS; i++) {
    const double voltage = FIRST_TRIAL * pow(GROWTH, i);
    Reading reading = {0};
    const arkbolt_code code = read_at(trial, load->terminal, load->rest + sign * voltage, &reading);
    if (code)
      return code;
    const double taken = sign * reading.current * (load->is_driven ? 1 : load->resistance) +
                         (load->is_driven ? 0 : voltage);
    if (taken >= drive) {
      *reach += (voltage - *reach) * shortfall / (shortfall + taken - drive);
      break;
    }
    *reach = voltage;
    shortfall = drive - taken;
    first_charge = i == 0 ? reading.charge : first_charge;
    if (load->is_driven && taken >= sign * load_drive(load, 0) &&
        fabs(reading.charge - first_charge) >= drive * trial->end)
      break;
  }
  return ARKBOLT_CODE_NONE;
}

static bool has_named_grids(const arkbolt_problem *problem) {
  const bool has_velocities =
      problem->velocities > 0 && (problem->rule != ARKBOLT_RULE_PIECEWISE || problem->v_max > 0);
  return problem->cells > 0 && !problem->graded && (has_velocities || problem->energy_max > 0);
}

arkbolt_status first_voltages_find(Circuit *circuit, const Operations *ops,
                                   const arkbolt_settings *settings, SUNContext context,
                                   arkbolt_error *error) {
  for (int k = 0; k < circuit->loads.count; k++) {
    const Load *load = &circuit->loads.list[k];
    circuit->first[k].load = load;
    *stated_voltage(&circuit->problem, load->terminal) = (arkbolt_function){
        first_voltage, &circuit->first[k], 0, load->source.evaluate ? load->source.ignores : ~0U};
  }
  for (int k = 0; k < 2 * circuit->loads.count && !has_named_grids(&circuit->problem); k++) {
    const Load *load = &circuit->loads.list[k / 2];
    Trial trial = {ops, circuit->problem, *settings, context,
                   settings->end > 0 ? settings->end : INFINITY};
    trial.settings.end = INFINITY;
    const double sign = k % 2 ? 1 : -1, drive = strongest(&trial, load, sign);
    double reach = drive;
    if (drive > (load->is_driven ? 0 : MODEST) &&
        find_reach(&trial, load, sign, drive, &reach) == ARKBOLT_CODE_STOPPED)
      return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted before the grids were chosen");
    circuit->first[k / 2].gain[k % 2] = drive > 0 ? reach / drive : 0;
  }
  return ARKBOLT_OK;
}
