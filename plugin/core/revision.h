/* Another resolution of a problem, as the keys that change and their new values. */
#ifndef ARKBOLT_CORE_REVISION_H
#define ARKBOLT_CORE_REVISION_H

#include <arkbolt/solve.h>
#include <stdbool.h>

enum { MAX_CHOICES = 16 };

/* Zero changes nothing. Keys and words are literals, and a key's last choice holds. */
typedef struct Revision {
  int count;
  arkbolt_choice choices[MAX_CHOICES];
  const arkbolt_choice *list[MAX_CHOICES + 1];
} Revision;

/* Each returns true, so that they chain with the conditions for them. */
bool choose_word(Revision *revision, const char *key, const char *word);
bool choose_number(Revision *revision, const char *key, double number);
bool choose_size(Revision *revision, const char *key, double number); /* to three digits */

/* Returns a table of zeros to fill, or NULL if memory runs out. */
arkbolt_choice *choose_table(Revision *revision, const char *key, int rows);

/* NULL if the key does not change. */
const arkbolt_choice *revision_find(const Revision *revision, const char *key);

/* The key's number, which is 0 for the word auto; or `otherwise` if it does not change. */
double revision_number(const Revision *revision, const char *key, double otherwise);

/* A table as a function of x, for as long as its revision stays in place. */
arkbolt_function choice_function(const arkbolt_choice *table);

/* The choices as a host gets them. */
const arkbolt_choice *const *revision_list(Revision *revision);

/* Adds the choices of another. False if memory runs out. */
bool revision_add(Revision *revision, const Revision *other);

void revision_clear(Revision *revision);

#endif
