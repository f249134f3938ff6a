#include "command/plot/figure_parts.h"
#include "command/plot/gnuplot.h"
#include "command/support/paths.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_LABEL = 60 };
static const double largest_drawn = 1e250; /* leaves room for the margins of an axis */

struct figure {
  const char *path;
  FILE *script; /* holds the data until the figure is drawn */
  drawing parts;
};

unsigned colour_of_series(int index) {
  static const unsigned colours[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00,
                                     0x56b4e9, 0x332288, 0x882255, 0x999933, 0x000000};
  return colours[index % LENGTH(colours)];
}

/* From light to dark, without the palest shades, which a thin line cannot carry. */
unsigned colour_of_fraction(double fraction) {
  const double place = 0.88 * (1 - fraction) * (SHADE_COUNT - 1);
  const int index = (int)place;
  unsigned colour = 0;
  for (int shift = 0; shift < 24; shift += 8) {
    const double from = shade_at(index) >> shift & 0xff;
    const double to = shade_at(index + 1) >> shift & 0xff;
    colour |= (unsigned)lround(from + (to - from) * (place - index)) << shift;
  }
  return colour;
}

arkbolt_status figure_create(const char *path, figure **made, arkbolt_error *error) {
  static const char *const endings[FORMAT_COUNT] = {".png", ".svg", ".pdf"};
  format found = 0;
  while (found < FORMAT_COUNT && strcasecmp(path_extension(path), endings[found]) != 0)
    found++;
  if (found == FORMAT_COUNT)
    return REFUSE(error, "%s: a picture's name must end in .png, .svg or .pdf", path);
  FILE *script = tmpfile();
  if (!script)
    return FAIL(error, "cannot write a temporary file for %s: %s", path, strerror(errno));
  *made = allocate(1, sizeof **made);
  **made = (figure){.path = path, .script = script, .parts = {.format = found}};
  return ARKBOLT_OK;
}

static char *copy_of(const char *text) {
  return text ? text_format("%s", text) : NULL;
}

void figure_choose(figure *self, const char *title, page_size size) {
  self->parts.title = copy_of(title);
  self->parts.size = size;
}

void figure_notice(figure *self, const char *text) {
  free(self->parts.notice);
  self->parts.notice = copy_of(text);
}

void figure_layout(figure *self, const char *title, int rows, int columns) {
  if (!self->parts.title)
    self->parts.title = copy_of(title);
  self->parts.rows = rows;
  self->parts.columns = columns;
}

void figure_panel(figure *self, axes frame) {
  drawing *parts = &self->parts;
  parts->panels = reallocate(parts->panels, (size_t)parts->panel_count + 1, sizeof(panel));
  parts->panels[parts->panel_count++] =
      (panel){.x = {copy_of(frame.x), copy_of(frame.x_unit), frame.log_x},
              .y = {copy_of(frame.y), copy_of(frame.y_unit), frame.log_y},
              .title = copy_of(frame.title),
              .noise = frame.noise,
              .values = span_empty(),
              .first = parts->block_count};
}

static panel *last_panel(const figure *self) {
  return &self->parts.panels[self->parts.panel_count - 1];
}

/* A long label keeps its end, where names differ. */
static char *shortened(const char *label) {
  const size_t letters = strlen(label);
  const size_t cut = letters > LONGEST_LABEL ? letters - LONGEST_LABEL : 0;
  return text_format("%s%s", cut ? "..." : "", label + cut);
}

static block *begin_block(figure *self, pen style) {
  drawing *parts = &self->parts;
  parts->blocks = reallocate(parts->blocks, (size_t)parts->block_count + 1, sizeof(block));
  block *made = &parts->blocks[parts->block_count];
  *made = (block){.style = style,
                  .label = style.label ? shortened(style.label) : NULL,
                  .x = span_empty(),
                  .y = span_empty()};
  emit(self->script, "$d%d << END\n", parts->block_count++);
  last_panel(self)->count++;
  return made;
}

static bool drawable(double value, bool logarithmic) {
  return fabs(value) < largest_drawn && (!logarithmic || value > 1 / largest_drawn);
}

static bool include_point(const figure *self, block *shown, double x, double y) {
  if (!drawable(x, last_panel(self)->x.logarithmic) ||
      !drawable(y, last_panel(self)->y.logarithmic))
    return false;
  shown->x = span_with(shown->x, x);
  shown->y = span_with(shown->y, y);
  return true;
}

void figure_curve(figure *self, pen style, size_t count, const double *x, const double *y) {
  block *made = begin_block(self, style);
  bool joined = false;
  for (size_t i = 0; i < count; i++) {
    const bool shown = include_point(self, made, x[i], y[i]);
    if (shown)
      emit(self->script, "%.12g %.12g\n", x[i], y[i]);
    else if (joined)
      emit(self->script, "\n");
    joined = shown;
  }
  emit(self->script, "END\n");
}

void figure_demote(figure *self) {
  self->parts.blocks[self->parts.block_count - 1].demoted = true;
}

void figure_boxes(figure *self, pen style, size_t count, const double (*boxes)[4]) {
  block *made = begin_block(self, style);
  made->kind = BLOCK_BOXES;
  for (size_t i = 0; i < count; i++) {
    const double *box = boxes[i];
    if (include_point(self, made, box[0], box[2]) && include_point(self, made, box[1], box[3]))
      emit(self->script, "%.12g %.12g %.12g %.12g\n", box[0], box[1], box[2], box[3]);
  }
  emit(self->script, "END\n");
}

void figure_image(figure *self, const image *shown) {
  const double *box = shown->box;
  block *made = begin_block(self, (pen){0});
  made->kind = BLOCK_IMAGE;
  made->x = (span){box[0], box[1]};
  made->y = (span){box[2], box[3]};
  panel *last = last_panel(self);
  last->colour = (caption){copy_of(shown->label), copy_of(shown->unit), shown->floor > 0};
  const double least = shown->floor > 0 ? fmax(shown->floor, 1 / largest_drawn) : -INFINITY;
  for (int i = 0; i < shown->rows * shown->columns; i++) {
    const int row = i / shown->columns;
    const double value = fmax(drawable(shown->values[i], false) ? shown->values[i] : 0, least);
    emit(self->script, "%.12g %.12g %.8g\n",
         box[0] + (box[1] - box[0]) * (i % shown->columns + 0.5) / shown->columns,
         box[2] + (box[3] - box[2]) * (row + 0.5) / shown->rows, value);
    last->values = span_with(last->values, value);
  }
  emit(self->script, "END\n");
}

static void drawing_clear(drawing *parts) {
  for (int i = 0; i < parts->block_count; i++)
    free(parts->blocks[i].label);
  for (int i = 0; i < parts->panel_count; i++) {
    const panel *shown = &parts->panels[i];
    const caption captions[] = {shown->x, shown->y, shown->colour};
    for (int k = 0; k < LENGTH(captions); k++) {
      free(captions[k].name);
      free(captions[k].unit);
    }
    free(shown->title);
  }
  free(parts->blocks);
  free(parts->panels);
  free(parts->title);
  free(parts->notice);
}

arkbolt_status figure_finish(figure *self, arkbolt_status status, arkbolt_error *error) {
  if (status == ARKBOLT_OK)
    status = page_write(self->script, &self->parts, error);
  if (status == ARKBOLT_OK)
    status = gnuplot_run(self->script, self->path, error);
  (void)fclose(self->script);
  drawing_clear(&self->parts);
  free(self);
  return status;
}
