/* What a system task tells the host, as one string:
 *
 *   NOTICE_START, a kind, `file:line`, NOTICE_TEXT, the text
 *
 * Peers compile this header too, so it stands alone and is valid C++. */
#ifndef IR_NOTICE_H
#define IR_NOTICE_H

enum { NOTICE_START = 1, NOTICE_TEXT, NOTICE_CYCLE /* in the text, for $time */ };
enum { NOTICE_PRINT = 'P', NOTICE_ERROR = 'E', NOTICE_FATAL = 'F', NOTICE_FINISH = 'S' };

static inline int notice_ends(char kind)
{
    return kind == NOTICE_FATAL || kind == NOTICE_FINISH;
}

#endif
