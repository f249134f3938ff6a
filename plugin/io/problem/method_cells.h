/* A method file as a spreadsheet saves it: cells, quotes and perhaps decimal commas. */
#ifndef ARKBOLT_IO_PROBLEM_METHOD_CELLS_H
#define ARKBOLT_IO_PROBLEM_METHOD_CELLS_H

/* What parts the cells if the text looks like a spreadsheet, or 0. */
char method_cells_separator(const char *text);

/* Rewrites a line of cells, in place, as one of a plain method file. */
char *method_cells_plain_line(char *line, char separator, int before_tables);

#endif
