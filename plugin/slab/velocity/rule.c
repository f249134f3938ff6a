#include "slab/velocity/rule.h"

#include "slab/velocity/nodal.h"
#include "slab/velocity/piecewise.h"
#include <math.h>

bool rule_create(Rule *rule, arkbolt_rule kind, int speeds, double v_max, Pool *pool) {
  *rule = (Rule){.kind = kind, .speeds = speeds, .width = padded(speeds)};
  const ptrdiff_t entries = rule->width * speeds;
  rule->force_on_even = pool_array(pool, (rule_is_piecewise(rule) ? 4 : 2) * entries);
  if (!rule->force_on_even)
    return false;
  rule->force_on_odd = rule->force_on_even + entries;
  if (rule_is_piecewise(rule)) {
    rule->upwind_even = rule->force_on_odd + entries;
    rule->upwind_odd = rule->upwind_even + entries;
    piecewise_fill(rule, v_max);
  } else {
    gauss_fill(rule);
  }
  for (int k = 0; k < speeds; k++) {
    rule->root_weight[k] = sqrt(rule->weight[k]);
    rule->but_first[k] = k > 0;
    rule->per_unit[k] = 1 / rule->unit[k];
    rule->per_even_unit[k] = rule->but_first[k] * rule->per_unit[k];
  }
  rule->mean_speed = rule_mean(rule, rule->speed);
  return true;
}
