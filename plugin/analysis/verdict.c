#include "analysis/verdict.h"

#include "analysis/steps.h"

static bool has_every_part(const Estimate *estimate) {
  for (int part = 0; part < estimate->part_count; part++)
    if (isnan(errors_worst(estimate->parts[part])))
      return false;
  return true;
}

const char *verdict_unmeasured(const Candidate *result) {
  if (result->estimate.failure.code)
    return "a solve on finer grids failed";
  if (result->pass.is_resumed && has_every_part(&result->estimate))
    return "the run that this one continues has no estimate";
  return named_mesh_key(&result->pass) ? "measuring would take more work than the run"
                                       : "measuring would take more work than grid.budget allows";
}

static Sentence describe_unknown(const Candidate *result) {
  const char *reason = verdict_unmeasured(result), *named = named_mesh_key(&result->pass);
  if (result->estimate.failure.code)
    return sentence("the error is not known, because %s (%.300s); name other grids", reason,
                    result->estimate.failure.message);
  if (result->pass.is_resumed)
    return sentence("the error is not known, because %s; run from the start", reason);
  return sentence(
      "the error is not known, because %s. Compare with a run on other grids, or %s%s%s", reason,
      named ? "allow more with " : "raise it", named ? named : "", named ? " = auto" : "");
}

/* Such as "0.01 in the density and 0.02 in the flux". */
static Sentence list_errors(const TraceLayout *layout, Errors errors, double tolerance) {
  Sentence list = {""};
  for (int field = 0; field < layout->field_count; field++)
    if (layout->fields[field].norm != NORM_NONE &&
        (layout->fields[field].centring != WEIGHTED_MEANS || errors.of[field] > tolerance))
      list = sentence("%.400s%s%.2g in the %s", list.text, field ? " and " : "", errors.of[field],
                      layout->fields[field].name);
  return list;
}

Sentence verdict_miss(const Task *task, const Candidate *result) {
  const Pass *run = &result->pass;
  const Estimate *estimate = &result->estimate;
  const Errors known = estimate_known(estimate);
  if (!(errors_worst(known) > task->options.tolerance))
    return describe_unknown(result);
  const Sentence remedy =
      estimate->flux_is_noise
          ? sentence("round-off is to blame, as the flux is so small beside the density; no grid "
                     "helps, so raise grid.tolerance or the drive")
          : axis_at(run->refinement, estimate_culprit(estimate))->remedy(&run->subject);
  return sentence(
      "the error is %s %.200s, over grid.tolerance = %g; %.250s%s%s",
      estimate_is_whole(estimate) ? "about" : "at least",
      list_errors(&run->layout, estimate_shown(estimate, known), task->options.tolerance).text,
      task->options.tolerance, remedy.text,
      task->is_cut_short ? ". The search reached grid.budget" : "",
      run->is_resumed ? ". A restart keeps the old grids, so run from the start" : "");
}
