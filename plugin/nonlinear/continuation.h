/* Continuation in a parameter, by steps that grow while the solves are easy. */
#ifndef ARKBOLT_NONLINEAR_CONTINUATION_H
#define ARKBOLT_NONLINEAR_CONTINUATION_H

typedef enum Effort { EFFORT_EASY, EFFORT_HARD, EFFORT_FAILED, EFFORT_ABANDONED } Effort;

typedef struct Continuation {
  double from, to; /* the first has been solved */
  double first_step, shortest_step;
  /* Solves at `next`, from the solution at `reached`, which a failure must leave for another try.
   */
  Effort (*solve)(void *data, double reached, double next);
  void *data;
} Continuation;

/* Returns the last value that was solved: `to`, unless it fell short. */
double continuation_follow(const Continuation *path);

#endif
