/* A table that lies on its side, with a line for each column. */
#ifndef ARKBOLT_IO_TEXT_TRANSPOSE_H
#define ARKBOLT_IO_TEXT_TRANSPOSE_H

/* The same table upright, which the caller frees. NULL if the text is not plainly such a table, or
 * if memory runs out. */
char *table_transposed(const char *text);

#endif
