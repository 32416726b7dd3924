/* A record is kept as its JSON, so that new fields need no new schema, under the hash of that, so
 * that it is stored only once. The journal is SQLite's default one: unlike a write-ahead log, it
 * leaves every finished change in the one file, and works on network file systems.
 *
 * Users' text reaches SQL only as bound parameters. */
#include "record/store.h"

#include "base/cache.h"
#include "base/file.h"
#include "base/host.h"
#include "base/process.h"

#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { APPLICATION_ID = 0x4359434c /* CYCL */, PATIENCE_MILLISECONDS = 120000 };

/* Step n takes a store from version n to the next. A released step never changes; tests/stores
 * has a store of each version. */
static const char *const MIGRATIONS[] = {
    "CREATE TABLE records (id TEXT NOT NULL UNIQUE, label TEXT NOT NULL, run TEXT NOT NULL, json "
    "TEXT NOT NULL);"
    "CREATE INDEX records_by_label ON records (label, run);"
    "CREATE TABLE unfinished (run TEXT PRIMARY KEY, command TEXT NOT NULL, pid INTEGER NOT NULL);",
};

static bool fail(const Store *store, Error *error)
{
    int code = sqlite3_errcode(store->db);
    if (code == SQLITE_NOTADB || code == SQLITE_CORRUPT || code == SQLITE_CANTOPEN)
        return bad_input(error, ((Where){store->path, 0}), "cannot use this as a store: %s",
                         sqlite3_errmsg(store->db));
    int cause = code == SQLITE_IOERR ? sqlite3_system_errno(store->db) : 0;
    return unavailable(error, "cannot use the store %s: %s%s%s; the records in it are safe",
                       short_path(store->path), sqlite3_errmsg(store->db), cause ? ": " : "",
                       cause ? strerror(cause) : "");
}

static bool execute(Store *store, const char *sql, Error *error)
{
    return sqlite3_exec(store->db, sql, NULL, NULL, NULL) == SQLITE_OK || fail(store, error);
}

typedef bool TakeRow(void *context, sqlite3_stmt *row, Error *error);

/* `values` ends with NULL, and `take` may be NULL. */
static bool query(Store *store, const char *sql, const char *const *values, TakeRow *take,
                  void *context, Error *error)
{
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(store->db, sql, -1, &statement, NULL) != SQLITE_OK)
        return fail(store, error);
    for (int i = 0; values[i]; i++)
        sqlite3_bind_text(statement, i + 1, values[i], -1, SQLITE_STATIC);
    int status;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW &&
           (!take || take(context, statement, error)))
        continue;
    bool ok = status == SQLITE_DONE || (status != SQLITE_ROW && fail(store, error));
    sqlite3_finalize(statement);
    return ok;
}

#define VALUES(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char *column_text(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return text ? (const char *)text : "";
}

typedef struct {
    Arena *arena;
    Strings cells;
} Rows;

static bool keep_row(void *context, sqlite3_stmt *row, Error *error)
{
    Rows *rows = context;
    (void)error;
    for (int i = 0; i < sqlite3_column_count(row); i++)
        PUSH(rows->arena, rows->cells, format(rows->arena, "%s", column_text(row, i)));
    return true;
}

static bool read_version(Store *store, size_t *version, Error *error)
{
    Arena arena = {0};
    Rows rows = {.arena = &arena};
    bool ok = query(store,
                    "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
                    "FROM pragma_application_id, pragma_user_version",
                    VALUES(NULL), keep_row, &rows, error) &&
              rows.cells.count == 3;
    Where where = {store->path, 0};
    *version = ok ? strtoul(rows.cells.at[1], NULL, 10) : 0;
    if (ok && strtol(rows.cells.at[0], NULL, 10) != APPLICATION_ID &&
        (*version || !equal(rows.cells.at[2], "0")))
        ok = bad_input(error, where, "this database is not a store of cyclebench");
    if (ok && *version > COUNT_OF(MIGRATIONS))
        ok = bad_input(error, where, "this store has version %zu, and needs a later cyclebench",
                       *version);
    arena_free(&arena);
    return ok;
}

/* Another process may be doing the same, so the version is read again under the lock. */
static bool migrate(Store *store, Error *error)
{
    size_t version;
    if (!store_begin(store, error) || !read_version(store, &version, error))
        return false;
    for (; version < COUNT_OF(MIGRATIONS); version++)
        if (!execute(store, MIGRATIONS[version], error))
            return false;
    char stamp[80];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %zu",
             APPLICATION_ID, version);
    return execute(store, stamp, error) && store_commit(store, error);
}

bool store_open(Store *store, const char *path, bool may_create, Error *error)
{
    *store = (Store){NULL, path};
    if (!may_create && access(path, F_OK) != 0)
        return bad_input(error, ((Where){path, 0}),
                         "there is no such store; `bench` or `import` makes one");
    note_input(path);
    /* SQLite has its own meanings for names such as `:memory:` and `file:x`. */
    Arena arena = {0};
    int status = sqlite3_open_v2(format(&arena, "%s%s", *path == '/' ? "" : "./", path), &store->db,
                                 SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL);
    arena_free(&arena);
    if (status != SQLITE_OK)
        return fail(store, error);
    sqlite3_busy_timeout(store->db, PATIENCE_MILLISECONDS);
    size_t version;
    return read_version(store, &version, error) &&
           (version == COUNT_OF(MIGRATIONS) || migrate(store, error));
}

void store_close(Store *store)
{
    sqlite3_close(store->db);
    store->db = NULL;
}

bool store_begin(Store *store, Error *error)
{
    return execute(store, "BEGIN IMMEDIATE", error);
}

bool store_commit(Store *store, Error *error)
{
    return execute(store, "COMMIT", error);
}

bool store_add(Store *store, Arena *scratch, const Json *record, uint64_t *added, Error *error)
{
    Key id = {0};
    key_text(&id, json_write(scratch, record, JSON_CANONICAL));
    if (!query(store, "INSERT OR IGNORE INTO records VALUES (?, ?, ?, ?)",
               VALUES(key_hex(scratch, id), json_text(record, "label"),
                      json_text(record, "bench.run"), json_write(scratch, record, JSON_COMPACT)),
               NULL, NULL, error))
        return false;
    *added += (uint64_t)sqlite3_changes(store->db);
    return true;
}

/* In the order in which they were first stored. */
static bool store_labels(Store *store, Arena *arena, Strings *labels, Error *error)
{
    Rows rows = {.arena = arena};
    bool ok = query(store, "SELECT label FROM records GROUP BY label ORDER BY min(rowid)",
                    VALUES(NULL), keep_row, &rows, error);
    *labels = rows.cells;
    return ok;
}

bool store_has_labels(Store *store, Arena *arena, Strings labels, Error *error)
{
    Strings all = {0};
    if (labels.count && !store_labels(store, arena, &all, error))
        return false;
    for (uint32_t i = 0; i < labels.count; i++)
        if (find_string(all, labels.at[i]) == all.count)
            return bad_input(error, ((Where){store->path, 0}), "no record has the label '%s'%s",
                             labels.at[i], suggest(arena, labels.at[i], all));
    return true;
}

typedef struct {
    const Store *store;
    TakeDocument *take;
    void *context;
} Reading;

static bool take_record(void *context, sqlite3_stmt *row, Error *error)
{
    const Reading *r = context;
    Arena arena = {0};
    Where where = {r->store->path, 0};
    Json *record = json_parse(&arena, column_text(row, 0));
    bool ok =
        json_number(record, "metrics.run_seconds") > 0
            ? r->take(r->context, &arena, record, where, error)
            : bad_input(error, where, "row %s of the records is damaged", column_text(row, 1));
    arena_free(&arena);
    return ok;
}

bool store_read(Store *store, Strings labels, const char *run, TakeDocument *take, void *context,
                Error *error)
{
    Arena arena = {0};
    Strings values = {0};
    Buffer sql = {.arena = &arena};
    append(&sql, "SELECT json, rowid FROM records WHERE %s", run ? "run = ?" : "true");
    ADD_WORDS(&arena, &values, run);
    add_strings(&arena, &values, labels);
    for (uint32_t i = 0; i < labels.count; i++)
        append(&sql, "%s?%s", i ? ", " : " AND label IN (", i + 1 == labels.count ? ")" : "");
    append(&sql, " ORDER BY rowid");
    PUSH(&arena, values, NULL);
    bool ok =
        query(store, sql.bytes, values.at, take_record, &(Reading){store, take, context}, error);
    arena_free(&arena);
    return ok;
}

/* The process's state follows its name in brackets. One that has ended but not been waited for is
 * Z. */
static bool is_alive(Arena *arena, const char *pid)
{
    const char *state =
        strrchr(first_line(arena, format(arena, "/proc/%ld/stat", strtol(pid, NULL, 10))), ')');
    return state && !after(state, ") Z") && strtol(pid, NULL, 10) != getpid();
}

const char *store_start_run(Store *store, Arena *arena, const char *command, bool *is_resumed,
                            Error *error)
{
    Rows rows = {.arena = arena};
    if (!store_begin(store, error) ||
        !query(store, "SELECT run, pid FROM unfinished WHERE command = ?", VALUES(command),
               keep_row, &rows, error))
        return NULL;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    Key key = {(uint64_t)now.tv_sec, (uint64_t)now.tv_nsec};
    const char *pid = format(arena, "%ld", (long)getpid());
    key_strings(&key, (Strings){(const char *[]){command, pid}, 2, 0});
    const char *run = key_hex(arena, key) + 16;
    *is_resumed = false;
    for (uint32_t i = 0; i + 1 < rows.cells.count; i += 2)
        if (!is_alive(arena, rows.cells.at[i + 1]))
            run = rows.cells.at[i], *is_resumed = true;
    return query(store, "REPLACE INTO unfinished VALUES (?, ?, ?)", VALUES(run, command, pid), NULL,
                 NULL, error) &&
                   store_commit(store, error)
               ? run
               : NULL;
}

bool store_finish_run(Store *store, const char *run, Error *error)
{
    return query(store, "DELETE FROM unfinished WHERE run = ?", VALUES(run), NULL, NULL, error);
}
