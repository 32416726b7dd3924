/* Turns the words of a command line, and of the file lists that it names, into settings. */
#include "run/arguments.h"

#include "base/file.h"
#include "base/lines.h"

#include "run/catalogue.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_LIST = 16 };

typedef struct {
    const char *text;
    Where where;
} Token;
typedef LIST(Token) Tokens;

typedef struct {
    Arena *arena;

    Arguments *arguments;
    Tokens tokens;
    uint32_t next, depth;
    const char *folder;
    Error *error;
} Parser;

static bool parse_tokens(Parser *p);

static bool add_setting(Parser *p, const Option *option, const char *value, Where where)
{
    if (!(option->commands & p->arguments->options))
        return bad_input(p->error, where, "`%s` has no option --%s", p->arguments->command,
                         option->name);
    PUSH(p->arena, p->arguments->flags, (Setting){option, value, p->folder, where, LAYER_FLAGS});
    return true;
}

/* The value of the option just read: `attached`, or else the next word. */
static const char *take_value(Parser *p, const char *attached)
{
    const Token *option = &p->tokens.at[p->next - 1];
    if (attached)
        return attached;
    if (p->next < p->tokens.count)
        return p->tokens.at[p->next++].text;
    bad_input(p->error, option->where, "%s needs a value", option->text);
    return NULL;
}

/* Expands $NAME, ${NAME} or $(NAME) at `text`, and returns what follows it. */
static const char *expand_variable(Parser *p, Buffer *word, const char *text, Where where)
{
    bool bracketed = text[1] == '{' || text[1] == '(';
    const char *start = text + 1 + bracketed, *end = start;
    while (isalnum((unsigned char)*end) || *end == '_')
        end++;
    const char *name = substring(p->arena, start, (size_t)(end - start)), *value = getenv(name);
    if (!*name) {
        append(word, "$");
        return text + 1;
    }
    if (!value) {
        bad_input(p->error, where, "the environment has no variable '%s'", name);
        return NULL;
    }
    append(word, "%s", value);
    return end + (bracketed && (*end == '}' || *end == ')'));
}

static size_t comment_length(const char *text)
{
    if (after(text, "//") || *text == '#')
        return strcspn(text, "\n");
    const char *end = after(text, "/*") ? strstr(text + 2, "*/") : text;
    return end == text ? 0 : end ? (size_t)(end - text) + 2 : strlen(text);
}

/* A list is words between white space, with comments, quotes and environment variables. */
static bool read_list(Parser *p, const char *path, Tokens *tokens)
{
    const char *text = read_text(p->arena, path, p->error);
    Where where = {path, 1};
    while (text && *text) {
        size_t skipped = isspace((unsigned char)*text) ? 1 : comment_length(text);
        for (size_t i = 0; i < skipped; i++)
            where.line += *text++ == '\n';
        if (skipped)
            continue;
        Buffer word = {.arena = p->arena};
        for (bool quoting = false;
             text && *text && *text != '\n' && (quoting || !isspace((unsigned char)*text));) {
            if (*text == '$') {
                text = expand_variable(p, &word, text, where);
            } else if (*text == '"') {
                quoting = !quoting, text++;
            } else {
                text += text[0] == '\\' && (text[1] == '"' || text[1] == ' ');
                append_bytes(&word, text++, 1);
            }
        }
        PUSH(p->arena, *tokens, (Token){buffer_text(&word), where});
    }
    return text;
}

/* In a list given with -F, paths start from the list's folder; with -f, from the current one. */
static bool parse_list(Parser *p, bool is_relative, Where where)
{
    const char *name = take_value(p, NULL);
    if (!name)
        return false;
    if (p->depth == DEEPEST_LIST)
        return bad_input(p->error, where, "file lists are nested more than %d deep", DEEPEST_LIST);
    const char *path = path_in(p->arena, p->folder, name);
    Parser inner = {
        p->arena,

        p->arguments, {0}, 0, p->depth + 1, is_relative ? path_folder(p->arena, path) : NULL,
        p->error};
    return read_list(p, path, &inner.tokens) && parse_tokens(&inner);
}

static bool parse_plus(Parser *p, Token token)
{
    Strings parts = split(p->arena, token.text, "+");
    const char *name = parts.count < 2                ? NULL
                       : equal(parts.at[0], "incdir") ? "include"
                       : equal(parts.at[0], "define") ? "define"
                       : equal(parts.at[0], "libext") ? "libext"
                                                      : NULL;
    if (!name)
        return bad_input(
            p->error, token.where,
            "unknown option '%s'; only +incdir+, +define+ and +libext+ start with a plus",
            token.text);
    for (uint32_t i = 1; i < parts.count; i++)
        if (!add_setting(p, find_option(name), parts.at[i], token.where))
            return false;
    return true;
}

static bool parse_option(Parser *p, Token token)
{
    const char *text = token.text, *attached = NULL;
    const Option *option = NULL;
    /* One dash will do for a long option, as in -vcd. */
    bool is_long = find_option(substring(p->arena, text + 1, strcspn(text + 1, "=")));
    for (size_t i = 0; i < OPTION_COUNT; i++)
        if (text[1] && OPTIONS[i].letter == text[1] && !is_long)
            option = &OPTIONS[i], attached = text[2] ? text + 2 : NULL;
    if (!option) {
        const char *start = text + strspn(text, "-"), *mark = strchr(start, '=');
        const char *name = substring(p->arena, start, strcspn(start, "="));
        option = find_option(equal(name, "top-module") ? "top" : name);
        attached = mark ? mark + 1 : NULL;
        if (!option)
            return bad_input(
                p->error, token.where, "unknown option '%s'%s", text,
                suggest(p->arena, name, option_names(p->arena, p->arguments->options)));
    }
    const char *value = attached || *option->argument ? take_value(p, attached) : "yes";
    return value && add_setting(p, option, value, token.where);
}

/* Flags of Verilator and Icarus that change nothing here: warnings, the language's version, what to
 * do with x, and how to optimise. Gives the number of words that one takes. */
static uint32_t idle_flag_words(Arena *arena, const char *text)
{
    static const char ALONE[] =
        "sv sverilog cc exe build quiet quiet-stats stats assert no-timing "
        "relative-includes g1995 g2001 g2005 g2005-sv g2009 g2012 gspecify "
        "gno-specify O0 O1 O2 O3 +v2k +sv +librescan +notimingchecks +nospecify";
    static const char WITH_VALUE[] = "x-assign x-initial default-language language unroll-count "
                                     "unroll-stmts error-limit";
    const char *name = text + strspn(text, "-");
    Strings alone = split(arena, ALONE, " "), with_value = split(arena, WITH_VALUE, " ");
    if (name == text && *text != '+')
        return 0;
    if (find_string(with_value, name) < with_value.count)
        return 2;
    return (*name == 'W' && name[1]) || find_string(alone, name) < alone.count ||
           (*name == '+' &&
            (after(name, "+1364-") || after(name, "+1800-") || after(name, "+systemverilogext+")));
}

static bool parse_operand(Parser *p, Token token)
{
    if (p->depth || !names_design(p->arena, token.text))
        return add_setting(p, find_option("sources"), token.text, token.where);
    if (p->arguments->design)
        return bad_input(p->error, NOWHERE, "'%s' and '%s' are two designs; name one",
                         p->arguments->design, token.text);
    p->arguments->design = token.text;
    return true;
}

/* For a command that takes no design. All after `--` are operands. */
static bool parse_other(Parser *p, Token token)
{
    bool ends_options = equal(token.text, "--");
    if (!ends_options && token.text[0] == '-' && token.text[1])
        return parse_option(p, token);
    if (!ends_options)
        PUSH(p->arena, p->arguments->operands, token.text);
    while (ends_options && p->next < p->tokens.count)
        PUSH(p->arena, p->arguments->operands, p->tokens.at[p->next++].text);
    return true;
}

static bool parse_tokens(Parser *p)
{
    bool ok = true;
    while (ok && p->next < p->tokens.count) {
        Token token = p->tokens.at[p->next++];
        if (equal(token.text, "--help") || equal(token.text, "-h"))
            p->arguments->wants_help = true;
        else if (!p->arguments->options)
            ok = bad_input(p->error, NOWHERE, "`%s` takes no arguments", p->arguments->command);
        else if (!(p->arguments->options & FOR_DESIGNS))
            ok = parse_other(p, token);
        else if (equal(token.text, "--"))
            while (ok && p->next < p->tokens.count)
                ok = add_setting(p, find_option("command"), p->tokens.at[p->next++].text,
                                 token.where);
        else if (equal(token.text, "-f") || equal(token.text, "-F"))
            ok = parse_list(p, token.text[1] == 'F', token.where);
        else if (idle_flag_words(p->arena, token.text))
            ok = idle_flag_words(p->arena, token.text) == 1 || take_value(p, NULL);
        else if (token.text[0] == '+')
            ok = parse_plus(p, token);
        else
            ok = token.text[0] == '-' ? parse_option(p, token) : parse_operand(p, token);
    }
    return ok;
}

bool parse_arguments(Arena *arena, Strings words, Arguments *arguments, Error *error)
{
    Parser p = {.arena = arena, .arguments = arguments, .error = error};
    for (uint32_t i = 0; i < words.count; i++)
        PUSH(arena, p.tokens, (Token){words.at[i], NOWHERE});
    return parse_tokens(&p);
}
