/* Places a drawing's panels and legend, and writes gnuplot's commands. */
#include "command/plot/figure_parts.h"
#include "command/plot/gnuplot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Lengths are in dots: the pixels of a PNG of the default size, whose letters are 14 high. */
enum {
  PANEL_WIDTH = 400,
  PANEL_HEIGHT = 290,
  LONE_ROW_HEIGHT = 360,
  SMALLEST_PANEL = 50,
  LETTER = 9, /* the width of one */
  LINE = 20,
  Y_LABEL = 44, /* to the left of the tic labels */
  BELOW = 62,
  EDGE = 18,
  COLOUR_BAR = 105,
  LEGEND_SAMPLE = 75,
  LEGEND_BESIDE = 900, /* on a narrower page, it goes below the panels */
  X_TIC = 50,          /* the least room for a labelled tic */
  Y_TIC = 32,
  RED = 0xc00000
};

/* A size in inches is for print, where the letters are then 9 points high. */
static const double printed_dots_per_inch = 112, png_per_inch = 300, svg_per_inch = 96;
static const double pdf_dots_per_inch = 100; /* for a size in pixels */

/* A demoted curve may widen the range by this factor. */
static const double most_widening = 3;
static const double heading_line = 1.2 * LINE;
static const double x_margin = 0.03, y_margin = 0.05;

typedef struct page {
  const drawing *parts;
  FILE *script;
  int rows, entries, letters; /* those of the legend, and of its longest */
  double width, height;
  double top;         /* the room of the title and the notice */
  double left, above; /* of each panel */
  double panel_width, panel_height;
  int legend_rows;
  double legend_width, legend_height; /* one is 0: it is below, or beside */
} page;

static span joined(span first, span second) {
  return (span){fmin(first.low, second.low), fmax(first.high, second.high)};
}

static double extent(span range, bool logarithmic) {
  return logarithmic ? log(range.high) - log(range.low) : range.high - range.low;
}

static bool is_filled(const drawing *parts, const panel *shown) {
  bool filled = false;
  for (int i = shown->first; i < shown->first + shown->count; i++)
    filled = filled || parts->blocks[i].kind != BLOCK_CURVE;
  return filled;
}

static axis x_axis(const page *sheet, const panel *shown) {
  span data = span_empty();
  for (int i = shown->first; i < shown->first + shown->count; i++)
    data = joined(data, sheet->parts->blocks[i].x);
  const bool logarithmic = shown->x.logarithmic;
  const span range =
      axis_range(data, logarithmic, is_filled(sheet->parts, shown) ? 0 : x_margin, 0);
  const axis dense = axis_over(range, logarithmic, fmax(sheet->panel_width / X_TIC, 3));
  const double pitch = fmax(X_TIC, LETTER * (axis_letters(&dense) + 1));
  return axis_over(range, logarithmic, fmax(sheet->panel_width / pitch, 3));
}

static double y_room(const page *sheet) {
  return fmax(sheet->panel_height / Y_TIC, 3);
}

static axis y_axis(const page *sheet, const panel *shown) {
  span all = span_empty();
  span main = span_empty();
  for (int i = shown->first; i < shown->first + shown->count; i++) {
    const block *curve = &sheet->parts->blocks[i];
    all = joined(all, curve->y);
    main = curve->demoted ? main : joined(main, curve->y);
  }
  const bool logarithmic = shown->y.logarithmic;
  const double margin = is_filled(sheet->parts, shown) ? 0 : y_margin;
  const span whole = axis_range(all, logarithmic, margin, shown->noise);
  const span close = axis_range(main, logarithmic, margin, shown->noise);
  /* What is level already cannot be flattened. */
  const bool varies = main.high - main.low > y_margin * (close.high - close.low);
  const bool flattened =
      varies && extent(whole, logarithmic) > most_widening * extent(close, logarithmic);
  return axis_over(flattened ? close : whole, logarithmic, y_room(sheet));
}

/* The room to the right of a column's panels. */
static double right_of(const page *sheet, int column) {
  const drawing *parts = sheet->parts;
  for (int i = column; i < parts->panel_count; i += parts->columns)
    if (parts->panels[i].colour.name)
      return COLOUR_BAR;
  return EDGE;
}

/* The width of the columns before `end`. */
static double width_before(const page *sheet, int end) {
  double width = 0;
  for (int column = 0; column < end; column++)
    width += sheet->left + sheet->panel_width + right_of(sheet, column);
  return width;
}

static double row_pitch(const page *sheet) {
  return sheet->above + sheet->panel_height + BELOW;
}

static int letters_of(const char *text) {
  int count = 0;
  for (; *text; text++)
    count += (*text & 0xc0) != 0x80;
  return count;
}

static void measure_contents(page *sheet) {
  const drawing *parts = sheet->parts;
  for (int i = 0; i < parts->block_count; i++)
    if (parts->blocks[i].label) {
      sheet->entries++;
      sheet->letters = (int)fmax(sheet->letters, letters_of(parts->blocks[i].label));
    }
  sheet->left = 0;
  sheet->above = 0;
  for (int i = 0; i < parts->panel_count; i++) {
    const axis y = y_axis(sheet, &parts->panels[i]);
    sheet->left = fmax(sheet->left, Y_LABEL + LETTER * axis_letters(&y));
    sheet->above = parts->panels[i].title ? LINE + 5 : sheet->above;
  }
}

/* The bytes of a heading that fit the page's width, broken at a space. */
static size_t first_line(const page *sheet, const char *text) {
  const size_t room = (size_t)fmax(1, (sheet->width - sheet->left) / (LETTER - 1));
  size_t length = strlen(text);
  if (length <= room)
    return length;
  for (length = room; length > 0 && text[length] != ' ';)
    length--;
  return length ? length : strcspn(text + 1, " ") + 1;
}

static double heading_height(const page *sheet) {
  const char *const texts[] = {sheet->parts->title, sheet->parts->notice};
  double height = EDGE;
  for (int i = 0; i < LENGTH(texts); i++)
    for (const char *rest = texts[i]; rest && *rest;) {
      height += heading_line;
      rest += first_line(sheet, rest);
      rest += *rest == ' ';
    }
  return height;
}

static void fit_page_to_panels(page *sheet) {
  sheet->legend_rows = sheet->entries;
  sheet->legend_width = sheet->entries ? LEGEND_SAMPLE + LETTER * sheet->letters : 0;
  sheet->panel_height = fmax(sheet->panel_height, (double)LINE * sheet->entries / sheet->rows);
  sheet->width = width_before(sheet, sheet->parts->columns) + sheet->legend_width;
  sheet->top = heading_height(sheet);
  sheet->height = sheet->top + sheet->rows * row_pitch(sheet);
}

static void fit_panels_to_page(page *sheet) {
  const page_size size = sheet->parts->size;
  const double dots = size.in_inches ? printed_dots_per_inch : 1;
  sheet->width = size.width * dots;
  sheet->height = size.height * dots;
  sheet->top = heading_height(sheet);
  const double entry = LEGEND_SAMPLE + LETTER * sheet->letters;
  const bool beside =
      sheet->width >= LEGEND_BESIDE && sheet->top + LINE * sheet->entries < sheet->height;
  const double across = beside ? 1 : fmax(1, floor((sheet->width - EDGE) / entry));
  sheet->legend_rows = (int)ceil(sheet->entries / across);
  sheet->legend_width = beside && sheet->entries ? entry : 0;
  sheet->legend_height = !beside && sheet->entries ? LINE * (sheet->legend_rows + 0.3) : 0;
  const int columns = sheet->parts->columns;
  sheet->panel_width +=
      (sheet->width - sheet->legend_width - width_before(sheet, columns)) / columns;
  sheet->panel_height +=
      (sheet->height - sheet->top - sheet->legend_height) / sheet->rows - row_pitch(sheet);
}

static page page_of(FILE *script, const drawing *parts) {
  const int rows = (int)fmax(parts->rows, ceil((double)parts->panel_count / parts->columns));
  page sheet = {.parts = parts,
                .script = script,
                .rows = rows,
                .panel_width = parts->columns == 1 ? 1.6 * PANEL_WIDTH : PANEL_WIDTH,
                .panel_height = rows == 1 ? LONE_ROW_HEIGHT : PANEL_HEIGHT};
  measure_contents(&sheet);
  if (parts->size.width > 0)
    fit_panels_to_page(&sheet);
  else
    fit_page_to_panels(&sheet);
  return sheet;
}

static void write_terminal(const page *sheet) {
  const drawing *parts = sheet->parts;
  FILE *script = sheet->script;
  const bool printed = parts->size.in_inches;
  emit(script, "set encoding utf8\n");
  if (parts->format == FORMAT_PDF) {
    const double per_inch = printed ? printed_dots_per_inch : pdf_dots_per_inch;
    const double zoom = pdf_dots_per_inch / per_inch;
    emit(script, "set terminal pdfcairo size %g,%g font 'sans,%g' linewidth %g pointscale %g",
         sheet->width / per_inch, sheet->height / per_inch, 15 * zoom, 0.7 * zoom, 0.7 * zoom);
  } else if (parts->format == FORMAT_SVG) {
    const double zoom = printed ? svg_per_inch / printed_dots_per_inch : 1;
    emit(script, "set terminal svg size %.0f,%.0f font 'sans-serif,%g' linewidth %g",
         zoom * sheet->width, zoom * sheet->height, 14 * zoom, zoom);
  } else {
    const double zoom = printed ? png_per_inch / printed_dots_per_inch : 1;
    emit(script,
         "set terminal pngcairo size %.0f,%.0f font 'sans,11' fontscale %g linewidth %g "
         "pointscale %g",
         zoom * sheet->width, zoom * sheet->height, zoom, zoom, zoom);
  }
  emit(script, " background 'white'\nset palette defined (");
  for (int i = 0; i < SHADE_COUNT; i++)
    emit(script, "%s%d '#%06x'", i ? ", " : "", i, shade_at(i));
  emit(script, ")\nset grid linetype 1 linecolor rgb '#e4e4e4'\nunset key\nset clip two\n"
               "set xtics offset 0,0.2\nset multiplot\n");
}

/* A user's words, which the next plot draws. */
static void write_text(const page *sheet, const char *text, double x, double from_top,
                       unsigned colour) {
  emit(sheet->script, "set label ");
  gnuplot_quote(sheet->script, text);
  emit(sheet->script, " at screen %g, %g left textcolor rgb '#%06x' noenhanced\n", x / sheet->width,
       1 - from_top / sheet->height, colour);
}

/* Returns the height of the next line. */
static double write_lines(const page *sheet, const char *text, double from_top, unsigned colour) {
  for (const char *rest = text; rest && *rest;) {
    const size_t length = first_line(sheet, rest);
    char *line = text_format("%.*s", (int)length, rest);
    write_text(sheet, line, sheet->left, from_top, colour);
    free(line);
    from_top += heading_line;
    rest += length + (rest[length] == ' ');
  }
  return from_top;
}

static void write_heading(const page *sheet) {
  (void)write_lines(sheet, sheet->parts->notice, write_lines(sheet, sheet->parts->title, LINE, 0),
                    RED);
}

/* Labels are placed here and not by gnuplot, so that those of a column line up. */
static void write_caption(const page *sheet, const axis *scale, const caption *text,
                          const double centre[2], const char *options) {
  char *label = axis_label(scale, text->name, text->unit);
  emit(sheet->script, "set label ");
  gnuplot_quote(sheet->script, label);
  emit(sheet->script, " at screen %g, %g center %s\n", centre[0] / sheet->width,
       1 - centre[1] / sheet->height, options);
  free(label);
}

static void write_pen(FILE *script, const block *shown) {
  static const int shapes[] = {7, 5, 9, 13, 11, 6, 4, 8, 12, 10};
  const pen style = shown->style;
  if (shown->kind == BLOCK_BOXES) {
    emit(script, " with boxxyerror fillstyle solid linecolor rgb '#%06x'", style.colour);
    return;
  }
  const char *kind = style.dash < 0 ? "points" : style.marker ? "linespoints" : "lines";
  emit(script, " with %s linecolor rgb '#%06x' linewidth 2", kind, style.colour);
  if (style.dash > 0)
    emit(script, " dashtype %d", 2 + (style.dash - 1) % 4);
  if (style.marker)
    emit(script, " pointtype %d pointsize 0.8", shapes[(style.marker - 1) % LENGTH(shapes)]);
}

static void write_blocks(const page *sheet, const panel *shown) {
  FILE *script = sheet->script;
  emit(script, "set tics %s\nplot NaN notitle", is_filled(sheet->parts, shown) ? "front" : "back");
  for (int i = shown->first; i < shown->first + shown->count; i++) {
    const block *data = &sheet->parts->blocks[i];
    if (data->kind == BLOCK_IMAGE) {
      emit(script, ", $d%d with image notitle", i);
    } else if (data->x.low <= data->x.high) {
      emit(script, ", $d%d using %s notitle", i, data->kind == BLOCK_BOXES ? "1:3:1:2:3:4" : "1:2");
      write_pen(script, data);
    }
  }
  emit(script, "\nunset label\n");
}

static void write_panel(const page *sheet, int index) {
  const drawing *parts = sheet->parts;
  const panel *shown = &parts->panels[index];
  const int row = index / parts->columns;
  const double left = width_before(sheet, index % parts->columns) + sheet->left;
  const double right = left + sheet->panel_width;
  const double top = sheet->top + row * row_pitch(sheet) + sheet->above;
  const double bottom = 1 - (top + sheet->panel_height) / sheet->height;
  emit(sheet->script,
       "set lmargin at screen %g\nset rmargin at screen %g\n"
       "set tmargin at screen %g\nset bmargin at screen %g\n%s\n",
       left / sheet->width, right / sheet->width, 1 - top / sheet->height, bottom,
       is_filled(parts, shown) ? "unset grid" : "set grid");
  if (shown->title)
    write_text(sheet, shown->title, left, top - 0.7 * LINE, 0);
  const axis x = x_axis(sheet, shown);
  const axis y = y_axis(sheet, shown);
  const double middle = top + sheet->panel_height / 2;
  axis_write(sheet->script, "x", &x, sheet->panel_width / X_TIC);
  write_caption(sheet, &x, &shown->x,
                (const double[]){(left + right) / 2, top + sheet->panel_height + 2 * LINE},
                "noenhanced");
  axis_write(sheet->script, "y", &y, y_room(sheet));
  write_caption(sheet, &y, &shown->y, (const double[]){left - sheet->left + EDGE, middle},
                "rotate by 90");
  if (shown->colour.name) {
    const bool logarithmic = shown->colour.logarithmic;
    const axis colours =
        axis_over(axis_range(shown->values, logarithmic, 0, 0), logarithmic, y_room(sheet));
    axis_write(sheet->script, "cb", &colours, y_room(sheet));
    write_caption(sheet, &colours, &shown->colour,
                  (const double[]){right + COLOUR_BAR - EDGE, middle}, "rotate by 90");
    emit(sheet->script, "set colorbox user origin screen %g, %g size screen %g, %g\n",
         (right + LETTER) / sheet->width, bottom, 1.5 * LETTER / sheet->width,
         sheet->panel_height / sheet->height);
  }
  write_blocks(sheet, shown);
}

/* A panel that shows nothing but its key. */
static void write_legend(const page *sheet) {
  FILE *script = sheet->script;
  const bool beside = sheet->legend_width > 0;
  const double x = beside ? sheet->width - sheet->legend_width : EDGE;
  const double from_top = beside ? sheet->top + sheet->above : sheet->height - sheet->legend_height;
  emit(script,
       "unset border\nunset tics\nunset grid\nunset logscale\n"
       "set tmargin at screen 1\nset bmargin at screen 0\n"
       "set key at screen %g, %g left top vertical maxrows %d Left reverse samplen 3 spacing 1.1 "
       "noenhanced\nplot [0:1][0:1] NaN notitle",
       x / sheet->width, 1 - from_top / sheet->height, sheet->legend_rows);
  for (int i = 0; i < sheet->parts->block_count; i++) {
    const block *shown = &sheet->parts->blocks[i];
    if (!shown->label)
      continue;
    emit(script, ", keyentry");
    write_pen(script, shown);
    emit(script, " title ");
    gnuplot_quote(script, shown->label);
  }
  emit(script, "\n");
}

arkbolt_status page_write(FILE *script, const drawing *parts, arkbolt_error *error) {
  const page sheet = page_of(script, parts);
  if (sheet.panel_width < SMALLEST_PANEL || sheet.panel_height < SMALLEST_PANEL)
    return REFUSE(error,
                  "--size leaves no room for %d panel%s and %d lines of legend; give a larger "
                  "size, or fewer panels with --show",
                  parts->panel_count, parts->panel_count == 1 ? "" : "s", sheet.legend_rows);
  write_terminal(&sheet);
  write_heading(&sheet);
  for (int i = 0; i < parts->panel_count; i++)
    write_panel(&sheet, i);
  if (sheet.entries > 0)
    write_legend(&sheet);
  emit(script, "unset multiplot\n");
  return ARKBOLT_OK;
}
