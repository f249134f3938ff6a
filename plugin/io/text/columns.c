#include "io/text/columns.h"

#include "io/text/expression.h"

enum { ABSENT = -1, AMBIGUOUS = -2 };

static const table_argument arguments[] = {
    {USES_X, "x", LENGTH_UNIT, NAMES("thickness")},
    {USES_T, "t", TIME_UNIT, NAMES("sample", "sequence", "index", "point")},
    {USES_FIELD, "field", "V cm-1", NAMES("index")},
    {USES_DOPING, "doping", DENSITY_UNIT, NAMES("index")}};

const table_argument *argument_among(unsigned variables) {
  for (int i = 0; i < COUNT(arguments); i++)
    if (variables & arguments[i].variable)
      return &arguments[i];
  return NULL;
}

typedef struct picker {
  const table_request *request;
  const cells *header;
  column_choice choice;
  const dopant *kinds[MAX_COLUMNS]; /* of each column, or NULL */
  char is_active[MAX_COLUMNS];
} picker;

static int is_doping(const table_request *request) {
  return strcmp(request->quantity, "doping") == 0;
}

static int has_word(const column_label *label, const char *const *words) {
  return name_rank(label->name.text, words) != NO_RANK;
}

/* Beside a named x, a "B" is no longer the name of a spreadsheet's second column. */
static const dopant *dopant_of(const table_request *request, const column_choice *choice,
                               const column_label *label) {
  if (!is_doping(request) || label_is_bystander(label) || has_word(label, NAMES("net")) ||
      (dopant_named(label->words.text, request->host, 1, 0) &&
       dopant_named(label->words.text, request->host, -1, 0))) /* "Nd - Na" */
    return NULL;
  return dopant_named(label->words.text, request->host, 0, choice->x_is_named);
}

/* "Na - Nd" */
static int subtracts_donors(const table_request *request, const column_label *label) {
  snippet first = label->words;
  const size_t minus = strcspn(first.text, "-");
  first.text[minus] = '\0';
  return is_doping(request) && dopant_named(first.text, request->host, -1, 0) &&
         !dopant_named(first.text, request->host, 1, 0) &&
         dopant_named(label->words.text + minus, request->host, 1, 0);
}

static int is_taken(const picker *self, int column) {
  for (int k = 0; k < self->choice.count; k++)
    if (self->choice.columns[k].index == column)
      return 1;
  return 0;
}

/* The best name among the columns that are free, and hold neither holes nor one kind of dopant. */
static int find_named(const picker *self, const char *const *names) {
  int found = ABSENT, best = NO_RANK;
  for (int i = 0; i < self->header->count; i++) {
    const column_label label = label_read(self->header->items[i]);
    if (is_taken(self, i) || label_is_bystander(&label) || label_names_holes(&label) ||
        self->kinds[i])
      continue;
    const int rank = name_rank(label.name.text, names);
    if (rank < best)
      found = i, best = rank;
    else if (rank == best && rank != NO_RANK)
      found = AMBIGUOUS;
  }
  return found;
}

/* Whether column `first` counts all that `second` does: it is the total of their sign, or the
 * active part of the same element. */
static int supersedes(const picker *self, int first, int second) {
  const crystal host = self->request->host;
  const dopant *const one = self->kinds[first], *const other = self->kinds[second];
  if (first == second || !one || !other || dopant_sign(one, host) != dopant_sign(other, host))
    return 0;
  if (!one->symbol != !other->symbol)
    return !one->symbol;
  return (!one->symbol || strcmp(one->symbol, other->symbol) == 0) &&
         self->is_active[first] >= self->is_active[second];
}

/* Appends the dopants of one sign, and returns their number; AMBIGUOUS if one is repeated. */
static int add_dopants(picker *self, int sign) {
  int added = 0, repeats = 0;
  for (int i = 0; i < self->header->count; i++) {
    const dopant *const kind = self->kinds[i];
    int counts = kind && dopant_sign(kind, self->request->host) == sign, has_twin = 0;
    for (int k = 0; counts && k < self->header->count; k++) {
      const int loses = supersedes(self, k, i), wins = loses && supersedes(self, i, k);
      has_twin |= wins;
      counts = !loses || wins;
    }
    repeats |= counts && (has_twin || self->choice.count == MOST_CHOSEN);
    if (counts && !repeats)
      self->choice.columns[self->choice.count++] = (chosen_column){.index = i, .sign = sign > 0};
    added += counts;
  }
  return repeats ? AMBIGUOUS : added;
}

/* The net doping if a column has it, and else the donors less the acceptors. */
static void find_doping(picker *self) {
  column_choice *const choice = &self->choice;
  int *const value = &choice->columns[VALUE_COLUMN].index;
  for (int i = 0; i < self->header->count; i++) {
    const column_label label = label_read(self->header->items[i]);
    self->kinds[i] = dopant_of(self->request, choice, &label);
    self->is_active[i] = (char)has_word(&label, NAMES("active"));
  }
  const int net = find_named(self, NAMES("net doping", "net", "doping"));
  int unnamed = find_named(self, names_of("doping"));
  if (unnamed == ABSENT) /* a measured doping is often that of the electrons */
    unnamed = find_named(self, NAMES("electrons", "electron", "density"));
  choice->type_column = find_named(self, NAMES("type", "n/p"));
  const column_label label = label_read(net >= 0 ? self->header->items[net] : "");
  const int is_signed = net >= 0 && !has_word(&label, NAMES("total", "abs", "absolute"));
  choice->count = VALUE_COLUMN;
  const int donors = is_signed ? 0 : add_dopants(self, 1);
  if (donors <= 0) {
    choice->count = VALUE_COLUMN + 1;
    *value = donors == AMBIGUOUS ? AMBIGUOUS : net >= 0 ? net : unnamed;
  }
  if (*value >= 0 && (donors > 0 || net < 0) && add_dopants(self, -1) == AMBIGUOUS)
    *value = AMBIGUOUS;
}

/* Gives the columns that are still absent to those that hold numbers, if they are as many. */
static void assign_rest(picker *self, const cells *first_row, int shift, int with_others) {
  chosen_column *const columns = self->choice.columns;
  int spare[2] = {0, 0}, count = 0;
  for (int i = 0; i < self->header->count; i++) {
    const column_label label = label_read(self->header->items[i]);
    if (!is_taken(self, i) && !label_is_bystander(&label) &&
        cells_is_number(first_row, i + shift) &&
        (with_others || !(label_names_other(&label, "", 0) || label_names_holes(&label))))
      spare[count++ % 2] = i;
  }
  if (count != (columns[X_COLUMN].index == ABSENT) + (columns[VALUE_COLUMN].index == ABSENT))
    return;
  for (int k = 0, used = 0; k < 2; k++)
    if (columns[k].index == ABSENT)
      columns[k].index = spare[used++];
}

column_choice columns_pair(const table_request *request, int first) {
  return (column_choice){.count = 2,
                         .columns = {{first, 1}, {first + 1, 1}},
                         .argument = argument_among(request->variables),
                         .type_column = ABSENT};
}

/* x is looked for first. The symbols of the other arguments are less telling than the value's. */
static void find_by_names(picker *self) {
  const table_request *const request = self->request;
  column_choice *const choice = &self->choice;
  int *const x = &choice->columns[X_COLUMN].index, *const value =
                                                       &choice->columns[VALUE_COLUMN].index;
  *x = *value = ABSENT;
  if (request->variables & USES_X)
    *x = find_named(self, names_of("x"));
  choice->x_is_named = *x >= 0;
  if (is_doping(request))
    find_doping(self);
  else
    *value = find_named(self, names_of(request->quantity));
  for (int i = 1; i < COUNT(arguments) && *x == ABSENT; i++) {
    if (request->variables & arguments[i].variable)
      *x = find_named(self, names_of(arguments[i].name));
    if (*x != ABSENT)
      choice->argument = &arguments[i];
  }
  choice->x_is_named = *x >= 0;
  choice->value_is_named = *value >= 0;
  if (choice->x_is_named && *value == ABSENT)
    *value = find_named(self, NAMES("value", "values", "y"));
}

column_choice columns_pick(const table_request *request, const cells *header,
                           const cells *first_row, int shift) {
  picker self = {.request = request, .header = header, .choice = columns_pair(request, 0)};
  column_choice *const choice = &self.choice;
  find_by_names(&self);
  /* Without a name for x or a unit, "Doping profile" is a title, and the order stands. */
  if (!choice->x_is_named && choice->columns[VALUE_COLUMN].index == 0 &&
      !label_read(header->items[0]).unit_is_stated)
    choice->columns[VALUE_COLUMN].index = ABSENT, choice->value_is_named = 0;
  if (choice->x_is_named && !request->is_result)
    assign_rest(&self, first_row, shift, 0);
  assign_rest(&self, first_row, shift, 1);
  for (chosen_column *column = choice->columns; column < choice->columns + choice->count;
       column++) {
    if (column->index < 0)
      continue;
    column->label = label_read(header->items[column->index]);
    const int next = column->index + 1;
    const column_label beside = label_read(next < header->count ? header->items[next] : "");
    column->has_unit_cell =
        request->host && request->unit && has_word(&beside, NAMES("unit", "units"));
    column->index += shift;
    if (column > choice->columns && subtracts_donors(request, &column->label))
      column->sign = -1;
  }
  choice->type_column += choice->type_column < 0 ? 0 : shift;
  return *choice;
}

/* What a doping's column does not say of its dopant, a title may. */
static arkbolt_status check_dopant(const table_request *request, const char *const *titles,
                                   const column_choice *choice, arkbolt_error *error) {
  const column_label *const label = &choice->columns[VALUE_COLUMN].label;
  const dopant *const own = dopant_of(request, choice, label);
  if (own && dopant_sign(own, request->host) < 0)
    return REFUSE(error, "", "its column is called \"%s\": " NO_ACCEPTORS, label->words.text);
  const char *acceptor = NULL;
  for (; !own && !has_word(label, NAMES("net")) && *titles; titles++) {
    snippet words = label_words(*titles);
    if (dopant_named(words.text, request->host, 1, 0))
      return ARKBOLT_OK;
    acceptor = dopant_named(words.text, request->host, -1, 0) ? *titles : acceptor;
    text_lower(words.text);
    if (!(choice->x_is_named && choice->value_is_named) &&
        name_rank(words.text, NAMES("hole", "h density")) != NO_RANK)
      acceptor = *titles;
  }
  return acceptor ? REFUSE(error, "",
                           "its title \"%s\" names an acceptor or holes: " NO_ACCEPTORS
                           "; if the values are donors, call their column so",
                           text_excerpt(acceptor).text)
                  : ARKBOLT_OK;
}

/* "Doping profile", as against "time N". */
static int may_be_title(const column_choice *choice) {
  int names = 0;
  for (int k = 0; k < 2; k++) {
    const column_label *const label = &choice->columns[k].label;
    names += label->unit_is_stated || label_names_other(label, "", 1);
  }
  return choice->is_spaced && !choice->x_is_named && names < 2;
}

static arkbolt_status check_quantities(const table_request *request, const column_choice *choice,
                                       arkbolt_error *error) {
  const column_label *const x = &choice->columns[X_COLUMN].label;
  const column_label *const value = &choice->columns[VALUE_COLUMN].label;
  for (int k = 0; k < choice->count; k++)
    if (label_is_formula(&choice->columns[k].label))
      return REFUSE(error, "",
                    "the column \"%s\" is a function of its quantity; give the values themselves, "
                    "with any factor inside the unit's brackets",
                    choice->columns[k].label.words.text);
  if (label_names_other(x, choice->argument->name, 1) ||
      (!choice->x_is_named && has_word(x, choice->argument->unlike)))
    return REFUSE(error, "", "the %s cannot be against \"%s\"; if that column is %s, call it so",
                  request->quantity, x->words.text, choice->argument->name);
  if (label_names_holes(value) ||
      (!choice->value_is_named && label_names_other(value, request->quantity, 0)))
    return REFUSE(error, "", "the column \"%s\" is another quantity; if it is the %s%s, call it so",
                  value->words.text, request->quantity, is_doping(request) ? " of donors" : "");
  return ARKBOLT_OK;
}

/* Without a name, the column's unit or a title may tell what the table is against. x comes last,
 * as it is the default, and "kV/cm" ends in a length. */
static const table_argument *find_argument(const table_request *request, const char *const *titles,
                                           const column_label *label, unit_reader *reader) {
  for (int i = 1; i < COUNT(arguments); i++) {
    if (!(request->variables & arguments[i].variable))
      continue;
    column_label trial = *label;
    conversion change;
    if (titles_name_argument(titles, arguments[i].name) ||
        (request->host &&
         label_conversion(&trial, "", NAMES(NULL), arguments[i].unit, reader, &change, NULL) ==
             ARKBOLT_OK &&
         trial.unit_is_stated))
      return &arguments[i];
  }
  return argument_among(request->variables);
}

arkbolt_status columns_settle(const table_request *request, const char *const *titles,
                              column_choice *choice, unit_reader *reader, arkbolt_error *error) {
  if (!choice->x_is_named)
    choice->argument = find_argument(request, titles, &choice->columns[X_COLUMN].label, reader);
  arkbolt_status status = ARKBOLT_OK;
  if (request->host && !request->is_result && !may_be_title(choice))
    status = check_quantities(request, choice, error);
  if (status == ARKBOLT_OK && request->host && is_doping(request))
    status = check_dopant(request, titles, choice, error);
  for (int k = 0; status == ARKBOLT_OK && k < choice->count; k++) {
    chosen_column *const column = &choice->columns[k];
    const char *const quantity = k == X_COLUMN ? choice->argument->name : request->quantity;
    const char *const unit = k == X_COLUMN ? choice->argument->unit : request->unit;
    column->change = (conversion){1, 0};
    if (request->host && unit)
      status =
          label_conversion(&column->label, quantity, titles, unit, reader, &column->change, error);
    if (status != ARKBOLT_OK)
      error_prefix(error, "column \"%s\": ", column->label.name.text);
  }
  if (status != ARKBOLT_OK)
    error_prefix(error, "%s: ", request->name);
  return status;
}
