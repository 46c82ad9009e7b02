#include "ran/recent_texts.h"

void recent_texts_add(struct recent_texts *texts, const struct recent_text *text)
{
    uint32_t slot = map_get(&texts->slots, text->reference);
    if (slot == NO_INDEX || texts->ring[slot].digest != text->digest) {
        slot = texts->count++ % RECENT_TEXTS;
        if (map_get(&texts->slots, texts->ring[slot].reference) == slot)
            map_remove(&texts->slots, texts->ring[slot].reference);
        map_put(&texts->slots, text->reference, slot);
    }
    texts->ring[slot] = *text;
}

const struct recent_text *recent_texts_find(const struct recent_texts *texts, uint32_t reference)
{
    uint32_t slot = map_get(&texts->slots, reference);
    return slot == NO_INDEX ? NULL : &texts->ring[slot];
}

void recent_texts_age(struct recent_texts *texts, sim_time by)
{
    for (size_t i = 0; i < RECENT_TEXTS; i++)
        texts->ring[i].start = later(texts->ring[i].start - by, INT64_MIN / 4);
}

void recent_texts_free(struct recent_texts *texts)
{
    map_free(&texts->slots);
    *texts = (struct recent_texts){0};
}
