/* The program that makes the timed runs. */
#include "contenders.h"

int main(void) {
  static const Contender contenders[] = {{"arkbolt", solve_in_time},
                                         {"steady", solve_steady},
                                         {"stable-steps", count_stable_steps},
                                         {"explicit-rhs", repeat_explicit_rhs},
                                         {"implicit-rhs", repeat_implicit_rhs},
                                         {"copy", repeat_copy},
                                         {"sweep", repeat_sweep},
                                         {"multiply-add", repeat_multiply_add},
                                         {"stock", solve_with_stock_arkode},
                                         {"petsc", solve_with_petsc},
                                         {NULL, NULL}};
  const int status = serve_requests(contenders);
  finish_petsc();
  return status;
}
