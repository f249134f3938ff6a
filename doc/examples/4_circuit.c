/* The model as one part of a larger state. A supply feeds the device through a resistor, and a
 * capacitor holds the voltage u across it, which is the device's bias:
 *   capacitance u' = (supply - u) / resistance - flux through the device's right end.
 *
 *   cc 4_circuit.c $(pkg-config --cflags --libs arkbolt) -lsundials_nvecmanyvector */
#include "example.h"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>

typedef struct circuit {
  arkbolt_model *model;
  double supply, resistance, capacitance;
  double bias; /* what the model reads: set it before each call that evaluates the model */
} circuit;

static N_Vector device(N_Vector whole) {
  return N_VGetSubvector_ManyVector(whole, 0);
}

static double *voltage(N_Vector whole) {
  return N_VGetSubvectorArrayPointer_ManyVector(whole, 1);
}

static double read_bias(const arkbolt_point *at, void *data) {
  (void)at;
  return ((const circuit *)data)->bias;
}

static arkbolt_model *biased_model(circuit *host, N_Vector state) {
  host->bias = *voltage(state);
  return host->model;
}

/* Under the transport splitting the model's implicit side is all of it. The circuit is implicit
 * too, so that its time constant does not limit the step. */
static int rates(sunrealtype t, N_Vector state, N_Vector rate, void *data) {
  circuit *host = data;
  arkbolt_model *model = biased_model(host, state);
  double flux = 0;
  if (arkbolt_get(model, ARKBOLT_FLUX_RIGHT, t, device(state), &flux, NULL) != ARKBOLT_OK)
    return -1;
  *voltage(rate) = ((host->supply - host->bias) / host->resistance - flux) / host->capacitance;
  return arkbolt_implicit_rhs(t, device(state), device(rate), model);
}

/* ARKODE's norm is a mean over all entries, in which one voltage would hardly count. */
static int error_weights(N_Vector state, N_Vector weights, void *data) {
  *voltage(weights) = sqrt((double)N_VGetLength(state)) / (1e-5 * (1 + fabs(*voltage(state))));
  return arkbolt_error_weights(device(state), device(weights), biased_model(data, state));
}

static int factorize(sunrealtype t, N_Vector state, N_Vector rate, sunbooleantype reuse,
                     sunbooleantype *updated, sunrealtype gamma, void *data) {
  return arkbolt_preconditioner_setup(t, device(state), device(rate), reuse, updated, gamma,
                                      biased_model(data, state));
}

/* Solves for each part alone; GMRES supplies the coupling. */
static int precondition(sunrealtype t, N_Vector state, N_Vector rate, N_Vector residual,
                        N_Vector solution, sunrealtype gamma, sunrealtype tolerance, int side,
                        void *data) {
  const circuit *host = data;
  *voltage(solution) = *voltage(residual) / (1 + gamma / (host->resistance * host->capacitance));
  return arkbolt_preconditioner_solve(t, device(state), device(rate), device(residual),
                                      device(solution), gamma, tolerance, side,
                                      biased_model(data, state));
}

static void charge_up(circuit *host, N_Vector state, SUNContext context) {
  void *arkode = ARKStepCreate(NULL, rates, 0, state, context);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(state, SUN_PREC_LEFT, 10, context);
  CHECK_SUN(ARKBOLT_ARK(SetUserData)(arkode, host));
  CHECK_SUN(ARKStepSetTableNum(arkode, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ERK_NONE));
  CHECK_SUN(ARKBOLT_ARK(WFtolerances)(arkode, error_weights));
  CHECK_SUN(ARKBOLT_ARK(SetLinearSolver)(arkode, gmres, NULL));
  CHECK_SUN(ARKBOLT_ARK(SetPreconditioner)(arkode, factorize, precondition));
  /* With these two, round-off is never multiplied by 1/eps^2. */
  CHECK_SUN(ARKBOLT_ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE));
  CHECK_SUN(ARKBOLT_ARK(SetInterpolantType)(arkode, ARK_INTERP_LAGRANGE));

  arkbolt_error error;
  printf("# %6s %16s %16s %16s\n", "time", "voltage", "resistor", "device");
  for (int record = 1; record <= 10; record++) {
    double t = 0, flux = 0;
    CHECK_SUN(ARKBOLT_ARK(SetStopTime)(arkode, 0.5 * record));
    require(ARKBOLT_ARK(Evolve)(arkode, 0.5 * record, state, &t, ARK_NORMAL) >= 0, "ARKODE failed");
    arkbolt_model *model = biased_model(host, state);
    CHECK(arkbolt_diagnose(model, t, device(state), &error));
    CHECK(arkbolt_get(model, ARKBOLT_FLUX_RIGHT, t, device(state), &flux, &error));
    printf("%8.2f %16.10f %16.10f %16.10f\n", t, host->bias,
           (host->supply - host->bias) / host->resistance, flux);
  }
  ARKBOLT_ARK(Free)(&arkode);
  SUNLinSolFree(gmres);
}

int main(void) {
  circuit host = {.supply = 2, .resistance = 1, .capacitance = 0.5};
  arkbolt_problem problem = junction_problem();
  problem.bias = (arkbolt_function){.evaluate = read_bias, .data = &host};
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = ARKBOLT_SPLITTING_TRANSPORT;

  arkbolt_error error;
  SUNContext context = NULL;
  CHECK_SUN(arkbolt_context_create(&context));
  CHECK(arkbolt_model_create(&problem, &settings, context, &host.model, &error));
  N_Vector parts[2] = {arkbolt_state_create(host.model), N_VNew_Serial(1, context)};
  require(parts[0] && parts[1], "out of memory");
  N_Vector state = N_VNew_ManyVector(2, parts, context);
  require(state != NULL, "out of memory");
  *voltage(state) = 0;

  charge_up(&host, state, context);

  N_VDestroy(state);
  N_VDestroy(parts[0]);
  N_VDestroy(parts[1]);
  arkbolt_model_destroy(host.model);
  SUNContext_Free(&context);
  return 0;
}
