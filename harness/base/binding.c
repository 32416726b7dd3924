#include "base/binding.h"

#include "base/text.h"

#include <string.h>

Binding as_binding(Arena *arena, const char *text, Where where)
{
    const char *mark = strchrnul(text, '='), *value = mark + (*mark == '=');
    return (Binding){trim(arena, text, (size_t)(mark - text)), trim(arena, value, strlen(value)),
                     where};
}

Binding *find_binding(Bindings bindings, const char *name)
{
    for (uint32_t i = 0; i < bindings.count; i++)
        if (equal(bindings.at[i].name, name))
            return &bindings.at[i];
    return NULL;
}

void put_binding(Arena *arena, Bindings *bindings, Binding binding)
{
    Binding *earlier = find_binding(*bindings, binding.name);
    if (earlier)
        *earlier = binding;
    else
        PUSH(arena, *bindings, binding);
}
