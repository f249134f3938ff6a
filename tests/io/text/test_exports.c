/* A device's tables, as process simulators and instruments write them. */
#include "io/io_fixtures.h"

#define DEVICE "[time]\nend = 20\n[device]\nlength = 1\n"
#define DOPING DEVICE "doping = file:t.csv\n"
#define VOLTAGE DEVICE "doping = 1e16\nvoltage = file:t.csv\n"
#define MOBILITY DEVICE "doping = 1e16 + 4e16*x\nmobility = file:t.csv\n"

/* What the input made of the table, in the file's units, and its first warning. */
static double doping, voltage, start_voltage, mobility_ratio;
static char warning[1024];

static arkbolt_status sample(const char *text, const char *table) {
  write_file("t.csv", table);
  arkbolt_input *const input = parse(text);
  arkbolt_problem problem;
  arkbolt_units units = {.size = sizeof units};
  const arkbolt_status status = fill(input, &problem, NULL);
  if (status == ARKBOLT_OK) {
    assert_ok(arkbolt_input_units(input, &units, &error));
    const arkbolt_point at = {
        .x = 0.75, .t = 7.5 / units.time.scale, .field = 3000 / units.field.scale};
    doping = evaluate(&problem.doping, at) * units.density.scale;
    voltage = evaluate(&problem.bias, at) * units.potential.scale;
    start_voltage = evaluate(&problem.bias, (arkbolt_point){0}) * units.potential.scale;
    mobility_ratio = 1 / evaluate(&problem.rate, at);
    const arkbolt_warning *const first = arkbolt_input_warning(input, 0);
    snprintf(warning, sizeof warning, "%s", first ? first->message : "");
  }
  arkbolt_input_destroy(input);
  return status;
}

static void assert_all_give(const char *text, const char *const *tables, const double *value,
                            double expected) {
  for (; *tables; tables++) {
    if (sample(text, *tables) != ARKBOLT_OK)
      fail_msg("%s\nis refused: %s", *tables, error.message);
    if (!(fabs(*value / expected - 1) < 1e-12) || *warning)
      fail_msg("%s\ngives %g %s", *tables, *value, warning);
  }
}

static void exports_of_a_doping(void **state) {
  (void)state;
  assert_all_give(
      DOPING,
      LIST("x,N/m3\n0,1e22\n0.5,2e22\n1,4e22\n", "x_um,N_m3\n0,1e22\n0.5,2e22\n1,4e22\n",
           "depth_A,doping_per_m3\n0,1e22\n5000,2e22\n10000,4e22\n",
           "nm,m-3\n0,1e22\n500,2e22\n1000,4e22\n",
           "# depth in nm, concentration in m^-3\n0 1e22\n500 2e22\n1000 4e22\n",
           "# Units: nm, 1/m3\nx N\n0 1e22\n500 2e22\n1000 4e22\n",
           "Junction depth (nm): 120\nOxide of 5 nm\nx,N\n0,1e16\n0.5,2e16\n1,4e16\n",
           "Phosphorus implant\r\n\r\n   DEPTH       P\r\n   (Ang.)     Ions\r\n-----------  "
           "----------\r\n"
           "0.0E+00  1E+16\r\n5.0E+03  2E+16\r\n1.0E+04  4E+16\r\n\r\n",
           "AcceptorConcentration,DonorConcentration,X\nnone,SELECTED,none\n0,1e16,0\n0,2e16,0."
           "5\n0,4e16,1\n",
           "*** DATA FILES ***\n\nSample;w7\n\n*** DATA START "
           "***\n\nrun.dp\n31P;;;\nTime[s];Depth[nm];C[atom/cm3];\n"
           "2;0;1e16;\n11;500;2e16;\n20;1000;4e16;\n\n*** DATA END ***\n\nStage;140\n12:30 done\n",
           "x,N\n0,1e16\n0.5,2e16\n1,4e16\ntotal,7e16\n", "0.007\t1e16\n0.5\t2e16\n1.25\t5e16\n",
           "x,Electron density,Resistivity\n0,1e16,1\n0.5,2e16,1\n1,4e16,1\n"),
      &doping, 3e16);
}

#define IN_NM "0,1e16\n500,2e16\n1000,4e16\n"
#define IN_NM_AND_M3 "0,1e22\n500,2e22\n1000,4e22\n"
#define NOTES "# note\n# note\n# note\n# note\n# note\n"

static void units_wherever_they_stand(void **state) {
  (void)state;
  assert_all_give(
      DOPING,
      LIST("Depth {nm},N {m^{-3}}\n" IN_NM_AND_M3, "Depth <nm>,N\n" IN_NM, "Depth-nm,N\n" IN_NM,
           "Depth..nm.,Conc..m.3.\n" IN_NM_AND_M3, "(nm),(m-3)\n" IN_NM_AND_M3,
           "x (nm) from the top,N (m-3) measured\n" IN_NM_AND_M3,
           "% Length unit: nm\n% x,semi.Nd (1/m^3)\n" IN_NM_AND_M3,
           "x unit: nm\ny unit: m-3\n" IN_NM_AND_M3,
           "# depth: nm\n# concentration: m-3\n" IN_NM_AND_M3, "# depth in nm\n" NOTES NOTES IN_NM,
           "Crater depth (nm),1200\nx,N\n0,1e16\n0.5,2e16\n1,4e16\n",
           "Doping(C1(n1)) X,Doping(C1(n1)) Y\n0,1e16\n0.5,2e16\n1,4e16\n",
           "x,N (\u00D710\u00B9\u2076 cm-3)\n0,1\n0.5,2\n1,4\n",
           "0,1.0\u00D710^16\n0.5,2 x 10^16\n1,4*10^16\n",
           "0 nm,1e16 cm-3\n500 nm,2e22 m-3\n1 um,4e16\n",
           "# depth in 10 nm steps\n0,1e16\n0.5,2e16\n1,4e16\n",
           "5 nm,300 K\n0,1e16\n0.5,2e16\n1,4e16\n",
           "x (nm);N\n0;1e16\n500;2e16\n1\u00A0000;4e16\n",
           "x,N,Type\n0,1e16,n\n0.5,2e16,n\n1,4e16,n\n"),
      &doping, 3e16);
  assert_all_give(VOLTAGE,
                  LIST("t,Reading,Unit\n0,0,V\n10,100,mV\n20,0.1,V\n", "0 0\n10p 100m\n1n 0.1\n",
                       "0,0\n10 ps,100 mV\n1 ns,0.1 V\n",
                       "Horizontal Units,ns\nVertical Units,mV\nTIME,CH1\n0,0\n0.01,100\n1,100\n"),
                  &voltage, 0.075);
  assert_all_give(MOBILITY,
                  LIST("kV/cm,cm2/Vs\n0,1200\n6,600\n", "Feld (kV/cm),Wert\n0,1200\n6,600\n",
                       "E,mu_n,mu_p\n0,1200,400\n6000,600,300\n"),
                  &mobility_ratio, 0.75);
}

static void titles_are_no_headers(void **state) {
  (void)state;
  for (const char *const *title =
           LIST("Doping profile", "# Doping profile", "Temperature sweep", "Run I", "Time 12:30",
                "Depth: in air", "Position: 12 mm, 30 mm", "Thickness 1");
       *title; title++) {
    char commas[100], spaces[100];
    snprintf(commas, sizeof commas, "%s\n0,1e16\n0.5,2e16\n1,4e16\n", *title);
    snprintf(spaces, sizeof spaces, "%s\n0 1e16\n0.5 2e16\n1 4e16\n", *title);
    assert_all_give(DOPING, LIST(commas, spaces), &doping, 3e16);
  }
  char *const wide = repeated("a,b,c\n", "1,2,3\n", 2000, "");
  assert_refused(sample(DOPING, wide), "t.csv:2", "not clear which");
  free(wide);
  assert_refused(sample(DOPING, "time N\n0 1e16\n1 1e16\n"), "cannot be against \"time\"");
  assert_refused(sample(DOPING, "Raster unit: nm\n0,1e16\n1,1e16\n"), "taken from a title");
  assert_ok(sample(DOPING, "Stage unit: mm\n0,1e16\n1,1e16\n"));
  assert_non_null(strstr(warning, "another unit"));
}

static void donors_less_acceptors(void **state) {
  (void)state;
  assert_all_give(
      DOPING,
      LIST(
          "depth,Boron concentration,Phosphorus\n0,1e15,1e17\n1,1e15,1e17\n",
          "x,Nd,Na\n0,1e17,1e15\n1,1e17,1e15\n", "x,Nd,Na\n0,1e17,-1e15\n1,1e17,-1e15\n",
          "x,N donor,Nacc\n0,1e17,1e15\n1,1e17,1e15\n", "x,Na-Nd\n0,-9.9e16\n1,-9.9e16\n",
          "x,Nd-Na,Nd,Na\n0,9.9e16,1e17,1e15\n1,9.9e16,1e17,1e15\n",
          "Depth,11B,30Si,31P,75As\n0,1e15,5e22,6e16,4e16\n1,1e15,5e22,6e16,4e16\n",
          "x,P (m-3),As,B (1e15 cm-3)\n0,6e22,4e16,1\n1,6e22,4e16,1\n",
          "X,ArsenicConc,ArsenicActiveConc,Boron\n0,2e17,1e17,1e15\n1,2e17,1e17,1e15\n",
          "X,Arsenic,Donors,Acceptors,Total doping\n0,5,1e17,1e15,1.01e17\n1,5,1e17,1e15,1.01e17\n",
          "X,NetActive,Arsenic,Boron\n0,9.9e16,5,5\n1,9.9e16,5,5\n",
          "x,Boron doping,concentration\n0,1e15,1e17\n1,1e15,1e17\n"),
      &doping, 9.9e16);
  assert_all_give(DOPING "material = gaas\n",
                  LIST("x,Si,Be,As\n0,1e17,1e15,2e22\n1,1e17,1e15,2e22\n"), &doping, 9.9e16);
}

static void other_quantities_are_refused(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"Boron,X\nSELECTED,none\n1e17,0\n1e17,1\n",
       "\"Boron\": the model has electrons but no holes"},
      {"depth,B\n0,1e17\n1,1e17\n", "no holes"},
      {"11B;;;\nTime[s];Depth[nm];C[atom/cm3];\n1;0;1e17;\n2;1000;1e17;\n", "names an acceptor"},
      {"# boron implant\n0 1e17\n1 1e17\n", "names an acceptor"},
      {"x,Nd,Na\n0,1e17,1e15\n1,1e15,1e17\n", "is -9.9e+16 at x = 1 um"},
      {"x,Na - Nd\n0,1e17\n1,1e17\n", "no holes"},
      {"x,N,Type\n0,1e16,n\n1,4e16,p\n", "is -4e+16 at x = 1 um"},
      {"x,Nd,Na\n,1e17,1e15\n0.5,1e17,1e15\n1,1e17,1e15\n", "line 2"},
      {"x,Na,Nd\n0,1e15,\n1,1e15,\n", "no holes"},
      {"x,[B] (cm-3)\n0,1e15\n1,1e15\n", "no holes"},
      {"\"BoronActiveConcentration\"\n0 1e17\n1 1e17\n", "names an acceptor"},
      {"# boron implant\n" NOTES NOTES "0,1e17\n1,1e17\n", "names an acceptor"},
      {"\"hDensity\"\n0 1e17\n1 1e17\n", "holes"},
      {"thickness (nm),doping\n10,1e18\n990,1e16\n", "cannot be against"},
      {"# depth in nm\n# Lateral unit: mm\n" IN_NM, "two units"},
      {"0,1e16\n500 nm,1e16\n1,1e16\n", "t.csv:2"},
      {"x (nm),N\n0,1e16\n500,1e16\n\"1,000\",1e16\n", "comma is ambiguous"},
      {"x,Hole concentration\n0,1e17\n1,1e17\n", "another quantity"},
      {"x,hDensity\n0,1e17\n1,1e17\n", "another quantity"},
      {"x,p\n0,1e17\n1,1e17\n", "another quantity"},
      {"depth,resistivity\n0,1e9\n1,1e9\n", "another quantity"},
      {"depth,R\num,ohm cm\n0,1e9\n1,1e9\n", "wrong dimension"},
      {"time,N\n0,1e17\n1,1e17\n", "cannot be against \"time\""},
      {"depth N\n(furlong5x) (cm-3)\n0 1e17\n1 1e17\n", "column \"depth\""},
      {"x,Phosphorus,Phosphorus\n0,1e17,1e17\n1,1e17,1e17\n", "not clear which"},
      {"x,N\n0,1e17\n1,1e17\nsecond scan\n0,1e17\n1,1e17\n", "t.csv:4"},
      {"x,N\n,2e17\n0.01,1e17\n1,1e17\n", "line 2"},
      {"x,N\nn/a,2e17\n0.01,1e17\n1,1e17\n", "line 2"},
      {"NaN,2e17\n0.01,1e17\n1,1e17\n", "line 1"},
      {"x,N\nabout 0,2e17\n0.01,1e17\n1,1e17\n", "line 2"},
      {"X,ACCEPTORCONCENTRATION\n0,1e17\n1,1e17\n", "no holes"},
      {"O,1e17\n0.1,1e17\n1,1e17\n", "does not cover"},
  };
  for (int i = 0; i < COUNT(cases); i++)
    assert_refused(sample(DOPING, cases[i][0]), cases[i][1]);
}

static void tables_against_time(void **state) {
  (void)state;
  assert_all_give(
      VOLTAGE,
      LIST("0 0\n10 0.1\n20 0.1\n", "t (ns),voltage (mV)\n0,0\n0.01,100\n0.011,100\n",
           "V,time_fs\n0,0\n0.1,1e4\n0.1,2e4\n", "time\tV(out)\n0\t0\n1e-11\t0.1\n3e-11\t0.1\n",
           "Second,Volt\n0,0\n1e-11,0.1\n3e-11,0.1\n",
           "SCOPE1,1,Waveform\nSegments,1\nTime,Ampl\n-5e-12,0\n0,0\n1e-11,0.1\n2e-11,0.1\n"),
      &voltage, 0.075);
  assert_all_give(VOLTAGE, LIST("-1 1\n0 1\n0 2\n20 2\n"), &start_voltage, 1);
  assert_all_give(VOLTAGE, LIST("-1 1\n0 1\n0 2\n20 2\n"), &voltage, 2);
  assert_ok(sample(VOLTAGE, "t (ps),V\n0,0\n5,1\n"));
  assert_true(fabs(voltage - 1) < 1e-14 && strstr(warning, "end values are held"));
  assert_refused(sample(VOLTAGE, "0 0\n0.01 1\n0.02 1\n"), "does not cover the run", "t (ns)");
  assert_refused(sample(VOLTAGE, "x,V\n0,0\n20,1\n"), "cannot be against \"x\"");
  assert_refused(sample(VOLTAGE, "t,I (mA)\n0,0\n20,1\n"), "another quantity");
  assert_refused(sample(VOLTAGE, "Sample,V\n0,0\n20,1\n"), "cannot be against \"Sample\"");
  assert_refused(sample(VOLTAGE, "0 0\n10 0\n1ns 1V\n"), "t.csv:3");
  assert_refused(sample(VOLTAGE, "t,current\n0,0\n20,1\n"), "another quantity");
  assert_refused(
      build_text("[time]\nend = steady\n[model]\nepsilon = 1\n[boundary]\nleft = file:t.csv\n"),
      "no steady state");
}

static void tables_against_the_field_and_the_doping(void **state) {
  (void)state;
  assert_all_give(
      MOBILITY,
      LIST("# mobility in cm2/Vs against the field in kV/cm\nF mu\n0 1200\n2 1100\n4 700\n",
           "# mobility in cm2/Vs against the field in kV/cm\n0 1200\n2 1100\n4 700\n",
           "mu(E),E (V/um)\n1200,0\n900,0.2\n",
           "Electric field,mobility_m2_Vs\n0,0.12\n6000,0.06\n",
           "ElectricField,eMobility,hMobility\n0,1200,400\n6000,600,400\n",
           "doping,mobility\n1e16,1200\n5e16,800\n", "x,field,mobility\n0,7,1200\n1,9,800\n"),
      &mobility_ratio, 0.75);
  assert_ok(sample(MOBILITY, "F mu\n0 1200\n9 600\n"));
  assert_non_null(strstr(warning, "kV/cm"));
  assert_ok(sample(MOBILITY "voltage = t/20\n", "E (kV/cm),mu\n0,1200\n9,600\n"));
  assert_non_null(strstr(warning, "add rows"));
  assert_refused(sample(MOBILITY, "E,mu\n0,1200\n-9000,600\n"), "no row at a positive field");
  assert_refused(sample(MOBILITY, "E,v\n100,1e5\n9000,7e6\n"), "another quantity");
  assert_refused(sample(MOBILITY, "E,mu_p\n0,400\n9000,300\n"), "another quantity");
  assert_refused(sample(MOBILITY, "T,mu\n0,1200\n400,600\n"), "cannot be against \"T\"");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(exports_of_a_doping),
      cmocka_unit_test(units_wherever_they_stand),
      cmocka_unit_test(titles_are_no_headers),
      cmocka_unit_test(donors_less_acceptors),
      cmocka_unit_test(other_quantities_are_refused),
      cmocka_unit_test(tables_against_time),
      cmocka_unit_test(tables_against_the_field_and_the_doping),
  };
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
