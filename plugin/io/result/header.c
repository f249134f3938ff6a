/* Walks the header of a classic NetCDF file, by the format's grammar. */
#include "io/result/header.h"

#include <errno.h>
#include <math.h>
#include <netcdf.h>
#include <stdint.h>
#include <sys/stat.h>

enum { TAG_DIMENSIONS = 10, TAG_VARIABLES = 11, TAG_ATTRIBUTES = 12 };
enum { LONGEST_LIST = 1024, HIGHEST_RANK = 8 };

/* The format's own bound on a variable, or on one record of it. */
#define LARGEST_VARIABLE 4294967292.0

typedef struct walker {
  FILE *in;
  uint64_t size, position, records_start;
  int broken;
  uint32_t records, record_variables;
  double fixed_end, first_record_end, record_size; /* doubles cannot overflow */
  uint32_t dimension_count, lengths[LONGEST_LIST];
} walker;

static uint32_t next_word(walker *walk) {
  unsigned char bytes[4] = {0};
  walk->broken |= fread(bytes, 1, sizeof bytes, walk->in) != sizeof bytes;
  walk->position += sizeof bytes;
  return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static uint32_t next_between(walker *walk, uint32_t least, uint32_t most) {
  const uint32_t word = next_word(walk);
  walk->broken |= word < least || word > most;
  return walk->broken ? least : word;
}

static void skip_padded(walker *walk, uint64_t bytes) {
  walk->position += (bytes + 3) / 4 * 4;
  walk->broken |= walk->position > walk->size || fseeko(walk->in, (off_t)walk->position, SEEK_SET);
}

static void skip_name(walker *walk) {
  skip_padded(walk, next_between(walk, 1, NC_MAX_NAME));
}

static uint32_t next_list(walker *walk, uint32_t tag) {
  const uint32_t found = next_word(walk);
  const uint32_t count = next_between(walk, 0, LONGEST_LIST);
  walk->broken |= found != tag && (found || count);
  return count;
}

static uint32_t next_type_size(walker *walk) {
  static const uint32_t sizes[] = {
      [NC_BYTE] = 1, [NC_CHAR] = 1, [NC_SHORT] = 2, [NC_INT] = 4, [NC_FLOAT] = 4, [NC_DOUBLE] = 8};
  return sizes[next_between(walk, NC_BYTE, NC_DOUBLE)];
}

static void skip_attributes(walker *walk) {
  for (uint32_t left = next_list(walk, TAG_ATTRIBUTES); left && !walk->broken; left--) {
    skip_name(walk);
    const uint64_t size = next_type_size(walk);
    skip_padded(walk, size * next_word(walk));
  }
}

static void skip_variable(walker *walk) {
  skip_name(walk);
  double bytes = 1;
  int in_records = 0;
  for (uint32_t rank = next_between(walk, 0, HIGHEST_RANK); rank; rank--) {
    const uint32_t dimension = next_between(walk, 0, LONGEST_LIST - 1);
    walk->broken |= dimension >= walk->dimension_count;
    in_records |= !walk->lengths[dimension];
    bytes *= walk->lengths[dimension] ? walk->lengths[dimension] : 1;
  }
  skip_attributes(walk);
  bytes *= next_type_size(walk);
  walk->broken |= bytes > LARGEST_VARIABLE;
  next_word(walk); /* its size, which NetCDF computes anew */
  const uint64_t high = next_between(walk, 0, 1U << 16);
  const uint64_t offset = high << 32 | next_word(walk);
  double *const end = in_records ? &walk->first_record_end : &walk->fixed_end;
  *end = fmax(*end, (double)offset + bytes);
  if (!in_records)
    return;
  /* Each is padded to a word, unless it is the only one. */
  if (!walk->record_variables++)
    walk->records_start = offset;
  walk->record_size =
      walk->record_variables == 1 ? bytes : 4 * ceil(walk->record_size / 4) + 4 * ceil(bytes / 4);
}

static void walk_header(walker *walk) {
  walk->records = next_between(walk, 0, INT32_MAX);
  walk->dimension_count = next_list(walk, TAG_DIMENSIONS);
  for (uint32_t i = 0; i < walk->dimension_count && !walk->broken; i++) {
    skip_name(walk);
    walk->lengths[i] = next_between(walk, 0, INT32_MAX);
  }
  skip_attributes(walk);
  for (uint32_t left = next_list(walk, TAG_VARIABLES); left && !walk->broken; left--)
    skip_variable(walk);
}

static uint64_t file_size(FILE *in) {
  struct stat facts;
  return fstat(fileno(in), &facts) == 0 ? (uint64_t)facts.st_size : 0;
}

static arkbolt_status walk_file(const char *path, walker *walk, arkbolt_error *error) {
  struct stat facts;
  if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode))
    return BAD_FILE(error, "this is not a regular file");
  walk->in = fopen(path, "rb");
  if (!walk->in)
    return BAD_FILE(error, "cannot open the file: %s", text_errno(errno).text);
  walk->size = file_size(walk->in);
  const int is_classic = next_word(walk) == ((uint32_t)'C' << 24 | 'D' << 16 | 'F' << 8 | 2);
  if (is_classic)
    walk_header(walk);
  walk->size = file_size(walk->in); /* a run may have added a record meanwhile */
  fclose(walk->in);
  if (!is_classic)
    return BAD_FILE(error,
                    "the file is damaged, or is not a result: it is not 64-bit classic NetCDF");
  return walk->broken ? BAD_FILE(error, "the file is damaged: its header is cut short or invalid")
                      : ARKBOLT_OK;
}

arkbolt_status header_check(const char *path, off_t *records_start, arkbolt_error *error) {
  walker walk = {0};
  const arkbolt_status status = walk_file(path, &walk, error);
  if (records_start)
    *records_start = (off_t)walk.records_start;
  return status;
}

arkbolt_status arkbolt_file_check(const char *path, arkbolt_error *error) {
  walker walk = {0};
  arkbolt_status status = walk_file(path, &walk, error);
  const double records_end =
      walk.records ? walk.first_record_end + (walk.records - 1) * walk.record_size : 0;
  const double end = fmax(walk.fixed_end, records_end);
  if (status == ARKBOLT_OK && (double)walk.size < end)
    status = BAD_FILE(error, "the file is damaged: it is cut short, at %.0f of %.0f bytes",
                      (double)walk.size, end);
  if (status != ARKBOLT_OK)
    error_prefix(error, "%.400s: ", path);
  return status;
}
