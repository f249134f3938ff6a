/* An input's assignments. */
#include "io/problem/input.h"

#include <stdlib.h>

arkbolt_input *input_create(const char *name) {
  arkbolt_input *const input = calloc(1, sizeof *input);
  if (!input)
    return NULL;
  input->name = strdup(name);
  if (!input->name) {
    free(input);
    return NULL;
  }
  input->count = KEY_COUNT;
  for (int i = 0; i < KEY_COUNT; i++)
    snprintf(input->assignments[i].key, sizeof input->assignments[i].key, "%s", key_at(i)->name);
  return input;
}

void input_unset(assignment *slot) {
  free(slot->value);
  free(slot->origin);
  attachment_release(slot->attached);
  slot->value = slot->origin = NULL;
  slot->attached = NULL;
  slot->unit = NULL;
  slot->line = slot->is_settled = slot->has_offset = 0;
}

void arkbolt_input_destroy(arkbolt_input *input) {
  if (!input)
    return;
  for (int i = 0; i < input->count; i++)
    input_unset(&input->assignments[i]);
  arena_free(&input->memory);
  free(input->name);
  free(input);
}

static char *duplicate(const char *text, int *failed) {
  char *const copy = text ? strdup(text) : NULL;
  *failed |= text && !copy;
  return copy;
}

arkbolt_status arkbolt_input_copy(const arkbolt_input *input, arkbolt_input **copy,
                                  arkbolt_error *error) {
  *copy = NULL;
  arkbolt_input *const twin = input_create(input->name);
  if (!twin)
    return NO_MEMORY(error);
  twin->file = input->file;
  twin->count = input->count;
  twin->units = input->units;
  twin->doping = input->doping;
  int failed = 0;
  for (int i = 0; i < input->count; i++) {
    assignment *const slot = &twin->assignments[i];
    *slot = input->assignments[i];
    slot->value = duplicate(slot->value, &failed);
    slot->origin = duplicate(slot->origin, &failed);
    attachment_share(slot->attached);
  }
  if (failed) {
    arkbolt_input_destroy(twin);
    return NO_MEMORY(error);
  }
  *copy = twin;
  return ARKBOLT_OK;
}

int input_find(const arkbolt_input *input, const char *name) {
  for (int i = 0; i < input->count; i++) {
    const char *const rest = text_after(name, input->assignments[i].key);
    if (rest && !*rest)
      return i;
  }
  return -1;
}

snippet input_contact_name(const arkbolt_input *input, int contact) {
  const char *const key_name = input->assignments[contact_key_index(contact, CONTACT_SIDE)].key;
  snippet name = text_excerpt(key_name + strlen(CONTACT_PREFIX));
  *strchr(name.text, '.') = '\0';
  return name;
}

/* Splits what follows CONTACT_PREFIX. */
static arkbolt_status read_contact_key(const char *typed, snippet *name, contact_key *which,
                                       arkbolt_error *error) {
  *name = text_excerpt(typed);
  text_lower(name->text);
  size_t length = 0;
  while (is_name_part(name->text[length]))
    length++;
  if (!is_name_start(*name->text) || name->text[length] != '.' ||
      length >= ARKBOLT_ELECTRODE_NAME_BYTES)
    return REFUSE(error, "",
                  "a contact is a section [contact.NAME], whose name is a letter, then letters, "
                  "digits or _, up to %d in all",
                  ARKBOLT_ELECTRODE_NAME_BYTES - 1);
  char known[256] = "";
  for (*which = 0; *which < CONTACT_KEYS; ++*which) {
    const char *const last = strrchr(key_at(contact_key_index(0, *which))->name, '.');
    text_append(known, sizeof known, "%s%s", *which ? ", " : "", last + 1);
    if (strcmp(name->text + length, last) == 0) {
      name->text[length] = '\0';
      return ARKBOLT_OK;
    }
  }
  return REFUSE(error, "", "unknown key; a contact has %s", known);
}

static arkbolt_status add_contact(arkbolt_input *input, const char *typed, int *index,
                                  arkbolt_error *error) {
  snippet name;
  contact_key which = CONTACT_SIDE;
  TRY(read_contact_key(typed, &name, &which, error));
  int contact = 0;
  while (contact < ARKBOLT_MOST_ELECTRODES &&
         strcmp(input_contact_name(input, contact).text, "NAME") != 0)
    contact++;
  if (contact == ARKBOLT_MOST_ELECTRODES)
    return REFUSE(error, "", "there are more contacts than the limit of %d",
                  ARKBOLT_MOST_ELECTRODES);
  for (int i = contact_key_index(contact, 0); i < contact_key_index(contact + 1, 0); i++)
    snprintf(input->assignments[i].key, sizeof input->assignments[i].key,
             CONTACT_PREFIX "%.23s%.20s", name.text, strrchr(key_at(i)->name, '.'));
  *index = contact_key_index(contact, which);
  return ARKBOLT_OK;
}

arkbolt_status input_refuse_unknown(const arkbolt_input *input, const char *name,
                                    arkbolt_error *error) {
  snippet typed = text_excerpt(name);
  text_lower(typed.text);
  if (text_after(name, CONTACT_PREFIX)) {
    snippet contact;
    TRY(read_contact_key(text_after(name, CONTACT_PREFIX), &contact, &(contact_key){0}, error));
    return REFUSE(error, typed.text, "unknown key: the problem has no contact %s", contact.text);
  }
  if (text_after(name, "contact ") || text_after(name, "contacts."))
    return REFUSE(error, typed.text, "unknown key; a contact is a section [contact.NAME]");
  const char *const dot = strrchr(typed.text, '.');
  if (dopant_named(dot ? dot + 1 : typed.text, CRYSTAL_NONE, -1, 0) &&
      !text_after(name, CONSTANT_PREFIX))
    return REFUSE(error, typed.text, "unknown key: " NO_ACCEPTORS);
  const char *nearest = key_nearest(typed.text, input_is_device(input) || text_after(name, "dev"));
  for (int i = KEY_COUNT; i < input->count; i++) {
    const char *const constant = input->assignments[i].key;
    if (text_distance(typed.text, constant) < (nearest ? text_distance(typed.text, nearest) : 3) ||
        strcmp(typed.text, constant + strlen(CONSTANT_PREFIX)) == 0)
      nearest = constant;
  }
  const int is_constant = nearest && text_after(nearest, CONSTANT_PREFIX);
  if (text_after(name, CONSTANT_PREFIX) && !is_constant)
    return REFUSE(error, typed.text, "unknown key: the problem has no such constant");
  if (text_after(name, "const") && !is_constant)
    return REFUSE(error, typed.text, "unknown key; did you mean the section [constants]?");
  if (!nearest)
    return REFUSE(error, typed.text, "unknown key");
  return REFUSE(error, typed.text, "unknown key; did you mean %s?", nearest);
}

arkbolt_status input_require(const arkbolt_input *input, const char *name, int *index,
                             arkbolt_error *error) {
  *index = input_find(input, name);
  if (*index >= 0)
    return ARKBOLT_OK;
  input_refuse_unknown(input, name, error);
  error_prefix(error, "%s: %s: ", input->name, text_excerpt(name).text);
  return ARKBOLT_BAD_INPUT;
}

arkbolt_status input_find_or_add(arkbolt_input *input, const char *name, int *index,
                                 arkbolt_error *error) {
  *index = input_find(input, name);
  if (*index >= 0)
    return ARKBOLT_OK;
  if (text_after(name, CONTACT_PREFIX))
    return add_contact(input, text_after(name, CONTACT_PREFIX), index, error);
  if (!text_after(name, CONSTANT_PREFIX))
    return input_refuse_unknown(input, name, error);
  snippet lower = text_excerpt(name);
  text_lower(lower.text);
  TRY(expression_check_name(lower.text + strlen(CONSTANT_PREFIX), error));
  if (input->count == MAX_ASSIGNMENTS)
    return REFUSE(error, "", "there are more constants than the limit of %d", MAX_CONSTANTS);
  *index = input->count++;
  memcpy(input->assignments[*index].key, lower.text, strlen(lower.text) + 1);
  return ARKBOLT_OK;
}

arkbolt_status input_assign(arkbolt_input *input, int index, char *value, const char *origin,
                            int line, arkbolt_error *error) {
  assignment *const slot = &input->assignments[index];
  value = text_unquote(value);
  if (strlen(value) > EXPRESSION_MAX_BYTES)
    return REFUSE(error, slot->key, "the value is longer than the limit of %d characters",
                  EXPRESSION_MAX_BYTES);
  if (strpbrk(value, "\r\n"))
    return REFUSE(error, slot->key, "a value is a single line");
  if (value_file_name(value)) {
    char *const name = strchr(value, ':') + 1;
    const char *const bare = text_unquote(name);
    memmove(name, bare, strlen(bare) + 1);
  }
  input_unset(slot);
  if (!*value)
    return ARKBOLT_OK;
  int failed = 0;
  slot->value = duplicate(value, &failed);
  slot->origin = duplicate(origin, &failed);
  slot->line = line;
  if (value_file_name(value)) {
    slot->attached = attachment_create();
    failed |= !slot->attached;
  }
  return failed ? NO_MEMORY(error) : ARKBOLT_OK;
}
