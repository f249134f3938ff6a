/* From bytes in any common encoding to UTF-8, with iconv. */
#include "io/text/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>

#define BYTE_ORDER_MARK "\uFEFF"
#define REPLACEMENT "\uFFFD"

/* No byte of any of the encodings becomes more than GROWTH. */
enum { DOS_END_OF_FILE = 0x1A, GROWTH = 3 };

typedef struct encoding {
  const char *name;
  size_t width; /* of a code unit */
} encoding;

/* Without a byte-order mark, the zero bytes of the first character give the encoding away. */
static encoding detect(const unsigned char *bytes, size_t size) {
  if (size < 2)
    return (encoding){"UTF-8", 1};
  const int little = (bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]);
  const int big = (bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]);
  if (size >= 4 && little && !bytes[2] && !bytes[3])
    return (encoding){"UTF-32LE", 4};
  if (size >= 4 && !bytes[0] && !bytes[1] && bytes[3])
    return (encoding){"UTF-32BE", 4};
  return little || big ? (encoding){big ? "UTF-16BE" : "UTF-16LE", 2} : (encoding){"UTF-8", 1};
}

typedef struct stream {
  char *in, *out;
  size_t in_left, out_left;
} stream;

/* NULL if the system lacks the encoding. */
static iconv_t open_converter(const char *name) {
  iconv_t converter = iconv_open("UTF-8", name);
  return (intptr_t)converter == -1 ? NULL : converter;
}

/* A byte that is not part of a UTF-8 sequence is from Windows' Western code page. */
static void mend_unit(stream *flow, size_t width, iconv_t western) {
  char *const unit = flow->in;
  size_t left = width;
  if (!western || iconv(western, &flow->in, &left, &flow->out, &flow->out_left) == (size_t)-1) {
    flow->out = stpcpy(flow->out, REPLACEMENT);
    flow->out_left -= strlen(REPLACEMENT);
  }
  flow->in = unit + width;
  flow->in_left -= width;
}

static arkbolt_status transcode(stream *flow, encoding from, arkbolt_error *error) {
  iconv_t converter = open_converter(from.name), western = NULL;
  if (!converter)
    return FAIL(error, ARKBOLT_CODE_FILE, "cannot decode %s: %s", from.name,
                text_errno(errno).text);
  for (int tried = 0; flow->in_left; tried = 1) {
    if (iconv(converter, &flow->in, &flow->in_left, &flow->out, &flow->out_left) != (size_t)-1)
      break;
    if (!tried && from.width == 1)
      western = open_converter("WINDOWS-1252");
    mend_unit(flow, from.width, western);
  }
  if (western)
    iconv_close(western);
  iconv_close(converter);
  return ARKBOLT_OK;
}

/* Makes every line end "\n", and drops the marks that files start and end with. */
static arkbolt_status tidy(char *text, const char *end, arkbolt_error *error) {
  char *out = text;
  int lines = 0;
  for (const char *at = text; at < end; at++) {
    if (!*at)
      return REFUSE(error, "", "this is not a text file: it holds a zero byte");
    if (*at == '\r' || *at == '\n') {
      at += at[0] == '\r' && at[1] == '\n';
      *out++ = '\n';
      if (++lines > TEXT_MAX_LINES)
        return REFUSE(error, "", "the file has more lines than the limit of %d", TEXT_MAX_LINES);
    } else if (*at == *BYTE_ORDER_MARK && text_after(at, BYTE_ORDER_MARK)) {
      at += strlen(BYTE_ORDER_MARK) - 1;
    } else if (*at != DOS_END_OF_FILE || at + 1 < end) {
      *out++ = *at;
    }
  }
  *out = '\0';
  return ARKBOLT_OK;
}

arkbolt_status text_decode(const unsigned char *bytes, size_t size, char **text,
                           arkbolt_error *error) {
  *text = NULL;
  if (size > TEXT_MAX_BYTES)
    return REFUSE(error, "", "the file is larger than the limit of %d MiB", TEXT_MAX_MEBIBYTES);
  const encoding from = detect(bytes, size);
  if (size % from.width)
    return REFUSE(error, "", "this is not a text file, or it ends in the middle of a character");
  char *const out = malloc(GROWTH * size + 1);
  if (!out)
    return NO_MEMORY(error);
  stream flow = {(char *)bytes, out, size, GROWTH * size}; /* iconv does not write to its input */
  arkbolt_status status = transcode(&flow, from, error);
  *flow.out = '\0';
  if (status == ARKBOLT_OK)
    status = tidy(out, flow.out, error);
  if (status == ARKBOLT_OK)
    *text = out;
  else
    free(out);
  return status;
}
