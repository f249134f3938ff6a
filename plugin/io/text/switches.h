/* Where an expression has a kink, a jump or a narrow layer, as a function of one variable. */
#ifndef ARKBOLT_IO_TEXT_SWITCHES_H
#define ARKBOLT_IO_TEXT_SWITCHES_H

#include "io/text/interval.h"

enum { MOST_SWITCHES = 100000 };

/* It starts as zero, and its owner frees `at`. */
typedef struct point_list {
  double *at;
  size_t count, room;
} point_list;

arkbolt_status point_list_add(point_list *points, double at, arkbolt_error *error);

/* Sorts the points, and keeps one of those that only rounding parts. */
void point_list_sort(point_list *points);

/* The index of the first sorted point beyond a place; `count` if there is none. */
size_t point_list_beyond(const point_list *points, double place);

typedef enum place_kind {
  PLACE_SWITCH, /* of a comparison, abs, min, max, mod, sign or a rounding */
  PLACE_FLANK,  /* a few across each smooth step or bump */
  PLACE_LAYER   /* of those and a power's, all that are closer together than 1e-3 of the span */
} place_kind;

/* Adds the places strictly within a transect, however close they are. */
arkbolt_status switches_find(const expression *formula, const transect *along, place_kind kind,
                             point_list *points, arkbolt_error *error);

/* Adds the switches and the layers, and sorts the points. */
arkbolt_status switches_find_all(const expression *formula, const transect *along,
                                 point_list *points, arkbolt_error *error);

#endif
