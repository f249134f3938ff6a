/* The text that a value names with "file:" or "inline:". Copies of an input share it, so that it is
 * read and parsed once, and what is stored is what was used. Any thread may make these calls. */
#ifndef ARKBOLT_IO_PROBLEM_ATTACHMENT_H
#define ARKBOLT_IO_PROBLEM_ATTACHMENT_H

#include "io/text/data_table.h"

typedef struct attachment attachment;

/* Without a text; NULL if memory runs out. */
attachment *attachment_create(void);

/* Adds a user and returns its argument; the last release frees it. Both take NULL. */
attachment *attachment_share(attachment *shared);
void attachment_release(attachment *shared);

/* Takes over the text of one that is not yet shared. */
void attachment_fill(attachment *fresh, char *text);

/* Reads the file unless there is a text. The message does not name it. */
arkbolt_status attachment_read(attachment *shared, const char *path, arkbolt_error *error);

/* NULL and zero until there is a text. */
const char *attachment_text(attachment *shared);
file_identity attachment_file(attachment *shared);

/* The text as a table, which lasts as long as the attachment. Only the request's `host` may differ
 * from call to call. */
arkbolt_status attachment_table(attachment *shared, const table_request *request,
                                const table **rows, arkbolt_error *error);

#endif
