"""The values that steer the scheduler and its strategies, each with its unit, range and meaning.

Within its range, a value can change the speed and which sound strategy answers, never a guarantee.
Constants that a proof fixes, or that matter to only one kernel or module, stand beside their code.
SATCOUNT_TUNING="name=value,..." in the environment overrides values for an experiment. All of this
is private.

A tick is about one memory access. A slice is `Prepared.time_slice`, which grows with the formula
and with the preprocessing level. A clock rate of 2 gives a group half as much time as one of 1.
"""

from __future__ import annotations

import os
from typing import NamedTuple, TypeVar

N = TypeVar("N", int, float)


class Entry(NamedTuple):
    default: float
    unit: str
    least: float
    most: float
    meaning: str


_entries: list[Entry] = []


def _(default: N, unit: str, least: float, most: float, meaning: str) -> N:
    _entries.append(Entry(default, unit, least, most, meaning))
    return default


# fmt: off
# ---- The scheduler
exact_delay = _(-300_000, "ticks", -1e7, 1e8, "where auto's exact clock starts; others start at 0")
model_exact_delay = _(-40_000_000, "ticks", -1e9, 1e8, "the same for an encoded Boolean model")
approx_exact_delay = _(2_000_000, "ticks", 0, 1e8, "the same for approx, without weights")
approx_exact_rate = _(3.0, "clock rate", 1, 100, "of approx's exact group, without weights")
bounds_delay = _(10_000_000, "ticks", -1e7, 1e12, "where the clocks of the bounds start")
bounds_rate = _(15.0, "clock rate", 1, 100, "of all strategies for bounds together")
bounds_rate_watched = _(0.85, "clock rate", 0.2, 100, "the same, once they are likely to be seen")
lower_weight = _(4.0, "shares", 1, 50, "of their time, for one with the best lower bound")
upper_weight = _(2.0, "shares", 1, 50, "for one with the best upper bound; any other has 1")
model_weight = _(16.0, "shares", 1, 100, "for the search for a first model, while none is known")
leading_margin = _(1.5, "bits", 0, 10, "a bound this close to the best does not trail")
watched_share = _(0.2, "of the timeout", 0, 1, "after this, the bounds are likely to be seen")
finishing_rate = _(1 / 6, "clock rate", 0.02, 1, "of a group that is forecast to finish soon")
stuck_rate = _(3.0, "clock rate", 1, 20, "of a group that makes no progress")
stuck_ticks = _(300_000_000, "ticks", 0, 1e11, "of its own; then it gets its full share again")
forecast_margin = _(4.0, "factor", 1, 20, "a forecast is trusted until it is this far overrun")
threads_after = _(3_000_000, "ticks", 0, 1e8, "a shorter run starts no threads")
longest_wait = _(1_000_000_000, "ticks", 0, 1e12, "of estimating, that a shared count waits for")
spread_after = _(0.01, "seconds", 0, 1, "of tasks done on the spot before workers get any")
first_step = _(20_000, "ticks", 1000, 1e6, "a kernel's first run between two pauses")
longest_step = _(20_000_000, "ticks", 1e5, 1e8, "and its longest")
# ---- Preprocessing
slice_base = _(200_000, "ticks", 2e4, 2e6, "a slice at level 0 has this...")
slice_per_literal = _(20, "ticks", 2, 200, "...and this for each literal")
level_growth = _(4.0, "factor", 2, 8, "from the slice of one level to that of the next")
stage_forecast = _(200, "ticks a literal", 0, 2000, "the expected cost of half a level")
padoa_conflicts = _(50, "conflicts", 1, 1000, "for one definability test at level 0")
padoa_slices = _(6, "slices", 0, 30, "for shrinking the support")
fruitless_share = _(0.25, "of those", 0, 1, "it stops after so long without a gain")
sweep_slices = _(24, "slices", 0, 100, "for finding units and equivalences by SAT calls")
fruitless_sweep = _(2.0, "slices", 0, 30, "that stops after so long without a gain")
addition_slices = _(1.0, "slices", 0, 16, "for replacing binary clauses by added variables")
addition_gain = _(0.75, "of the literals", 0, 1, "the search takes the result if it has no more")
elimination_slices = _(4, "slices", 1, 30, "for each round of variable elimination")
elimination_growth = _(4, "clauses a level", 0, 16, "that eliminating a variable may add")
thinning_goal = _(0.97, "share", 0.5, 1, "thinning goes on while a round leaves fewer literals")
much_smaller = _(0.8, "share", 0.3, 1, "of the literals; then a solver is rebuilt for the problem")
simplify_level = _(3, "level", 1, 5, "of the command simplify")
support_level = _(2, "level", 1, 5, "of the command support")
# ---- Exact strategies
search_slices = _(8, "slices", 1, 64, "of search at each level")
search_pilot = _(300_000, "ticks", 0, 3e6, "of search before its progress means anything")
search_start = _(20, "ticks a literal", 0, 200, "the expected cost of setting a solver up")
node_ticks = _(200, "ticks", 10, 2000, "for a node of the search, in its forecast")
search_optimism = _(1000.0, "factor", 1, 1e5, "by which a search often beats its decomposition")
good_progress = _(1 / 4, "of the tree", 0.01, 1, "beyond this a search is forecast to finish")
poor_progress = _(1 / 64, "of the tree", 0, 0.2, "below this it is stuck")
guided_after = _(500, "conflicts", 0, 1e6, "before SAT calls may prune the search")
sat_bound = _(20, "decisions an entry", 1, 1e4, "beyond this, the search is mostly refuting")
small_formula = _(6000, "literals", 0, 1e5, "a smaller one is decomposed before any search")
dense_width = _(0.42, "of the variables", 0, 1, "a wider tree only breaks ties in the search")
decomposition_share = _(1 / 3, "slices", 0, 4, "for improving the decomposition at each level")
elimination_cost_limit = _(24, "slices", 0, 200, "bucket elimination runs if it costs no more")
widest_elimination = _(28, "variables", 0, 30, "of a decomposition that tables are considered for")
conditioning_slices = _(12, "slices", 0, 200, "of recursive conditioning at each level")
conditioning_hits = _(0.1, "a decision", 0, 2, "with fewer in its cache, it is unpromising")
conditioning_width = _(0.47, "of the variables", 0, 1, "so it is with a wider tree")
unpromising_share = _(1 / 36, "of its slices", 0, 1, "which it then gets")
narrow_tree = _(40.0, "bits", 0, 100, "a tree that costs more gets a third of those slices")
useless_tree = _(60.0, "bits", 0, 200, "beside a tree that costs more, the input's order is tried")
conditioning_memory = _(0.6, "of the memory", 0.1, 0.9, "it gives up before the process has more")
long_clause = _(5, "literals", 3, 20, "from which inclusion and exclusion replace a clause")
narrower_share = _(0.75, "of the bits", 0, 2, "of the usual tree's cost, that they must stay below")
truth_table_vars = _(12, "variables", 0, 14, "a component with no more gets a truth table")
enumeration_cost_limit = _(16, "slices", 0, 200,
    "an enumeration over the support runs if it costs no more")
enumeration_speed = _(16, "literals a tick", 1, 100,
    "for a batch of the enumeration, in its forecast")
bdd_slices = _(1.0, "slices", 0, 16, "for decision diagrams at each level")
bdd_progress = _(0.7, "of the variables", 0, 1, "with fewer quantified, they get a quarter")
bdd_sweeps = _(30, "sweeps", 0, 100, "for the diagrams' variable order")
bit_search_pilot = _(1.0, "slices", 0, 16, "for the forecast of the bit-parallel search")
bit_search_cost_limit = _(48, "slices", 0, 500, "the bit-parallel search runs if it costs no more")
widest_bit_search = _(1000, "variables", 0, 5000,
    "of a support that the bit-parallel search is tried on")
cache_share = _(0.92, "of the memory", 0.1, 0.95, "the cache shrinks before the process has more")
part_memory = _(256 << 20, "bytes", 1 << 20, 1 << 32, "sizes the cache of a subproblem's count")
fraction_bits = _(6000, "bits", 0, 1e5, "weights up to this size in all are counted exactly")
fraction_bit_edges = _(20_000_000, "bits", 0, 1e9, "the same times the edges, on a circuit")
note_interval = _(100, "ticks a variable", 1, 1e4, "between two reports of the search's bounds")
small_dnf = _(5000, "literals", 0, 1e5, "auto first tries to count a smaller DNF exactly")
compile_slices = _(30, "slices", 1, 200, "of compiling that a Counter adds to each count")
compile_counts = _(40, "counts", 2, 200, "after which a Counter gives compiling up")
network_ticks = _(4_000_000_000, "ticks", 0, 1e11, "a network that costs more becomes a formula")
network_first_ticks = _(100_000_000, "ticks", 0, 1e10, "a longer elimination races the estimators")
network_planning = _(0.1, "of its ticks", 0, 1, "for the last attempt at a better order")
recovery_slices = _(1, "slices", 0, 64, "for finding the constraints that clauses encode")
matching_slices = _(8, "slices", 0, 64, "the same for Bregman's bound, which has only one try")
recovery_ticks = _(100, "ticks a literal", 0, 1000, "that waits until a slice is so long")
longest_recovery = _(20, "times that", 1, 1e4, "a look with a longer slice is the last one")
structured_share = _(0.5, "of the choices", 0, 1,
    "must be in such constraints, or they are not used")
layered_share = _(1 / 48, "of its cost limit", 0, 1, "a layered diagram gets whatever its forecast")
hopeless_layers = _(1e9, "cost limits", 1, 1e30, "with a higher forecast it gets an eighth of that")
layered_cost_limit = _(48, "slices", 0, 500, "it goes on if it costs no more")
layered_first_ticks = _(200_000_000, "ticks", 0, 1e10, "the same before a model has been encoded")
rival_order_share = _(1 / 6, "share", 0, 1, "of the ticks of the likeliest order, for each other")
gate_first_ticks = _(60_000_000, "ticks", 0, 1e10, "for the BDDs of gates, before they are encoded")
gate_slices = _(24, "slices", 0, 200, "for those BDDs at each level")
gate_rival_share = _(0.1, "share", 0, 1, "of the ticks of their leading order, for each other")
# ---- Long counts
shared_after = _(60_000_000, "ticks", 0, 1e9, "of exact work before it is shared and checkpointed")
shared_step = _(3_000_000, "ticks", 1, 1e8, "of a search between two exchanges with the others")
confirm_share = _(0.05, "of its ticks", 0, 1e6, "for showing that a search's entries may be shared")
shared_entry_work = _(2000, "ticks", 1, 1e9, "a cache entry that was less work is not shared")
shared_entries_bytes = _(32 << 20, "bytes", 1, 1 << 30,
    "of entries are kept for searches that join later")
task_entries_bytes = _(4 << 20, "bytes", 1, 1 << 30, "of entries travel with one task")
spare_parts = _(2, "parts", 1, 64, "wait for each thread or worker")
handed_ticks = _(1_000_000, "ticks", 0, 1e9, "a component is shared out once it has had so many")
kept_parts = _(48, "parts", 0, 1000, "may be open in a checkpoint, beside those for workers")
kept_ticks = _(20_000_000, "ticks", 0, 1e9, "a component gets into it once it has had so many")
bounds_task = _(20_000_000, "ticks", 1000, 1e10, "at least, in a worker's task for bounds")
task_seconds = _(0.4, "seconds", 0, 60, "of search in a worker's task, unless parts are scarce")
worker_memory_share = _(0.65, "of its limit", 0.1, 0.8, "a worker's cache shrinks at this size")
checkpoint_seconds = _(0.25, "seconds", 0.001, 600, "at least between two writes of a checkpoint")
checkpoint_share = _(0.04, "of the time", 0.001, 1, "that a kill loses, and that writing takes")
# ---- Estimators
estimate_cost_limit = _(16, "slices", 2, 200, "an estimator runs if it costs no more")
halfway_cost_limit = _(6, "slices", 0, 100, "the same, halfway between two levels")
settled_cost_limit = _(256, "slices", 2, 2000,
    "the same for hashing, if the support will not shrink")
sampling_pilot_hits = _(8, "models", 1, 50, "that end the pilot of sampling")
expensive_hit = _(2000, "ticks", 0, 1e5, "if a model costs more, sampling takes half as many")
enumerate_instead = _(100_000, "ticks", 0, 1e6,
    "sampling tries every assignment if that costs less")
interim_after = _(10_000_000, "ticks", 0, 1e9, "a longer sampling run reports bounds on its way")
hashing_pilot_after = _(2_000_000, "ticks", 0, 1e8, "if sampling costs less, hashing is not tried")
hashing_pilot_models = _(30, "models", 3, 300, "of a round cost as much as the pilot of hashing")
widest_hash = _(16_000, "variables", 100, 1e5, "dense rows take memory in the square of this")
subtasks_after = _(20_000_000, "ticks", 0, 1e9,
    "more expensive hashing offers its rounds to idle threads")
rounds_per_subtask = _(3, "rounds", 1, 10, "they share a solver, whose first round costs double")
cell_winner_share = _(6.0, "factor", 1, 50,
    "more time for the enumeration or the search, if it won last")
chain_rounding = _(0.25, "of epsilon", 0.01, 0.9, "that chains spend on rounding the weights")
# ---- Samples and marginals
sampler_cost_limit = _(64, "slices", 2, 2000, "a sampler runs if all its samples cost no more")
planned_samples = _(10_000, "samples", 1, 1e9, "more are planned for as if so many, to start soon")
listing_slices = _(0.5, "slices", 0.1, 16, "for listing all the models, at each level")
unigen_level = _(2, "level", 0, 4, "from which samples by hashing are piloted")
shared_batch = _(3_000_000, "edges", 0, 1e10, "times rows; more get threads in `log_count`")
batch_ticks = _(20_000_000, "ticks", 1, 1e9, "that a batch of samples should take at most")
marginals_head_start = _(30_000_000, "ticks", 0, 1e10, "of compiling before sampling starts too")
marginals_wait = _(1_500_000_000, "ticks", 0, 1e12, "of compiling before an estimate will do")
# ---- The best choice
choice_head_start = _(100_000_000, "ticks", 0, 1e10, "of exact work before the estimator starts")
proposal_slices = _(8.0, "slices", 0.1, 64, "for proposing and counting choices at each level")
choice_slices = _(8.0, "slices", 1, 64, "for the estimator at each level")
choice_ticks = _(100_000, "ticks", 0, 1e6, "that Python takes to set up the count of one choice")
table_passes = _(4, "passes", 1, 50, "that the mini-buckets for a choice can afford")
table_slices = _(4.0, "slices", 0.1, 64, "for those mini-buckets")
annealing_slices = _(1.0, "slices", 0, 16, "for local search on a network's tables")
and_or_slices = _(4.0, "slices", 0.1, 64, "for the AND/OR search")
# ---- Covering samples
cover_bound_share = _(0.15, "share", 0, 1, "of the ticks for shrinking, that the lower bound gets")
cover_ticks = _(60_000_000, "ticks", 0, 1e10, "without a gain, at least, before it ends unasked")
# ---- Bounds, and the methods of the papers
relax_level = _(2, "level", 0, 4, "from which importance sampling is piloted")
relax_slices = _(2.0, "slices", 0.1, 16, "for its mini-buckets at each level")
relax_passes = _(8, "passes", 1, 50, "that mini-buckets of the chosen width can afford")
widest_relaxation = _(28, "variables", 6, 28, "in a table of mini-buckets, unless the user says")
relax_draws = _(0.3, "share", 0.05, 2, "of the mini-buckets' ticks, for the draws that follow")
hopeless_gap = _(60, "bits", 10, 1000, "a looser relaxation gets a fifth of the slices")
hopeless_matchings = _(24, "bits", 1, 60, "draws so far below Bregman's bound give no estimate")
rare_chance = _(0.2, "chance", 0, 0.5, "a value that is no likelier can be in a core of the strata")
strata_slices = _(0.5, "slices", 0, 16, "for splitting the strata at each level")
beam_slices = _(8.0, "slices", 0, 64, "for the beam of a graph's sweep at each level")
draws_batch = _(30_000_000, "ticks", 1, 1e10, "of importance draws that one thread takes at a time")
effective_draws = _(100, "draws", 1, 1000, "that an importance estimate takes, for accuracy")
agreement_error = _(2.0, "bits", 0, 10, "of a noisy guess that another estimator repeats")
steady_trials = _(16, "trials", 1, 100, "trials get longer once so many fit into the time so far")
erratic_trials = _(2.5, "trials", 1, 100, "the same, while they disagree")
erratic_gap = _(2.5, "bits", 0, 20, "between two trials that disagree")
round_growth = _(2.0, "factor", 1.2, 8, "from the ticks of one round of bounds to the next")
leaf_ticks = _(300_000, "ticks", 100, 1e7, "that an exact leaf should take at first")
narrow_enough = _(2.0, "bits", 0.1, 10, "auto stops working on an interval this narrow")
epoch_ticks = _(100_000, "ticks", 1000, 1e6, "for a random cell in the first epoch")
epoch_cell_limit = _(8, "models", 1, 64, "that are counted in a cell for a lower bound")
epoch_degree = _(3, "rows", 1, 9, "for each variable, in such a cell")
level_pilot_trials = _(2, "cells", 1, 8, "at each level that a pilot tries")
hybrid_cell_bits = _(8, "bits", 1, 20, "log2 of the models in a cell of mbound --hybrid")
residual_shrink = _(0.75, "share", 0.3, 0.95, "of the variables, for a trial's next exact attempt")
variables_per_split = _(100, "variables", 2, 1000, "a trial takes one more decision at a time")
belief_sweeps = _(1000, "sweeps", 1, 1e4, "at most, for bethe")
longest_code = _(1024, "variables", 0, 4096, "a longer code's distance is left to the solver")
# fmt: on

_names = [name for name, value in globals().items() if type(value) in (int, float)]
TABLE = dict(zip(_names, _entries, strict=True))


def override(name: str, value: float | str) -> None:
    entry = TABLE[name]
    if not entry.least <= float(value) <= entry.most:
        raise ValueError(f"{name} must be from {entry.least:g} to {entry.most:g} {entry.unit}")
    globals()[name] = type(entry.default)(float(value))


for _setting in filter(None, os.environ.get("SATCOUNT_TUNING", "").split(",")):
    override(*_setting.split("="))
