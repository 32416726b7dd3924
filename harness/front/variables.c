/* What a running process has assigned. A variable is cut into cells, and each cell has two slots:
 * one for blocking assignments, which later reads see, and one for nonblocking ones. A slot holds
 * the pieces that have been assigned, in order.
 *
 * An arm of a branch runs in a frame of its own, and its changes are then taken back. merge_arms()
 * visits only the slots that some arm changed, so a branch costs what its arms do. */
#include "front/lower.h"

#include <string.h>

enum { CELL_BITS = 128, MOST_IDLE_ARMS = 8, FEWEST_TABLE_ROWS = 16, SPARSEST_TABLE = 4 };

typedef struct Pieces {
    uint32_t frame; /* the only one that may edit them */
    LIST(Piece) list;
} Pieces;

typedef struct Link {
    uint32_t arm;
    const Pieces *pieces;
    struct Link *next;
} Link;

typedef struct Slot {
    Pieces *pieces;
    Signal *signal;
    Timing timing;
    Link *arms; /* that have changed it, while they are visited */
} Slot;

static uint32_t cell_width(const Signal *signal)
{
    bool is_cut = signal->is_written_in_parts || has_flag(signal, IS_AUTOMATIC);
    return is_cut ? MIN(CELL_BITS, signal->row_width) : signal->row_width;
}

/* The slot for a bit, and how many bits from there on are in its cell. */
static Slot *slot_at(Lowering *l, Signal *signal, uint32_t bit, Timing timing, uint32_t *room)
{
    uint32_t size = cell_width(signal), in_row = (signal->row_width + size - 1) / size;
    uint32_t offset = bit % signal->row_width;
    *room = MIN(size - offset % size, signal->row_width - offset);
    if (!signal->slots)
        signal->slots = NEW(&l->arena, Slot, (size_t)2 * in_row * signal->rows);
    Slot *slot = &signal->slots[2 * (bit / signal->row_width * in_row + offset / size) + timing];
    slot->signal = signal;
    slot->timing = timing;
    return slot;
}

static uint32_t end_of(const Piece *piece)
{
    return piece->low + piece->value.width;
}

/* The place of the first piece that ends above the bit. */
static uint32_t search(const Pieces *pieces, uint32_t bit)
{
    uint32_t low = 0, high = pieces->list.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (end_of(&pieces->list.at[middle]) > bit)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* The piece that holds the bit, or NULL. Lowers `*end` to where that answer changes. */
static const Piece *piece_at(const Pieces *pieces, uint32_t bit, uint32_t *end)
{
    uint32_t i = pieces ? search(pieces, bit) : 0;
    if (!pieces || i == pieces->list.count)
        return NULL;
    const Piece *piece = &pieces->list.at[i];
    *end = MIN(*end, piece->low > bit ? piece->low : end_of(piece));
    return piece->low > bit ? NULL : piece;
}

static Piece cut(Lowering *l, const Piece *piece, uint32_t low, uint32_t end)
{
    return (Piece){part(l, piece->value, low - piece->low, end - low), piece->when, low};
}

static Pieces *own_pieces(Lowering *l, Slot *slot)
{
    Pieces *old = slot->pieces;
    if (old && old->frame == l->frame)
        return old;
    PUSH(&l->scratch, l->undo, (Change){slot, old});
    Pieces *copy = NEW(&l->scratch, Pieces, 1);
    copy->frame = l->frame;
    copy->list.count = old ? old->list.count : 0;
    copy->list.capacity = copy->list.count + 1;
    copy->list.at = NEW(&l->scratch, Piece, copy->list.capacity);
    if (old)
        memcpy(copy->list.at, old->list.at, old->list.count * sizeof(Piece));
    return slot->pieces = copy;
}

static void put_piece(Lowering *l, Slot *slot, Piece piece)
{
    Pieces *pieces = own_pieces(l, slot);
    uint32_t first = search(pieces, piece.low), last = first, old_count = pieces->list.count;
    while (last < old_count && pieces->list.at[last].low < end_of(&piece))
        last++;
    Piece fresh[3];
    uint32_t count = 0;
    const Piece *old = pieces->list.at;
    if (first < last && old[first].low < piece.low)
        fresh[count++] = cut(l, &old[first], old[first].low, piece.low);
    fresh[count++] = piece;
    if (first < last && end_of(&old[last - 1]) > end_of(&piece))
        fresh[count++] = cut(l, &old[last - 1], end_of(&piece), end_of(&old[last - 1]));
    for (uint32_t i = last - first; i < count; i++)
        PUSH(&l->scratch, pieces->list, piece);
    Piece *list = pieces->list.at;
    memmove(list + first + count, list + last, (old_count - last) * sizeof(Piece));
    memcpy(list + first, fresh, count * sizeof(Piece));
    pieces->list.count = old_count - (last - first) + count;
}

/* The bits as they are before the process. */
static Term outside(Lowering *l, Signal *signal, uint32_t low, uint32_t width)
{
    if (has_flag(signal, IS_AUTOMATIC))
        return integer(l, width, 0);
    return as_term(l, read_signal(l, signal, low, width));
}

/* Whether bits that an arm leaves alone can simply be given their value from outside. That makes
 * the plainest logic, but it would hide a latch and make a temporary look like shared state. */
static bool holds_at_once(const Lowering *l, const Signal *signal, Timing timing)
{
    if (has_flag(signal, IS_AUTOMATIC))
        return true;
    if (l->context != IN_CLOCKED || has_flag(signal, IS_LOCAL))
        return false;
    return timing == NONBLOCKING ? !signal->has_blocking : signal->writers == 1;
}

static bool is_certain(Lowering *l, const Piece *piece)
{
    return is_true(piece->when) || is_never(l, both(l, l->path, invert(l, piece->when)), false);
}

/* False if some of the bits are needed from outside, and may not be taken from there. */
static bool gather(Lowering *l, Signal *signal, uint32_t low, Timing timing, bool may_be_outside,
                   Term *value)
{
    Terms parts = {0};
    uint32_t high = low + value->width, unassigned = low;
    for (uint32_t bit = low, room, end; bit < high; bit = end) {
        const Slot *slot = slot_at(l, signal, bit, timing, &room);
        end = MIN(high, bit + room);
        const Piece *piece = piece_at(slot->pieces, bit, &end);
        bool is_whole = piece && is_certain(l, piece);
        if (!is_whole && !may_be_outside)
            return false;
        if (!piece)
            continue;
        Term own = cut(l, piece, bit, end).value;
        if (!is_whole)
            own = choose(l, piece->when, own, outside(l, signal, bit, end - bit));
        if (own.width == value->width) {
            *value = own;
            return true;
        }
        if (unassigned < bit)
            PUSH(&l->scratch, parts, outside(l, signal, unassigned, bit - unassigned));
        PUSH(&l->scratch, parts, own);
        unassigned = end;
    }
    if (unassigned < high)
        PUSH(&l->scratch, parts, outside(l, signal, unassigned, high - unassigned));
    *value = combine(l, parts.at, parts.count);
    return true;
}

static Term row_address(Lowering *l, const Signal *signal, uint32_t bit)
{
    return integer(l, MAX(1, bit_length(signal->rows - 1)), row_of(signal, bit));
}

Term read_bits(Lowering *l, Signal *signal, uint32_t low, uint32_t width)
{
    Term value = {.width = width};
    if (has_failed(l))
        return integer(l, width, 0);
    if (l->context == IN_INITIAL || has_flag(signal, IS_TABLE))
        return read_start(l, signal, low, width);
    if (signal->is_memory) {
        Terms parts = {0};
        for (uint32_t bit = low, size; bit < low + width; bit += size) {
            uint32_t offset = bit % signal->row_width;
            size = MIN(signal->row_width - offset, low + width - bit);
            Term row = read_memory(l, signal, row_address(l, signal, bit));
            PUSH(&l->scratch, parts, part(l, row, offset, size));
        }
        return combine(l, parts.at, parts.count);
    }
    if (!signal->slots)
        return outside(l, signal, low, width);
    gather(l, signal, low, BLOCKING, true, &value);
    return value;
}

bool pending_bits(Lowering *l, Signal *signal, uint32_t low, Timing timing, Term *value)
{
    return !has_failed(l) && !signal->is_memory && timing != CONTINUOUS &&
           gather(l, signal, low, timing, holds_at_once(l, signal, timing), value);
}

/* Writes as much of the value as fits in one cell or row, and says how much that was. */
static uint32_t write_cell(Lowering *l, Signal *signal, uint32_t low, Term value, uint32_t done,
                           Timing timing)
{
    uint32_t bit = low + done, offset = bit % signal->row_width, room = signal->row_width - offset;
    Slot *slot = signal->is_memory ? NULL : slot_at(l, signal, bit, timing, &room);
    value = part(l, value, done, MIN(room, value.width - done));
    if (slot) {
        put_piece(l, slot, (Piece){value, TRUE_TERM, bit});
        return value.width;
    }
    Term below = integer(l, offset, 0), above = integer(l, room - value.width, 0);
    Term mask = combine(l, TERMS(below, filled(l, value.width, true), above));
    write_memory(l, signal, row_address(l, signal, bit), combine(l, TERMS(below, value, above)),
                 mask, timing);
    return value.width;
}

void write_bits(Lowering *l, Signal *signal, uint32_t low, Term value, Timing timing)
{
    if (has_failed(l))
        return;
    const Node *whole = value.ref == NONE ? NULL : match(&l->b, value.ref, OP_CONCAT);
    if (l->context == IN_INITIAL && timing == NONBLOCKING && !l->last_wait) {
        PUSH(&l->scratch, l->row_writes,
             (RowWrite){.signal = signal, .address = integer(l, WORD_BITS, low), .data = value});
    } else if (l->context == IN_INITIAL) {
        write_start(l, signal, low, value);
    } else if (timing == CONTINUOUS) {
        add_driver(l, signal, low, value);
    } else if (whole && value.width > signal->row_width && whole->count > MOST_IDLE_ARMS) {
        /* Slicing it for each row would take the square of its length. */
        for (uint32_t i = 0; i < whole->count; low += width_of(&l->b, whole->arg[i++]))
            write_bits(l, signal, low, as_term(l, whole->arg[i]), timing);
    } else {
        for (uint32_t done = 0; done < value.width;)
            done += write_cell(l, signal, low, value, done, timing);
    }
}

/* A read sees the blocking writes of its process. */
Term read_memory(Lowering *l, Signal *signal, Term address)
{
    signal->is_read = true;
    uint32_t memory = memory_of(l, signal);
    Term value = as_term(l, read_row(&l->b, memory, as_ref(l, address)));
    for (uint32_t i = 0; signal->has_blocking && i < l->row_writes.count; i++) {
        RowWrite w = l->row_writes.at[i];
        if (w.signal != signal || w.timing != BLOCKING)
            continue;
        uint32_t width = MAX(MAX(address.width, w.address.width), bit_length(signal->rows));
        Term row = extend(l, address, width, false);
        Term hit = both(l, w.enable, apply(l, OP_EQ, row, extend(l, w.address, width, false)));
        hit = both(l, hit, apply(l, OP_LTU, row, integer(l, width, signal->rows)));
        Term kept = apply(l, OP_AND, value, invert(l, w.mask));
        value = choose(l, hit, apply(l, OP_OR, kept, apply(l, OP_AND, w.data, w.mask)), value);
    }
    return value;
}

void write_memory(Lowering *l, Signal *signal, Term address, Term data, Term mask, Timing timing)
{
    bool is_in_reset = false;
    for (uint32_t i = 0; i < l->assumed.count; i++)
        is_in_reset |= l->assumed.at[i].is_active;
    bool is_logic = l->context != IN_CLOCKED && is_constant(l, address);
    if (is_logic || is_in_reset || timing == CONTINUOUS)
        learn(l, signal->variable);
    else
        PUSH(&l->scratch, l->row_writes,
             (RowWrite){signal, address, data, mask, l->path, timing, l->b.where});
}

static void open_frame(Lowering *l, Term condition)
{
    PUSH(&l->scratch, l->frames,
         (Frame){condition, l->path, l->undo.count, l->frame, l->statement});
    l->frame = ++l->frame_count;
    l->path = both(l, l->path, condition);
}

static void close_frame(Lowering *l, Arm *arm)
{
    Frame frame = l->frames.at[--l->frames.count];
    arm->count = l->undo.count - frame.first_change;
    Change *changes = NEW(&l->scratch, Change, arm->count);
    for (uint32_t i = 0; i < arm->count; i++) {
        Change old = l->undo.at[frame.first_change + i];
        changes[i] = (Change){old.slot, old.slot->pieces};
        old.slot->pieces = old.pieces;
    }
    arm->changes = changes;
    l->undo.count = frame.first_change;
    l->frame = frame.outer_frame;
    l->path = frame.outer_path;
}

Branch start_branch(const Ast *source)
{
    return (Branch){.any = FALSE_TERM, .source = source};
}

bool open_arm(Lowering *l, Branch *branch, Term condition)
{
    Term taken = condition;
    if (!branch->is_parallel || is_true(condition))
        taken = both(l, invert(l, branch->any), condition);
    if (is_false(taken) || has_failed(l))
        return false;
    branch->any = either(l, branch->any, condition);
    PUSH(&l->scratch, branch->arms,
         (Arm){.condition = is_true(branch->any) ? TRUE_TERM : condition, .taken = taken});
    open_frame(l, taken);
    return true;
}

void close_arm(Lowering *l, Branch *branch)
{
    close_frame(l, &branch->arms.at[branch->arms.count - 1]);
}

void guard(Lowering *l, Term condition)
{
    open_frame(l, condition);
}

void release_guards(Lowering *l, uint32_t count)
{
    while (l->frames.count > count) {
        const Frame *frame = &l->frames.at[l->frames.count - 1];
        Arm arm = {.condition = frame->condition, .taken = frame->condition};
        Branch branch = {.arms = {&arm, 1, 1}, .any = arm.taken, .source = frame->source};
        close_frame(l, &arm);
        merge_arms(l, &branch);
    }
}

void apply_nonblocking(Lowering *l)
{
    uint32_t frames = l->frames.count, end = l->undo.count;
    for (uint32_t i = l->frames.at[frames - 1].first_change; i < end; i++) {
        const Slot *slot = l->undo.at[i].slot;
        for (uint32_t j = 0; slot->timing == NONBLOCKING && j < slot->pieces->list.count; j++) {
            Piece piece = slot->pieces->list.at[j];
            if (!is_true(piece.when))
                guard(l, piece.when);
            write_bits(l, slot->signal, piece.low, piece.value, BLOCKING);
            release_guards(l, frames);
        }
    }
}

typedef void SlotVisit(Lowering *l, const Branch *branch, Slot *slot, const Interval *interval,
                       void *context);

static void visit_slot(Lowering *l, const Branch *branch, Slot *slot, SlotVisit *visit,
                       void *context)
{
    uint32_t low = UINT32_MAX, high = 0, count = 0;
    for (const Link *link = slot->arms; link; link = link->next) {
        low = MIN(low, link->pieces->list.at[0].low);
        high = MAX(high, end_of(&link->pieces->list.at[link->pieces->list.count - 1]));
        count++;
    }
    Assignment *found = NEW(&l->scratch, Assignment, count);
    for (uint32_t end = high; low < high; low = end, end = high) {
        const Piece *old = piece_at(slot->pieces, low, &end);
        for (const Link *link = slot->arms; link; link = link->next)
            piece_at(link->pieces, low, &end);
        Piece before = old ? cut(l, old, low, end) : (Piece){0};
        Interval interval = {slot->signal, low, end - low, found, 0};
        for (const Link *link = slot->arms; link; link = link->next) {
            const Piece *piece = piece_at(link->pieces, low, &end);
            Piece own = piece ? cut(l, piece, low, end) : before;
            if (!is_same(own.value, before.value) || !is_same(own.when, before.when))
                found[interval.count++] = (Assignment){link->arm, own};
        }
        if (interval.count)
            visit(l, branch, slot, &interval, context);
    }
}

static void visit_changes(Lowering *l, const Branch *branch, SlotVisit *visit, void *context)
{
    for (uint32_t i = branch->arms.count; i--;) {
        const Arm *arm = &branch->arms.at[i];
        Link *links = NEW(&l->scratch, Link, arm->count);
        for (uint32_t j = 0; j < arm->count; j++) {
            links[j] = (Link){i, arm->changes[j].pieces, arm->changes[j].slot->arms};
            arm->changes[j].slot->arms = &links[j];
        }
    }
    for (uint32_t i = 0; i < branch->arms.count; i++) {
        for (uint32_t j = 0; j < branch->arms.at[i].count; j++) {
            Slot *slot = branch->arms.at[i].changes[j].slot;
            const Signal *signal = slot->signal;
            bool has_returned = has_flag(signal, IS_AUTOMATIC) && signal->unit > l->call_depth;
            if (slot->arms && !has_returned && !has_failed(l))
                visit_slot(l, branch, slot, visit, context);
            slot->arms = NULL;
        }
    }
}

static void visit_blocking(Lowering *l, const Branch *branch, Slot *slot, const Interval *interval,
                           void *context)
{
    if (slot->timing == BLOCKING && !has_flag(slot->signal, IS_AUTOMATIC))
        (**(IntervalVisit **)context)(l, branch, interval);
}

void each_interval(Lowering *l, const Branch *branch, IntervalVisit *visit)
{
    visit_changes(l, branch, visit_blocking, (void *)&visit);
}

Piece choose_piece(Lowering *l, const Signal *signal, Term select, Piece then, Piece otherwise)
{
    Piece piece = {then.value, choose_flag(l, select, then.when, otherwise.when), then.low};
    if (is_false(then.when))
        piece.value = otherwise.value;
    else if (!is_false(otherwise.when))
        piece.value =
            (signal->is_flag ? choose_flag : choose)(l, select, then.value, otherwise.value);
    return piece;
}

/* A case that assigns a constant in nearly every arm is a table. `rest` is for all other arms. */
static bool merge_as_table(Lowering *l, const Branch *branch, const Interval *interval,
                           uint32_t count, Piece *rest)
{
    uint32_t labels = 0, depth = 0;
    for (uint32_t i = 0; i < count; i++) {
        const Assignment *one = &interval->at[i];
        Numbers own = branch->arms.at[one->arm].labels;
        if (!is_true(one->piece.when) || !is_constant(l, one->piece.value))
            return false;
        labels += own.count;
        for (uint32_t j = 0; j < own.count; j++)
            depth = MAX(depth, own.at[j] + 1);
    }
    bool can_fill = is_true(rest->when) && is_constant(l, rest->value);
    if (labels < FEWEST_TABLE_ROWS - 1 || depth > (can_fill ? SPARSEST_TABLE : 1) * labels)
        return false;
    uint32_t bits = MAX(used_bits(l, branch->selector), bit_length(depth - 1));
    if (can_fill && bits == bit_length(depth - 1))
        depth = 1U << bits;
    Term *rows = NEW(&l->scratch, Term, depth);
    for (uint32_t i = 0; i < depth; i++)
        rows[i] = rest->value;
    for (uint32_t i = 0; i < count; i++) {
        Numbers own = branch->arms.at[interval->at[i].arm].labels;
        for (uint32_t j = 0; j < own.count; j++)
            rows[own.at[j]] = interval->at[i].piece.value;
    }
    Term index = part(l, branch->selector, 0, bits);
    Piece table = {look_up(l, rows, depth, index), TRUE_TERM, interval->low};
    Term is_listed =
        bits < bit_length(depth) ? TRUE_TERM : apply(l, OP_LTU, index, integer(l, bits, depth));
    *rest = is_true(is_listed) ? table : choose_piece(l, interval->signal, is_listed, table, *rest);
    return true;
}

static Piece piece_before(Lowering *l, const Slot *slot, const Interval *interval)
{
    uint32_t low = interval->low, end = low + interval->width;
    const Piece *old = piece_at(slot->pieces, low, &end);
    if (old)
        return cut(l, old, low, end);
    if (holds_at_once(l, slot->signal, slot->timing))
        return (Piece){outside(l, slot->signal, low, interval->width), TRUE_TERM, low};
    return (Piece){integer(l, interval->width, 0), FALSE_TERM, low};
}

static void merge_interval(Lowering *l, const Branch *branch, Slot *slot, const Interval *interval,
                           void *context)
{
    (void)context;
    const Arm *arms = branch->arms.at;
    Signal *signal = slot->signal;
    set_origin(l, branch->source, signal->is_flag ? NULL : signal);
    uint32_t count = interval->count, idle = branch->arms.count - count;
    const Assignment *last = &interval->at[count - 1];
    bool has_default = is_true(arms[last->arm].condition);
    Piece before = has_default && !idle ? last->piece : piece_before(l, slot, interval);
    /* With few arms that leave the bits alone, those take part too, and the conditions can then
     * stand as they are written. */
    bool is_chain = idle <= MOST_IDLE_ARMS && (has_default || !branch->is_parallel);
    Piece merged = has_default && is_chain ? last->piece : before;
    count -= has_default && is_chain;
    bool may_be_table = branch->selector.width && (!has_default || !idle);
    if (may_be_table && merge_as_table(l, branch, interval, count, &merged)) {
        put_piece(l, slot, merged);
        return;
    }
    for (uint32_t arm = last->arm + !has_default; is_chain && arm--;) {
        bool assigns = count && interval->at[count - 1].arm == arm;
        Piece own = assigns ? interval->at[--count].piece : before;
        merged = choose_piece(l, signal, arms[arm].condition, own, merged);
    }
    while (count--)
        merged = choose_piece(l, signal, arms[interval->at[count].arm].taken,
                              interval->at[count].piece, merged);
    merged.low = interval->low;
    put_piece(l, slot, merged);
}

void merge_arms(Lowering *l, const Branch *branch)
{
    const Origin *origin = l->b.where;
    visit_changes(l, branch, merge_interval, NULL);
    l->b.where = origin;
}
