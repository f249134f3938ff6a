/* The donors and acceptors that a table's words name. */
#ifndef ARKBOLT_IO_TEXT_DOPANTS_H
#define ARKBOLT_IO_TEXT_DOPANTS_H

#define NO_ACCEPTORS                                                                               \
  "the model has electrons but no holes, so it cannot hold acceptors or a p-n junction; the "      \
  "doping is that of donors"

/* The crystal, which decides what an element does. The last three are in device.material's order.
 */
typedef enum crystal {
  CRYSTAL_NONE,
  CRYSTAL_SILICON,
  CRYSTAL_GAAS,
  CRYSTAL_CUSTOM,
  CRYSTAL_COUNT
} crystal;

typedef struct dopant {
  const char *name, *symbol; /* no symbol: all dopants of this sign */
  int signs[CRYSTAL_CUSTOM]; /* 1: a donor; -1: an acceptor */
} dopant;

/* In a custom crystal an element does what it does in either of the others. */
static inline int dopant_sign(const dopant *element, crystal host) {
  if (host != CRYSTAL_CUSTOM)
    return element->signs[host];
  return element->signs[element->signs[CRYSTAL_SILICON] ? CRYSTAL_SILICON : CRYSTAL_GAAS];
}

/* The first dopant of this sign, or of either for 0, that the text names; or NULL. An isotope, as
 * "31P", always counts, and a bare symbol only as the first word and `with_symbols`. */
const dopant *dopant_named(const char *text, crystal host, int sign, int with_symbols);

#endif
