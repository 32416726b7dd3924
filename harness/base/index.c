/* Open addressing with linear probing, at most half full. */
#include "base/index.h"

typedef struct IndexEntry {
    uint64_t key;
    uint32_t value;
    bool is_used;
} IndexEntry;

static IndexEntry *entry_for(const Index *index, uint64_t key)
{
    uint64_t hash = (key ^ key >> 32) * 0x9e3779b97f4a7c15U;
    for (uint32_t i = (uint32_t)(hash >> 32);; i++) {
        IndexEntry *entry = &index->entries[i & (index->capacity - 1)];
        if (!entry->is_used || entry->key == key)
            return entry;
    }
}

uint32_t index_get(const Index *index, uint64_t key)
{
    return index->count ? entry_for(index, key)->value : 0;
}

void index_put(Arena *arena, Index *index, uint64_t key, uint32_t value)
{
    if (2 * index->count >= index->capacity) {
        Index old = *index;
        index->capacity = MAX(16, 2 * old.capacity);
        index->entries = NEW(arena, IndexEntry, index->capacity);
        for (uint32_t i = 0; i < old.capacity; i++)
            if (old.entries[i].is_used)
                *entry_for(index, old.entries[i].key) = old.entries[i];
    }
    IndexEntry *entry = entry_for(index, key);
    index->count += !entry->is_used;
    *entry = (IndexEntry){key, value, true};
}
