/* For the VPI module: the text of a call of $display or one of its relatives. Icarus turns each
 * value into digits or characters, and they are padded here as its own $display pads them. Only
 * $time and %m differ from that: they are the cycle and the instance within the design. */
#ifndef ICARUS_FORMAT_H
#define ICARUS_FORMAT_H

#include "run/lane.h"

#include <ctype.h>
#include <sv_vpi_user.h>

#define DESIGN_PATH "cyclebench_bench.wrapper.dut"

typedef struct {
    FILE *out;
    vpiHandle call;
    vpiHandle arguments, next; /* `next` is NULL after the last */
} Printer;

typedef struct {
    bool to_left, with_zeros, has_width;
    size_t width;
    char letter; /* in lower case */
} Field;

static inline vpiHandle take_argument(Printer *p)
{
    vpiHandle taken = p->next;
    p->next = p->arguments ? vpi_scan(p->arguments) : NULL;
    /* Icarus frees an iterator that has reached its end. */
    if (!p->next)
        p->arguments = NULL;
    return taken;
}

static inline Printer start_printer(vpiHandle call)
{
    Printer p = {.call = call, .arguments = vpi_iterate(vpiArgument, call)};
    take_argument(&p);
    return p;
}

/* The text lasts until the next call into Icarus. */
static inline const char *value_text(vpiHandle item, PLI_INT32 format)
{
    s_vpi_value value = {.format = format};
    vpi_get_value(item, &value);
    return value.format == format ? value.value.str : "";
}

static inline uint32_t value_number(vpiHandle item)
{
    s_vpi_value value = {.format = vpiIntVal};
    vpi_get_value(item, &value);
    return (uint32_t)value.value.integer;
}

static inline bool is_string(vpiHandle item)
{
    int type = vpi_get(vpiType, item);
    if (type == vpiConstant || type == vpiParameter)
        return vpi_get(vpiConstType, item) == vpiStringConst;
    return type == vpiStringVar;
}

static inline bool is_time(vpiHandle item)
{
    if (vpi_get(vpiType, item) != vpiSysFuncCall)
        return false;
    const char *name = vpi_get_str(vpiName, item);
    return strcmp(name, "$time") == 0 || strcmp(name, "$stime") == 0 ||
           strcmp(name, "$realtime") == 0;
}

static inline void put_padded(Printer *p, Field field, const char *text)
{
    size_t length = strlen(text);
    size_t padding = field.width > length ? field.width - length : 0;
    bool with_zeros = field.with_zeros && !field.to_left && field.letter != 's';
    if (with_zeros && *text == '-')
        fputc(*text++, p->out);
    for (size_t i = 0; !field.to_left && i < padding; i++)
        fputc(with_zeros ? '0' : ' ', p->out);
    fprintf(p->out, "%s%*s", text, field.to_left ? (int)padding : 0, "");
}

static inline void put_decimal(Printer *p, Field field, vpiHandle item)
{
    static const double DIGITS_PER_BIT = 0.30102999566398120;
    if (!field.has_width && !field.with_zeros) {
        int sign = vpi_get(vpiSigned, item) == 1;
        field.width = (size_t)((vpi_get(vpiSize, item) - sign) * DIGITS_PER_BIT) + 1 + (size_t)sign;
    }
    put_padded(p, field, value_text(item, vpiDecStrVal));
}

static inline void put_bits(Printer *p, Field field, vpiHandle item, PLI_INT32 format)
{
    const char *text = value_text(item, format);
    if (field.with_zeros && (!field.has_width || field.to_left))
        while (text[0] == '0' && text[1])
            text++;
    put_padded(p, field, text);
}

static inline void put_characters(Printer *p, Field field, vpiHandle item)
{
    if (field.letter == 'c') {
        const char text[] = {(char)value_number(item), '\0'};
        put_padded(p, field, text);
        return;
    }
    if (!is_string(item) && !field.has_width && !field.with_zeros)
        field.width = (size_t)(vpi_get(vpiSize, item) + 7) / 8;
    put_padded(p, field, value_text(item, vpiStringVal));
}

static inline void put_argument(Printer *p, Field field, vpiHandle item)
{
    if (is_time(item))
        fputc(NOTICE_CYCLE, p->out);
    else if (strchr("dt", field.letter))
        put_decimal(p, field, item);
    else if (strchr("hx", field.letter))
        put_bits(p, field, item, vpiHexStrVal);
    else if (strchr("ob", field.letter))
        put_bits(p, field, item, field.letter == 'o' ? vpiOctStrVal : vpiBinStrVal);
    else if (strchr("cs", field.letter))
        put_characters(p, field, item);
    else
        fprintf(p->out, "%%%c", field.letter);
}

static inline void put_instance(Printer *p)
{
    vpiHandle scope = vpi_handle(vpiScope, p->call);
    while (vpi_get(vpiType, scope) != vpiModule && vpi_handle(vpiScope, scope))
        scope = vpi_handle(vpiScope, scope);
    size_t skipped = 0;
    if (strncmp(vpi_get_str(vpiFullName, scope), DESIGN_PATH, strlen(DESIGN_PATH)) == 0) {
        fputs(vpi_get_str(vpiDefName, vpi_handle_by_name(DESIGN_PATH, NULL)), p->out);
        skipped = strlen(DESIGN_PATH);
    }
    fputs(vpi_get_str(vpiFullName, scope) + skipped, p->out);
}

/* Reads what follows a `%`, and returns the rest. */
static inline const char *read_field(const char *text, Field *field)
{
    enum { WIDEST = 1 << 16 };
    field->to_left = *text == '-';
    text += field->to_left;
    field->with_zeros = *text == '0';
    text += field->with_zeros;
    field->has_width = isdigit((unsigned char)*text);
    size_t width = field->has_width ? strtoul(text, NULL, 10) : 0;
    field->width = width < WIDEST ? width : WIDEST;
    text += strspn(text, ".0123456789");
    field->letter = (char)tolower((unsigned char)*text);
    return *text ? text + 1 : text;
}

static inline void put_format(Printer *p, const char *text)
{
    while (*text) {
        const char *start = text++;
        Field field = {0};
        if (*start == '%')
            text = read_field(text, &field);
        if (field.letter == '%')
            fputc('%', p->out);
        else if (field.letter == 'm')
            put_instance(p);
        else if (field.letter && p->next)
            put_argument(p, field, take_argument(p));
        else
            fwrite(start, 1, (size_t)(text - start), p->out);
    }
}

/* Prints the arguments that are left. `radix` is the letter for those that no format takes. */
static inline void put_arguments(Printer *p, char radix)
{
    while (p->next) {
        vpiHandle item = take_argument(p);
        if (!is_string(item)) {
            put_argument(p, (Field){.letter = radix}, item);
            continue;
        }
        char *text = strdup(value_text(item, vpiStringVal));
        put_format(p, text ? text : "");
        free(text);
    }
}

#endif
