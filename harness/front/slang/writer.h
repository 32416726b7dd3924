// Copies slang's tree into the form of front/ast.h. It decides nothing about what a design means.
#ifndef FRONT_SLANG_WRITER_H
#define FRONT_SLANG_WRITER_H

#include <slang/ast/Compilation.h>
#include <slang/ast/symbols/InstanceSymbols.h>
#include <slang/ast/symbols/VariableSymbols.h>
#include <slang/text/SourceManager.h>

#include <deque>
#include <vector>

namespace tree
{
#include "front/ast.h"
}

// A node's place in the file, in words. There is none at 0.
using Id = uint32_t;
using Ids = std::vector<Id>;

struct Head {
    tree::AstKind kind;
    slang::SourceLocation place = {};
    Id type = 0;
    unsigned op = 0, flags = 0;
    uint32_t number = 0;
};

class Writer
{
  public:
    explicit Writer(const slang::SourceManager &manager) : sources(manager)
    {
    }

    // nodes.cpp
    Id node(const Head &head, const Ids &children = {});
    Id text(std::string_view bytes);
    Id note(tree::AstKind kind, slang::SourceLocation place, std::string_view said, Id of = 0);
    Id file_names();
    bool save(const char *path, Id root);
    // members.cpp
    Id design(const slang::ast::InstanceSymbol &top);

  private:
    using Body = slang::ast::InstanceBodySymbol;
    struct Child {
        const slang::ast::InstanceSymbol *symbol;
        const Body *parent;
        Id node;
    };

    // nodes.cpp
    tree::Ast &at(Id id);
    uint16_t file_number(slang::SourceLocation place);
    void set_child(Id parent, uint32_t index, Id child);
    Id type(const slang::ast::Type &given);
    uint32_t width(const slang::ast::Type &given);
    Id constant(const slang::ConstantValue &value, const slang::ast::Type &of,
                slang::SourceLocation place, std::optional<std::string_view> said = {});
    uint32_t label(const slang::ast::Symbol &symbol);

    // expressions.cpp
    Id expression(const slang::ast::Expression &e);
    Id optional(const slang::ast::Expression *e);
    Id folded(const slang::ast::Expression &e);
    slang::ConstantValue evaluate(const slang::ast::Expression &e);
    Id reference(const slang::ast::Symbol &symbol, slang::SourceLocation place);
    Id select(const slang::ast::Expression &e, Head head);
    Id field(const slang::ast::Expression &e, Head head);
    Id pattern(const slang::ast::Expression &e, Head head);
    Id stream(const slang::ast::Expression &e, Head head);
    Id call(const slang::ast::Expression &e, Head head);
    Id statement(const slang::ast::Statement *s);
    Id loop(const slang::ast::Statement &s, Head head);
    Id timed(const slang::ast::TimingControl &timing, Id then);

    // members.cpp
    Id variable(const slang::ast::ValueSymbol &symbol);
    Id subroutine(const slang::ast::SubroutineSymbol &symbol);
    Id port(const slang::ast::Symbol &symbol);
    Id instance(const slang::ast::InstanceSymbol &symbol);
    Id gate(const slang::ast::PrimitiveInstanceSymbol &symbol);
    Id net_driver(const slang::ast::NetSymbol &net);
    void add_members(const slang::ast::Scope &scope, Ids &members);
    void write_body(const Body &body);
    const Body &body_for(const slang::ast::InstanceSymbol &symbol);
    std::string local_name(const slang::ast::Symbol &symbol);
    void reach(const slang::ast::Symbol &symbol);
    bool merge(const Body &body);

    const slang::SourceManager &sources;
    std::vector<uint32_t> words = {0};
    std::vector<std::string> files;
    slang::flat_hash_map<std::tuple<uint32_t, std::string_view>, uint16_t> file_numbers;
    slang::flat_hash_map<std::string, uint16_t> numbers_by_path;
    slang::flat_hash_map<const void *, Id> written; // types, variables, subroutines and bodies
    slang::flat_hash_map<const void *, uint32_t> labels;
    slang::flat_hash_map<const void *, std::string> prefixes;
    slang::flat_hash_map<const void *, std::vector<const Body *>> shared; // by definition
    slang::flat_hash_set<const Body *> merged, with_strengths;
    std::vector<Child> instances;
    std::deque<const Body *> waiting;
    const Body *current = nullptr;
    uint32_t variable_count = 0, body_count = 0;
};

#endif
