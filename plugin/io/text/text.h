/* Text as people save it: encodings, lines, spaces, quotes and numbers, whatever the locale. */
#ifndef ARKBOLT_IO_TEXT_TEXT_H
#define ARKBOLT_IO_TEXT_TEXT_H

#include "base/report.h"

#include <locale.h>
#include <sys/types.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

enum {
  TEXT_MAX_MEBIBYTES = 64,
  TEXT_MAX_BYTES = TEXT_MAX_MEBIBYTES << 20,
  TEXT_MAX_LINES = 4000000
};

/* Tells a file from every other, under any of its names. All zero: no file. */
typedef struct file_identity {
  dev_t device;
  ino_t inode;
} file_identity;

/* Gives UTF-8 with "\n" line ends, which the caller frees. */
arkbolt_status text_decode(const unsigned char *bytes, size_t size, char **text,
                           arkbolt_error *error);

/* Reads and decodes a file. The message does not name it. `identity` may be NULL. */
arkbolt_status text_read(const char *path, char **text, file_identity *identity,
                         arkbolt_error *error);

/* Cuts off the line at *cursor and moves past it; NULL at the end. */
char *text_next_line(char **cursor);

/* The bytes of the space, or of the minus sign, at `text`, typeset ones included; else 0. */
size_t text_space(const char *text);
size_t text_minus(const char *text);

/* If `text` opens a quotation, what follows its closing quote; else NULL. */
char *text_after_quotation(char *text);

/* Both work in place. text_unquote() also trims. */
char *text_trim(char *text);
char *text_unquote(char *text);

static inline int is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline char to_lower(char c) {
  return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline int is_name_start(char c) {
  return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '_';
}

static inline int is_name_part(char c) {
  return is_name_start(c) || is_digit(c);
}

void text_lower(char *text);

/* Replaces the full-width forms of East Asian keyboards by their ASCII characters. */
void text_narrow(char *text);

/* What follows the lower-case `prefix` in a text of any case; NULL if it starts otherwise. */
const char *text_after(const char *text, const char *prefix);

/* What follows the word in the text; NULL if it is not one of its words. */
const char *text_after_word(const char *text, const char *word);

/* Whether `text` is the lower-case `word`, apart from case, hyphens, underscores and spaces. */
int text_spells(const char *text, const char *word);

/* The edits that turn one name into the other; a swap of neighbours counts as one. */
int text_distance(const char *first, const char *second);

/* Switches this thread to the C locale, and returns what text_leave_c_locale() needs. */
locale_t text_enter_c_locale(void);
void text_leave_c_locale(locale_t previous);

/* Reads an unsigned decimal number, with e or d before an exponent. Returns its bytes, or 0. */
size_t text_scan_number(const char *text, double *value);

/* Short strings by value, for the arguments of a message. */
typedef struct snippet {
  char text[128];
} snippet;

/* The shortest digits that read back as `value`. */
snippet text_number(double value);

/* The start of a user's text, safe to print. */
snippet text_excerpt(const char *text);

/* Puts the error's origin before its message, and marks it as located. */
__attribute__((format(printf, 2, 3))) void error_prefix(arkbolt_error *error, const char *format,
                                                        ...);

void error_at_line(arkbolt_error *error, const char *name, int line);

/* Adds to a string in a buffer of `size` bytes, as far as it fits. */
__attribute__((format(printf, 3, 4))) void text_append(char *text, size_t size, const char *format,
                                                       ...);

/* The system's words for an errno value. */
snippet text_errno(int code);

#endif
