// Modules and what they hold. Instances share one body where slang says that they are alike. An
// instance whose boundary is crossed by more than values, as by a hierarchical name, an interface
// or an inout port, is merged: it has a body of its own, which the lowering makes part of its
// parent's module.
#include "writer.h"

#include <slang/ast/ASTVisitor.h>

using namespace slang;
using namespace slang::ast;
using enum tree::AstKind;

static const InstanceBodySymbol *body_around(const Symbol &symbol)
{
    for (const Scope *s = symbol.getParentScope(); s; s = s->asSymbol().getParentScope())
        if (const auto *body = s->asSymbol().as_if<InstanceBodySymbol>())
            return body;
    return nullptr;
}

static const InstanceBodySymbol *parent_of(const InstanceBodySymbol &body)
{
    return body.parentInstance ? body_around(*body.parentInstance) : nullptr;
}

static unsigned strengths(std::pair<std::optional<DriveStrength>, std::optional<DriveStrength>> of,
                          tree::Strength usual = tree::DRIVE_STRONG)
{
    const auto one = [&](std::optional<DriveStrength> strength) -> unsigned {
        return !strength                           ? usual
               : strength == DriveStrength::Supply ? tree::DRIVE_SUPPLY
               : strength == DriveStrength::Strong ? tree::DRIVE_STRONG
               : strength == DriveStrength::Pull   ? tree::DRIVE_PULL
               : strength == DriveStrength::Weak   ? tree::DRIVE_WEAK
                                                   : tree::DRIVE_NOTHING;
    };
    return one(of.first) | one(of.second) << 4;
}

static std::optional<tree::NetKind> net_kind(const NetSymbol &net)
{
    switch (net.netType.netKind) {
    case NetType::WAnd:
    case NetType::TriAnd:
        return tree::NET_AND;
    case NetType::WOr:
    case NetType::TriOr:
        return tree::NET_OR;
    case NetType::Tri0:
        return tree::NET_PULL0;
    case NetType::Tri1:
        return tree::NET_PULL1;
    case NetType::Supply0:
        return tree::NET_SUPPLY0;
    case NetType::Supply1:
        return tree::NET_SUPPLY1;
    default:
        if (net.netType.netKind == NetType::TriReg || net.netType.getResolutionFunction())
            return {};
        return tree::NET_WIRE;
    }
}

bool Writer::merge(const Body &body)
{
    waiting.push_back(&body);
    return merged.insert(&body).second;
}

// Merges the instances between the body that is being written and the one that holds `symbol`.
void Writer::reach(const Symbol &symbol)
{
    const Body *there = body_around(symbol);
    if (!there || there == current)
        return;
    flat_hash_set<const Body *> above;
    for (const Body *body = current; body; body = parent_of(*body))
        above.insert(body);
    for (; there && !above.count(there); there = parent_of(*there))
        merge(*there);
    for (const Body *body = current; body && body != there; body = parent_of(*body))
        merge(*body);
}

// The name from the module down, through generate blocks and named blocks.
std::string Writer::local_name(const Symbol &symbol)
{
    const Body *body = body_around(symbol);
    const auto from_body = [&](const Symbol &inner) {
        const std::string path = inner.getHierarchicalPath();
        const size_t skipped = body ? body->getHierarchicalPath().size() + 1 : 0;
        return path.substr(std::min(skipped, path.size()));
    };
    const Scope *scope = symbol.getParentScope();
    if (!scope || scope == body)
        return std::string(symbol.name);
    if (scope->asSymbol().kind == SymbolKind::InstanceArray)
        return from_body(symbol);
    const auto [entry, is_new] = prefixes.try_emplace(scope);
    if (is_new)
        entry->second = from_body(scope->asSymbol());
    return entry->second + (entry->second.empty() ? "" : ".") + std::string(symbol.name);
}

static bool has_defaults(const Type &type)
{
    if (type.getCanonicalType().kind == SymbolKind::FixedSizeUnpackedArrayType)
        return has_defaults(*type.getArrayElementType());
    if (type.isUnpackedStruct())
        for (const FieldSymbol *member : type.getCanonicalType().as<UnpackedStructType>().fields)
            if (member->getInitializer() || has_defaults(member->getType()))
                return true;
    return false;
}

Id Writer::variable(const ValueSymbol &symbol)
{
    if (const auto found = written.find(&symbol); found != written.end())
        return found->second;
    Head head = {AST_VARIABLE, symbol.location, type(symbol.getType())};
    head.number = variable_count++;
    const auto *net = symbol.as_if<NetSymbol>();
    const auto *parameter = symbol.as_if<ParameterSymbol>();
    if (net) {
        head.op = net_kind(*net).value_or(tree::NET_WIRE);
        head.flags = net->isImplicit ? tree::IS_IMPLICIT : 0;
    } else if (parameter) {
        head.flags = tree::IS_TABLE;
    } else if (const auto *plain = symbol.as_if<VariableSymbol>()) {
        head.flags = plain->lifetime == VariableLifetime::Automatic ? tree::IS_AUTOMATIC : 0;
        for (const Scope *s = symbol.getParentScope(); s; s = s->asSymbol().getParentScope())
            head.flags |= s->asSymbol().kind == SymbolKind::Subroutine ? tree::IS_LOCAL : 0;
        if (!head.flags && !body_around(symbol))
            head.flags = tree::IS_GLOBAL;
    }
    const Id id = written[&symbol] = node(head, {text(local_name(symbol)), 0});

    const Expression *first = net ? nullptr : symbol.getInitializer();
    if (const auto *link = symbol.getFirstPortBackref(); link && !net && !first)
        first = link->port->direction == ArgumentDirection::Out ? link->port->getInitializer()
                                                                : nullptr;
    const Body *outer = current;
    current = body_around(symbol) ? body_around(symbol) : current;
    if (parameter)
        set_child(id, 1, constant(parameter->getValue(), symbol.getType(), head.place));
    else if (first)
        set_child(id, 1, expression(*first));
    else if (has_defaults(symbol.getType()))
        set_child(id, 1,
                  constant(symbol.getType().getDefaultValue(), symbol.getType(), head.place));
    current = outer;
    return id;
}

Id Writer::subroutine(const SubroutineSymbol &symbol)
{
    if (const auto found = written.find(&symbol); found != written.end())
        return found->second;
    const Body *outer = current;
    current = body_around(symbol) ? body_around(symbol) : current;
    const bool has_result = symbol.returnValVar && !symbol.getReturnType().isVoid();
    Ids parts = {0, has_result ? reference(*symbol.returnValVar, symbol.location) : 0};
    for (const FormalArgumentSymbol *formal : symbol.getArguments())
        parts.push_back(node({AST_PORT, formal->location, type(formal->getType()),
                              static_cast<unsigned>(formal->direction)},
                             {text(formal->name), reference(*formal, formal->location)}));
    const Id id = written[&symbol] =
        node({.kind = AST_SUBROUTINE, .place = symbol.location, .number = label(symbol)}, parts);
    set_child(id, 0, statement(&symbol.getBody()));
    current = outer;
    return id;
}

Id Writer::port(const Symbol &symbol)
{
    const auto inside = [&](const PortSymbol &one) -> Id {
        const Expression *e = one.getInternalExpr();
        if (const auto *assignment = e ? e->as_if<AssignmentExpression>() : nullptr)
            e = &assignment->left();
        return e                    ? expression(*e)
               : one.internalSymbol ? reference(*one.internalSymbol, one.location)
                                    : 0;
    };
    if (const auto *one = symbol.as_if<PortSymbol>())
        return node({AST_PORT, symbol.location, type(one->getType()),
                     static_cast<unsigned>(one->direction)},
                    {text(symbol.name), inside(*one)});
    const auto &several = symbol.as<MultiPortSymbol>();
    Ids parts;
    for (const PortSymbol *one : several.ports)
        parts.push_back(inside(*one));
    const Id of = type(several.getType());
    const Id whole =
        node({.kind = AST_CONCAT, .place = symbol.location, .type = of, .number = 1}, parts);
    return node({AST_PORT, symbol.location, of, static_cast<unsigned>(several.direction)},
                {text(symbol.name), whole});
}

Id Writer::instance(const InstanceSymbol &symbol)
{
    Ids parts = {text(local_name(symbol)), 0};
    bool is_open = !symbol.isModule();
    for (const PortConnection *connection : symbol.getPortConnections()) {
        const auto *one = connection->port.as_if<PortSymbol>();
        if (!one) {
            is_open = true;
            continue;
        }
        is_open |= one->direction > ArgumentDirection::Out && !one->isNullPort;
        const Expression *outside = connection->getExpression();
        const bool is_pulled_up =
            one->direction == ArgumentDirection::In && !outside &&
            symbol.getDefinition().unconnectedDrive == UnconnectedDrive::Pull1;
        parts.push_back(is_pulled_up ? constant(SVInt(1, 1, true), one->getType(), symbol.location)
                                     : optional(outside));
    }
    if (is_open)
        merge(symbol.body);
    instances.push_back({&symbol, current, node({AST_INSTANCE, symbol.location}, parts)});
    waiting.push_back(&body_for(symbol));
    return instances.back().node;
}

// slang compares only the instances that it visits, and it does not visit inside a shared body.
const Writer::Body &Writer::body_for(const InstanceSymbol &symbol)
{
    if (merged.count(&symbol.body))
        return symbol.body;
    if (symbol.getCanonicalBody())
        return *symbol.getCanonicalBody();
    if (symbol.body.hierarchyOverrideNode || symbol.body.flags || symbol.resolvedConfig)
        return symbol.body;
    std::vector<const Body *> &alike = shared[&symbol.getDefinition()];
    bool is_visited = true;
    for (const Body *body = parent_of(symbol.body); body; body = parent_of(*body))
        is_visited &= !body->parentInstance->getCanonicalBody();
    if (is_visited) {
        alike.push_back(&symbol.body);
        return symbol.body;
    }
    for (const Body *other : alike)
        if (written.count(other) && !merged.count(other) && other->hasSameType(symbol.body))
            return *other;
    return symbol.body;
}

Id Writer::gate(const PrimitiveInstanceSymbol &symbol)
{
    const PrimitiveSymbol &kind = symbol.primitiveType;
    const bool is_pull = kind.name == "pullup" || kind.name == "pulldown";
    const bool is_table = kind.primitiveKind == PrimitiveSymbol::UserDefined;
    Head head = {AST_GATE, symbol.location};
    head.op = strengths(symbol.getDriveStrength(), is_pull ? tree::DRIVE_PULL : tree::DRIVE_STRONG);
    head.number = kind.initVal && kind.initVal->isTrue();
    if (head.op)
        with_strengths.insert(current);
    if (is_table && !written.count(&kind)) {
        Ids rows;
        for (const auto &row : kind.table)
            rows.push_back(text(std::string{row.output, row.state ? row.state : ' '} +
                                std::string(row.inputs)));
        written[&kind] = node({AST_LIST}, rows);
    }
    Ids parts = {text(kind.name), is_table ? written[&kind] : 0};
    for (const Expression *terminal : symbol.getPortConnections()) {
        const auto *assignment = terminal->as_if<AssignmentExpression>();
        parts.push_back(expression(assignment ? assignment->left() : *terminal));
    }
    return node(head, parts);
}

Id Writer::net_driver(const NetSymbol &net)
{
    if (!net_kind(net))
        return note(AST_UNSUPPORTED, net.location,
                    "a net of the type " + std::string(net.netType.name));
    const unsigned strength = strengths(net.getDriveStrength());
    if (strength || (net_kind(net) != tree::NET_WIRE && net_kind(net) < tree::NET_SUPPLY0))
        with_strengths.insert(current);
    if (!net.getInitializer())
        return 0;
    const Id assignment = node({AST_ASSIGN, net.location, type(net.getType())},
                               {reference(net, net.location), expression(*net.getInitializer())});
    return node({AST_DRIVE, net.location, 0, strength}, {assignment});
}

void Writer::add_members(const Scope &scope, Ids &members)
{
    for (const Symbol &member : scope.members()) {
        Id id = 0;
        if (const auto *net = member.as_if<NetSymbol>()) {
            members.push_back(variable(*net));
            id = net_driver(*net);
        } else if (member.kind == SymbolKind::Variable) {
            const auto &plain = member.as<VariableSymbol>();
            id = plain.flags.has(VariableFlags::CompilerGenerated) ? 0 : variable(plain);
        } else if (const auto *assign = member.as_if<ContinuousAssignSymbol>()) {
            const unsigned strength = strengths(assign->getDriveStrength());
            if (strength)
                with_strengths.insert(current);
            id = node({AST_DRIVE, member.location, 0, strength},
                      {expression(assign->getAssignment())});
        } else if (const auto *process = member.as_if<ProceduralBlockSymbol>()) {
            const ProceduralBlockKind kind = process->procedureKind;
            const unsigned op =
                kind == ProceduralBlockKind::Initial ? tree::PROCESS_INITIAL
                : kind == ProceduralBlockKind::Always || kind == ProceduralBlockKind::AlwaysFF
                    ? tree::PROCESS_ALWAYS
                    : tree::PROCESS_COMB;
            id =
                kind == ProceduralBlockKind::Final
                    ? note(AST_IGNORED, member.location, "`final` blocks are ignored")
                    : node({AST_PROCESS, member.location, 0, op}, {statement(&process->getBody())});
        } else if (const auto *child = member.as_if<InstanceSymbol>()) {
            id = instance(*child);
        } else if (const auto *primitive = member.as_if<PrimitiveInstanceSymbol>()) {
            id = gate(*primitive);
        } else if (const auto *alias = member.as_if<NetAliasSymbol>()) {
            Ids nets;
            for (const Expression *one : alias->getNetReferences())
                nets.push_back(expression(*one));
            id = node({AST_ALIAS, member.location}, nets);
        } else if (member.kind == SymbolKind::CheckerInstance) {
            id = note(AST_IGNORED, member.location, "checkers are ignored");
        } else if (const auto *block = member.as_if<GenerateBlockSymbol>()) {
            if (!block->isUninstantiated)
                add_members(*block, members);
        } else if (const auto *array = member.as_if<GenerateBlockArraySymbol>()) {
            for (const GenerateBlockSymbol *entry : array->entries)
                if (!entry->isUninstantiated)
                    add_members(*entry, members);
        } else if (member.kind == SymbolKind::InstanceArray ||
                   member.kind == SymbolKind::StatementBlock) {
            add_members(member.as<Scope>(), members);
        }
        if (id)
            members.push_back(id);
    }
}

void Writer::write_body(const Body &body)
{
    current = &body;
    Ids ports, members;
    for (const Symbol *one : body.getPortList()) {
        // slang connects the parts of a port such as .p({a, b}) one by one, from the right.
        const auto *several = one->as_if<MultiPortSymbol>();
        if (several && !body.parentInstance->isTopLevel())
            for (auto part = several->ports.rbegin(); part != several->ports.rend(); ++part)
                ports.push_back(port(**part));
        else if (one->kind != SymbolKind::InterfacePort)
            ports.push_back(port(*one));
        else if (body.parentInstance->isTopLevel())
            members.push_back(
                note(AST_UNSUPPORTED, one->location, "an interface as a port of the top module"));
    }
    add_members(body, members);
    const Ids parts = {text(body.getDefinition().name), node({AST_LIST}, ports),
                       node({AST_LIST}, members)};
    written[&body] = node(
        {.kind = AST_BODY, .place = body.getDefinition().location, .number = body_count++}, parts);
}

Id Writer::design(const InstanceSymbol &top)
{
    waiting.push_back(&top.body);
    while (!waiting.empty()) {
        for (; !waiting.empty(); waiting.pop_front())
            if (!written.count(waiting.front()))
                write_body(*waiting.front());
        // A strength cannot pass through a port as a value, at any level.
        for (auto child = instances.rbegin(); child != instances.rend(); ++child) {
            const Body &body = body_for(*child->symbol);
            if (!written.count(&body))
                waiting.push_back(&body);
            if (with_strengths.count(&body) && !merged.count(&child->symbol->body))
                merge(child->symbol->body);
            if (with_strengths.count(&body) && with_strengths.insert(child->parent).second)
                waiting.push_back(child->parent);
        }
    }
    for (const Child &child : instances) {
        const Body &body = body_for(*child.symbol);
        set_child(child.node, 1, written.at(&body));
        at(child.node).flags = merged.count(&child.symbol->body) ? tree::IS_MERGED : 0;
        at(written.at(&body)).flags = with_strengths.count(&body) ? tree::HAS_STRENGTHS : 0;
    }
    return written.at(&top.body);
}
