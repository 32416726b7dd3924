/* Serialises batches of random orders. Making them, and checking the result against protobuf-c,
 * take no virtual time. */
#include "driver.h"
#include "orders.pb-c.h"

enum { MOST_ORDERS = 64, CAPACITY = 1 << 22 };

/* All of one batch lies in one block. */
typedef struct {
    uint64_t dice;
    uint32_t longest_text;
    char *next;
} Maker;

static void *take(Maker *m, size_t count, size_t size)
{
    void *start = m->next;
    m->next += (count * size + 7) / 8 * 8;
    return start;
}

static uint64_t any_number(Maker *m)
{
    uint64_t high = draw(&m->dice, UINT32_MAX), whole = high << 32 | draw(&m->dice, UINT32_MAX);
    return whole >> draw(&m->dice, 64);
}

static bool perhaps(Maker *m)
{
    return draw(&m->dice, 3);
}

static char *any_text(Maker *m)
{
    size_t length = draw(&m->dice, m->longest_text);
    char *text = take(m, length + 1, 1);
    for (text[length] = 0; length--;)
        text[length] = (char)('a' + draw(&m->dice, 26));
    return text;
}

static Item **any_items(Maker *m, size_t *count, uint32_t most)
{
    Item **items = take(m, *count = draw(&m->dice, most + 1), sizeof(void *));
    for (size_t i = 0; i < *count; i++) {
        Item *item = items[i] = take(m, 1, sizeof(Item));
        item__init(item);
        item->id = any_number(m), item->name = perhaps(m) ? any_text(m) : NULL;
        item->has_change = perhaps(m), item->change = (int32_t)any_number(m);
        item->has_price = perhaps(m), item->price = draw(&m->dice, 10000) / 100.0;
        item->n_sizes = draw(&m->dice, 9), item->sizes = take(m, item->n_sizes, sizeof(int32_t));
        for (size_t n = 0; n < item->n_sizes; n++)
            item->sizes[n] = (int32_t)any_number(m);
        item->has_picture = !perhaps(m), item->picture.data = (uint8_t *)any_text(m),
        item->picture.len = strlen((char *)item->picture.data);
        item->parts = any_items(m, &item->n_parts, most / 2);
    }
    return items;
}

static const ProtobufCMessage *any_order(Maker *m)
{
    Order *order = take(m, 1, sizeof(Order));
    order__init(order);
    order->shop = (uint32_t)any_number(m), order->has_state = perhaps(m),
    order->state = (Order__State)draw(&m->dice, 3);
    order->has_is_gift = perhaps(m), order->is_gift = perhaps(m), order->has_balance = perhaps(m),
    order->balance = (int64_t)any_number(m);
    order->has_offset = perhaps(m), order->offset = (int64_t)-any_number(m);
    order->n_notes = draw(&m->dice, 4), order->notes = take(m, order->n_notes, sizeof(char *));
    for (size_t i = 0; i < order->n_notes; i++)
        order->notes[i] = any_text(m);
    order->n_weights = draw(&m->dice, 12),
    order->weights = take(m, order->n_weights, sizeof(float));
    for (size_t i = 0; i < order->n_weights; i++)
        order->weights[i] = (float)draw(&m->dice, 1000) / 8;
    order->items = any_items(m, &order->n_items, 6);
    return &order->base;
}

static size_t serialise_in_software(const ProtobufCMessage *const *orders, size_t count,
                                    uint8_t *output)
{
    uint8_t *at = output;
    for (size_t i = 0; i < count; i++) {
        size_t length = protobuf_c_message_get_packed_size(orders[i]);
        for (; length > 127; length >>= 7)
            *at++ = (uint8_t)(length | 128);
        *at++ = (uint8_t)length;
        at += protobuf_c_message_pack(orders[i], at);
    }
    return (size_t)(at - output);
}

static void *work(void *context)
{
    Unit *unit = context;
    cyclebench_jump();
    Serialiser serialiser = unit->device < 0 ? (Serialiser){0} : open_serialiser(unit, CAPACITY);
    char *block = unit_memory(unit, CAPACITY);
    uint8_t *wanted = unit_memory(unit, CAPACITY);
    for (uint32_t item = unit->first; item < unit->items; item += unit->step) {
        Maker m = {item_seed(unit, item), 0, block};
        const ProtobufCMessage *orders[MOST_ORDERS];
        size_t count = 1 + draw(&m.dice, MOST_ORDERS), bytes;
        m.longest_text = 8U << draw(&m.dice, 7);
        for (size_t i = 0; i < count; i++)
            orders[i] = any_order(&m);
        cyclebench_end();
        const uint8_t *got = unit->device < 0
                                 ? (bytes = serialise_in_software(orders, count, wanted), wanted)
                                 : serialise(&serialiser, orders, count, &bytes);
        cyclebench_jump();
        unit->wrong += got != wanted && (serialise_in_software(orders, count, wanted) != bytes ||
                                         memcmp(got, wanted, bytes) != 0);
    }
    cyclebench_end();
    return NULL;
}

int main(int count, char **words)
{
    return run_units("protobuf", 24, work, count, words);
}
