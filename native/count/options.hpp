// The techniques of the exact counter. The classic counters are settings of these.
#pragma once

#include <cstdint>

namespace satcount {

enum class KeyKind {
  none,     // no cache
  hash,     // 128 bits, which can collide
  clauses,  // exact: every literal of every clause
  compact,  // exact: the numbers of the variables and of the long clauses
};

enum class Lookahead { none, failed_literals, hyper_binary };

struct CountOptions {
  bool components = true;
  bool learning = true;
  KeyKind keys = KeyKind::hash;
  bool activity = true;            // VSADS, rather than occurrences alone
  bool constrained_first = false;  // the order of sibling components; else the smallest first
  bool check_first = false;        // every component is shown satisfiable before any is counted
  bool sat_calls = true;           // for a component without a support variable
  bool dead_variables = false;     // are dropped; needs `sat_calls`, and keys that are not compact
  uint64_t guided_after = UINT64_MAX;  // so many conflicts, SAT calls may prune the search
  uint32_t table_vars = 12;  // a component of at most so many variables gets a truth table
  Lookahead lookahead = Lookahead::none;
  uint64_t cache_bytes = uint64_t{1} << 30;
  uint64_t seed = 0;
};

struct CountStatistics {
  uint64_t decisions = 0, conflicts = 0, learnt = 0, splits = 0;
  uint64_t cache_lookups = 0, cache_hits = 0, cache_entries = 0, evictions = 0, key_bytes = 0;
  uint64_t sat_calls = 0, tables = 0, failed_literals = 0, equalities = 0;
};

}  // namespace satcount
