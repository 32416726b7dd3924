// The file's words: nodes, texts, types and constants.
#include "writer.h"

#include <slang/ast/symbols/VariableSymbols.h>
#include <slang/ast/types/AllTypes.h>

#include <cstdio>
#include <cstring>

using namespace slang;
using namespace slang::ast;
using namespace tree;

static constexpr uint32_t HEAD_WORDS = sizeof(Ast) / sizeof(uint32_t);
static constexpr uint64_t WIDEST_TYPE = UINT32_MAX;

static int32_t distance(Id from, Id to)
{
    return to ? static_cast<int32_t>(to - from) : 0;
}

Ast &Writer::at(Id id)
{
    return *reinterpret_cast<Ast *>(&words[id]);
}

void Writer::set_child(Id parent, uint32_t index, Id child)
{
    words[parent + HEAD_WORDS + index] = static_cast<uint32_t>(distance(parent, child));
}

// slang gives a file its bare name, unless a `line directive has given it another.
uint16_t Writer::file_number(SourceLocation place)
{
    const std::string_view name = sources.getFileName(place);
    const auto [entry, is_new] = file_numbers.try_emplace({place.buffer().getId(), name});
    if (is_new) {
        const bool is_own = name == sources.getRawFileName(place.buffer());
        const std::string path =
            is_own ? sources.getFullPath(place.buffer()).string() : std::string(name);
        const auto [known, is_first] = numbers_by_path.try_emplace(path);
        if (is_first && files.size() < MOST_SOURCE_FILES) {
            files.push_back(path);
            known->second = static_cast<uint16_t>(files.size());
        }
        entry->second = known->second;
    }
    return entry->second;
}

Id Writer::node(const Head &head, const Ids &children)
{
    const Id id = static_cast<Id>(words.size());
    Ast ast = {};
    ast.kind = static_cast<uint8_t>(head.kind);
    ast.op = static_cast<uint8_t>(head.op);
    ast.flags = static_cast<uint16_t>(head.flags);
    ast.number = head.number;
    ast.type = distance(id, head.type);
    ast.count = static_cast<uint32_t>(children.size());
    if (head.place && head.place != SourceLocation::NoLocation) {
        const SourceLocation place = sources.getFullyExpandedLoc(head.place);
        ast.file = file_number(place);
        ast.line = static_cast<uint32_t>(sources.getLineNumber(place));
        // The search for the line's start is bounded, since generated lines can be very long.
        const size_t reach = std::min<size_t>(place.offset(), MOST_COLUMNS);
        const char *end = sources.getSourceText(place.buffer()).data() + place.offset();
        const auto *start = static_cast<const char *>(memrchr(end - reach, '\n', reach));
        ast.column = static_cast<uint16_t>(start ? static_cast<size_t>(end - start) : reach + 1);
    }
    words.resize(id + HEAD_WORDS + children.size());
    for (uint32_t i = 0; i < ast.count; i++) {
        set_child(id, i, children[i]);
        if (children[i] && at(children[i]).flags & HAS_EFFECTS)
            ast.flags |= HAS_EFFECTS;
    }
    at(id) = ast;
    return id;
}

Id Writer::text(std::string_view bytes)
{
    const Id id = node({.kind = AST_DATA, .number = static_cast<uint32_t>(bytes.size())});
    words.resize(words.size() + bytes.size() / sizeof(uint32_t) + 1);
    bytes.copy(reinterpret_cast<char *>(&words[id + HEAD_WORDS]), bytes.size());
    return id;
}

Id Writer::note(AstKind kind, SourceLocation place, std::string_view said, Id of)
{
    // What a statement would have done is not known.
    const unsigned flags = kind == AST_UNSUPPORTED && !of ? HAS_EFFECTS : 0;
    return node({kind, place, of, 0, flags}, {text(said)});
}

Id Writer::file_names()
{
    Ids names;
    for (const std::string &file : files)
        names.push_back(text(file));
    return node({AST_LIST}, names);
}

bool Writer::save(const char *path, Id root)
{
    words[0] = root;
    FILE *file = fopen(path, "wb");
    const bool is_written =
        file && fwrite(words.data(), sizeof words[0], words.size(), file) == words.size();
    return file && fclose(file) == 0 && is_written;
}

uint32_t Writer::label(const Symbol &symbol)
{
    return labels.try_emplace(&symbol, static_cast<uint32_t>(labels.size() + 1)).first->second;
}

uint32_t Writer::width(const Type &given)
{
    const Id id = type(given);
    return reinterpret_cast<const AstType *>(&words[id])->width;
}

Id Writer::type(const Type &given)
{
    const Type &t = given.getCanonicalType();
    if (const auto found = written.find(&t); found != written.end())
        return found->second;
    AstType out = {TYPE_BITS, 0, t.isSigned(), 0, 0, 0, 0};
    uint64_t bits = 0;
    Id element = 0;
    if (t.isIntegral()) {
        bits = t.getBitWidth();
    } else if (t.kind == SymbolKind::FixedSizeUnpackedArrayType) {
        out.kind = TYPE_ARRAY;
        element = type(*t.getArrayElementType());
        bits = t.getFixedRange().fullWidth() * width(*t.getArrayElementType());
    } else if (t.isUnpackedStruct() || t.isUnpackedUnion()) {
        for (const FieldSymbol &member : t.as<Scope>().membersOfType<FieldSymbol>()) {
            const uint64_t own = width(member.getType());
            bits = t.isUnpackedStruct() ? bits + own : std::max(bits, own);
        }
    } else {
        out.kind = t.isFloating() ? TYPE_REAL
                   : t.isString() ? TYPE_STRING
                   : t.isVoid()   ? TYPE_VOID
                                  : TYPE_OTHER;
        bits = t.isVoid() ? 0 : 64;
    }
    out.width = static_cast<uint32_t>(std::min(bits, WIDEST_TYPE));
    if (t.hasFixedRange()) {
        out.left = t.getFixedRange().left;
        out.right = t.getFixedRange().right;
    }
    Ids values;
    if (t.isEnum())
        for (const EnumValueSymbol &value : t.as<EnumType>().values())
            values.push_back(constant(value.getValue(), t.as<EnumType>().baseType, {}, value.name));
    const Id members = t.isEnum() ? node({AST_LIST}, values) : 0;

    const Id id = static_cast<Id>(words.size());
    out.element = distance(id, element);
    out.members = distance(id, members);
    words.resize(id + sizeof out / sizeof(uint32_t));
    memcpy(&words[id], &out, sizeof out);
    return written[&t] = id;
}

// The bits of `value` that are `digit`.
static std::string plane(const SVInt &value, logic_t digit)
{
    std::string bytes((value.getBitWidth() + 63) / 64 * sizeof(uint64_t), '\0');
    if (!value.hasUnknown())
        memcpy(bytes.data(), value.getRawPtr(), bytes.size());
    for (bitwidth_t i = 0; value.hasUnknown() && i < value.getBitWidth(); i++)
        if (exactlyEqual(value[static_cast<int32_t>(i)], digit))
            bytes[i / 8] = static_cast<char>(bytes[i / 8] | 1 << i % 8);
    return bytes;
}

Id Writer::constant(const ConstantValue &value, const Type &of, SourceLocation place,
                    std::optional<std::string_view> said)
{
    Head head = {AST_CONSTANT, place, type(of)};
    const Id name = said ? text(*said) : 0;
    if (value.isString())
        return node(head, {0, 0, 0, text(value.str())});
    if (value.isReal() || value.isShortReal()) {
        const double real = value.convertToReal().real();
        return node(head, {text({reinterpret_cast<const char *>(&real), sizeof real}), 0, 0, name});
    }
    if (value.isInteger() && of.isIntegral()) {
        const SVInt bits = value.integer().resize(of.getBitWidth());
        if (bits.hasUnknown())
            return node(head, {text(plane(bits, logic_t(1))), text(plane(bits, logic_t::x)),
                               text(plane(bits, logic_t::z)), name});
        if (name || bits.getActiveBits() > 32)
            return node(head, {text(plane(bits, logic_t(1))), 0, 0, name});
        head.number = static_cast<uint32_t>(*bits.getRawPtr());
        return node(head);
    }
    const Type &t = of.getCanonicalType();
    if (!value.isUnpacked() || !(t.isUnpackedStruct() || t.hasFixedRange()))
        return note(AST_UNSUPPORTED, place, "a constant of the type " + of.toString(), head.type);
    Ids parts;
    for (const ConstantValue &part : value.elements()) {
        const Type &own = t.isUnpackedStruct()
                              ? t.as<UnpackedStructType>().fields[parts.size()]->getType()
                              : *t.getArrayElementType();
        parts.push_back(constant(part, own, place));
    }
    return node({.kind = AST_CONCAT, .place = place, .type = head.type, .number = 1}, parts);
}
