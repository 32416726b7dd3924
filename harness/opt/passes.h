/* The passes, one to a file. pipeline.c gives their order. */
#ifndef OPT_PASSES_H
#define OPT_PASSES_H

#include "ir/clocks.h"
#include "ir/rules.h"

/* Rules, which passes give to their builders. */
Rule mux_rule, words_rule;

/* implies.c: what a one-bit value must be, given the first `count` of a list of facts. */
typedef enum { NO, YES, UNKNOWN } Answer;
Answer implies(const Node *nodes, const Fact *facts, uint32_t count, Ref question);

/* inline.c: replaces the instances in `module` by their contents, at every depth. If it has the
 * top's Owner, the instances of repeated modules become owners. */
bool inline_instances(Module *module, Error *error);

/* events.c: turns a flat module into one whose effects all take place once a cycle, with no clock
 * operands, no OP_ASYNC, and no clocks among its inputs. If `clocking` names no clocks, they are
 * found. */
bool resolve_clocks(Module *module, Clocking *clocking, Error *error);

/* expose.c: comes after resolve_clocks(), and turns tasks into hidden outputs. */
void expose_tasks(Module *module);

/* Each of these comes after resolve_clocks(), and keeps every output the same in every cycle. */
void fold_constants(Module *module);
void share_duplicates(Module *module);
void remove_dead(Module *module);
void narrow_widths(Module *module);
void tidy_slices(Module *module);
void shift_picks(Module *module);
void simplify_muxes(Module *module);
void prune_muxes(Module *module);
void join_memories(Module *module);
void merge_writes(Module *module);
void unpack_memories(Module *module);
/* ... as long as the inputs keep to their roles. */
void drop_resets(Module *module);

/* dead.c: by node, whether an effect that is observed needs it, or one of `also`. */
bool *find_live(Arena *arena, const Module *module, Op also);
/* Drops the nodes that are not marked, which none that is may use. */
void keep_only(Module *module, bool *is_kept);

/* lower.c: to bits and words. */
bool lower_module(Module *module, Error *error);
/* signs.c, words.c, select.c: for a lowered module. */
void extend_registers(Module *module);
void simplify_words(Module *module);
void select_operations(Module *module);
/* Leaves the plain gates among which branches are found. */
void select_word_operations(Module *module);

/* batch.c: fills an empty module with several cycles of a lowered one. */
void unroll_cycles(Module *batch, const Module *module, uint32_t cycles);

#endif
