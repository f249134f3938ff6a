/* Messages, memory and time for the command, which unlike the libraries may print and exit. */
#ifndef ARKBOLT_COMMAND_SUPPORT_SUPPORT_H
#define ARKBOLT_COMMAND_SUPPORT_SUPPORT_H

#include "base/report.h"

#include <stdbool.h>
#include <stdio.h>

#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define PRINTF_LIKE(position) __attribute__((format(printf, (position), (position) + 1)))

/* One line on standard error: "arkbolt: LEVEL: text". It replaces a progress bar. */
PRINTF_LIKE(2) void tell(const char *level, const char *format, ...);

/* fprintf for a stream whose owner asks ferror() once, at the end. */
PRINTF_LIKE(2) void emit(FILE *stream, const char *format, ...);

/* A paragraph from the column `start`, where the cursor stands. Later lines begin at `indent`. */
void emit_wrapped(FILE *stream, int start, int indent, const char *text);

/* These end the command if memory runs out. The caller frees what they return. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *memory, size_t count, size_t size);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *text_format(const char *format, ...);

/* Appends to a text that the caller frees. The separator is left out if *text is NULL. */
void text_extend(char **text, const char *separator, const char *more);

/* A copy in valid UTF-8, with '?' for each control character or stray byte. */
char *text_printable(const char *text);

typedef struct numeral {
  char text[32];
} numeral;

/* A short decimal that reads back as exactly this value. */
numeral numeral_of(double value);

double clock_seconds(void);

#endif
