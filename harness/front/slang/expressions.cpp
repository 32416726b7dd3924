// Expressions and statements, a node for each of slang's.
#include "writer.h"

#include <slang/ast/ASTVisitor.h>
#include <slang/ast/EvalContext.h>
#include <slang/ast/SystemSubroutine.h>
#include <slang/syntax/AllSyntax.h>

using namespace slang;
using namespace slang::ast;
using tree::AstKind;
using enum tree::AstKind;

// Where the two orders agree, an enum is copied as a number.
template <typename Theirs, typename Ours> static constexpr bool same(Theirs theirs, Ours ours)
{
    return static_cast<int>(theirs) == static_cast<int>(ours);
}
static_assert(same(UnaryOperator::LogicalNot, tree::UNARY_NOT) &&
              same(UnaryOperator::Postdecrement, tree::UNARY_DECREMENT_AFTER) &&
              same(BinaryOperator::WildcardEquality, tree::BINARY_MATCHES) &&
              same(BinaryOperator::Power, tree::BINARY_POWER) &&
              same(CaseStatementCondition::WildcardJustZ, tree::MATCH_Z) &&
              same(EdgeKind::NegEdge, tree::EDGE_FALLING) &&
              same(ArgumentDirection::InOut, tree::PORT_INOUT));

static Head as(Head head, AstKind kind, unsigned op = 0, unsigned flags = 0)
{
    head.kind = kind;
    head.op = op;
    head.flags = flags;
    return head;
}

ConstantValue Writer::evaluate(const Expression &e)
{
    EvalContext context(ASTContext(*current, LookupLocation::max));
    return e.eval(context);
}

Id Writer::optional(const Expression *e)
{
    return e ? expression(*e) : 0;
}

// A number without a size that starts with x or z, such as 'bz, fills any width with that.
static std::optional<SVInt> filling_literal(const Expression &e)
{
    const auto *literal = e.unwrapImplicitConversions().as_if<IntegerLiteral>();
    if (!literal || !literal->isDeclaredUnsized || !e.type->isIntegral())
        return {};
    const SVInt value = literal->getValue();
    const bitwidth_t own = value.getBitWidth(), wanted = e.type->getBitWidth();
    if (wanted <= own || !value[static_cast<int32_t>(own - 1)].isUnknown())
        return {};
    return value.sext(wanted);
}

// For operands whose x and z bits matter.
Id Writer::folded(const Expression &e)
{
    const bool is_value = e.type->isIntegral() && e.kind != ExpressionKind::ValueRange;
    const ConstantValue value = is_value && !filling_literal(e) ? evaluate(e) : nullptr;
    return value ? constant(value, *e.type, e.sourceRange.start()) : expression(e);
}

Id Writer::reference(const Symbol &symbol, SourceLocation place)
{
    const Type &t = symbol.as<ValueSymbol>().getType();
    if (const auto *parameter = symbol.as_if<ParameterSymbol>();
        parameter && !t.isUnpackedArray()) {
        const ConstantValue &value = parameter->getValue();
        if (t.isFloating())
            return constant(value, t, place, symbol.name);
        if (value.isInteger() && parameter->isImplicitString({}))
            return constant(value, t, place, value.convertToStr().str());
        return constant(value, t, place);
    }
    if (const auto *value = symbol.as_if<EnumValueSymbol>())
        return constant(value->getValue(), t, place);
    if (const auto *value = symbol.as_if<SpecparamSymbol>())
        return constant(value->getValue(), t, place);
    if (const auto *through = symbol.as_if<ModportPortSymbol>())
        return through->getConnectionExpr()
                   ? expression(*through->getConnectionExpr())
                   : note(AST_UNSUPPORTED, place, "an empty port of a modport", type(t));
    if (symbol.kind == SymbolKind::ClockVar)
        return note(AST_UNSUPPORTED, place, "a clocking block", type(t));
    if (symbol.kind != SymbolKind::Parameter)
        reach(symbol);
    return node({AST_REFERENCE, place, type(t)}, {variable(symbol.as<ValueSymbol>())});
}

Id Writer::select(const Expression &e, Head head)
{
    head.number = 1;
    if (const auto *one = e.as_if<ElementSelectExpression>())
        return node(as(head, AST_SELECT), {expression(one->value()), expression(one->selector())});
    const auto &part = e.as<RangeSelectExpression>();
    if (!e.type->hasFixedRange())
        return note(AST_UNSUPPORTED, head.place, "a slice of a queue", head.type);
    head.number = e.type->getFixedRange().width();
    const Type &whole = *part.value().type;
    const bool ascends = whole.hasFixedRange() && !whole.getFixedRange().isDescending();
    const bool goes_up = part.getSelectionKind() == RangeSelectionKind::Simple
                             ? ascends
                             : part.getSelectionKind() == RangeSelectionKind::IndexedUp;
    return node(as(head, AST_SELECT, goes_up ? tree::SELECT_UP : tree::SELECT_DOWN),
                {expression(part.value()), expression(part.left())});
}

Id Writer::field(const Expression &e, Head head)
{
    const auto &access = e.as<MemberAccessExpression>();
    const Type &whole = access.value().type->getCanonicalType();
    const auto *member = access.member.as_if<FieldSymbol>();
    if (!member || whole.isTaggedUnion())
        return note(AST_UNSUPPORTED, head.place, "a member of " + whole.toString(), head.type);
    if (whole.isIntegral())
        head.number = static_cast<uint32_t>(member->bitOffset);
    if (whole.isUnpackedStruct())
        for (const FieldSymbol *later : whole.as<UnpackedStructType>().fields)
            head.number += later->fieldIndex > member->fieldIndex ? width(later->getType()) : 0;
    return node(as(head, AST_FIELD), {expression(access.value())});
}

Id Writer::pattern(const Expression &e, Head head)
{
    const auto given = static_cast<const AssignmentPatternExpressionBase &>(e).elements();
    std::vector<const Expression *> elements(given.begin(), given.end());
    head.number = 1;
    if (const auto *repeated = e.as_if<ReplicatedAssignmentPatternExpression>())
        head.number = evaluate(repeated->count()).integer().as<uint32_t>().value_or(0);
    // The order in which slang lists elements that are given by index is not specified.
    const auto *keyed = e.as_if<StructuredAssignmentPatternExpression>();
    if (keyed && !keyed->indexSetters.empty() && e.type->hasFixedRange()) {
        flat_hash_set<const Expression *> named;
        for (const auto &setter : keyed->indexSetters)
            named.insert(setter.expr);
        const auto rest = std::find_if(given.begin(), given.end(),
                                       [&](const Expression *one) { return !named.count(one); });
        if (rest != given.end())
            std::fill(elements.begin(), elements.end(), *rest);
        for (const auto &setter : keyed->indexSetters) {
            const int32_t index = evaluate(*setter.index).integer().as<int32_t>().value_or(0);
            elements.at(static_cast<size_t>(std::abs(index - e.type->getFixedRange().left))) =
                setter.expr;
        }
    }
    Ids parts;
    for (size_t i = 0; i < elements.size(); i++)
        parts.push_back(i && elements[i] == elements[i - 1] ? parts.back()
                                                            : expression(*elements[i]));
    return node(as(head, AST_CONCAT), parts);
}

Id Writer::stream(const Expression &e, Head head)
{
    const auto &streaming = e.as<StreamingConcatenationExpression>();
    Ids parts;
    for (const auto &part : streaming.streams()) {
        if (part.withExpr || !streaming.isFixedSize())
            return note(AST_UNSUPPORTED, head.place, "a stream of varying size", head.type);
        parts.push_back(expression(*part.operand));
    }
    const auto bits = static_cast<bitwidth_t>(streaming.getBitstreamWidth());
    head.type = type(current->getCompilation().getType(bits, IntegralFlags::Unsigned));
    head.number = static_cast<uint32_t>(streaming.getSliceSize());
    return node(as(head, AST_STREAM), parts);
}

Id Writer::call(const Expression &e, Head head)
{
    const auto &called = e.as<CallExpression>();
    Ids parts;
    if (called.isSystemCall()) {
        const bool is_function = called.getSubroutineKind() == SubroutineKind::Function;
        if (const ConstantValue value = is_function && !e.type->isVoid() ? evaluate(e) : nullptr;
            value && !value.hasUnknown())
            return constant(value, *e.type, head.place);
        if (std::get<1>(called.subroutine).getIteratorInfo().first)
            return note(AST_UNSUPPORTED, head.place, "a method with a `with` clause", head.type);
        head = as(head, AST_SYSTEM);
        parts.push_back(text(called.getSubroutineName()));
    } else {
        const SubroutineSymbol &callee = *std::get<0>(called.subroutine);
        if (callee.flags.has(MethodFlags::DPIImport) || called.thisClass())
            return note(AST_UNSUPPORTED, head.place,
                        called.thisClass() ? "a method of a class" : "a call of DPI code",
                        head.type);
        reach(callee);
        head = as(head, AST_CALL, 0, tree::HAS_EFFECTS);
        parts.push_back(subroutine(callee));
    }
    for (const Expression *argument : called.arguments())
        parts.push_back(argument->kind == ExpressionKind::EmptyArgument ? 0
                                                                        : expression(*argument));
    return node(head, parts);
}

Id Writer::expression(const Expression &e)
{
    Head head = {AST_UNSUPPORTED, e.sourceRange.start(), type(*e.type)};
    Ids parts;
    switch (e.kind) {
    case ExpressionKind::IntegerLiteral:
        return constant(e.as<IntegerLiteral>().getValue(), *e.type, head.place);
    case ExpressionKind::RealLiteral:
    case ExpressionKind::TimeLiteral:
    case ExpressionKind::UnbasedUnsizedIntegerLiteral:
        return constant(evaluate(e), *e.type, head.place);
    case ExpressionKind::StringLiteral:
        return constant(evaluate(e), *e.type, head.place, e.as<StringLiteral>().getValue());
    case ExpressionKind::NamedValue:
    case ExpressionKind::HierarchicalValue:
        return reference(e.as<ValueExpressionBase>().symbol, head.place);
    case ExpressionKind::ElementSelect:
    case ExpressionKind::RangeSelect:
        return select(e, head);
    case ExpressionKind::MemberAccess:
        return field(e, head);
    case ExpressionKind::UnaryOp: {
        const auto &unary = e.as<UnaryExpression>();
        const unsigned flags = OpInfo::isLValue(unary.op) ? tree::HAS_EFFECTS : 0;
        return node(as(head, AST_UNARY, static_cast<unsigned>(unary.op), flags),
                    {expression(unary.operand())});
    }
    case ExpressionKind::BinaryOp: {
        const auto &binary = e.as<BinaryExpression>();
        if (binary.left().type->isTypeRefType())
            return constant(evaluate(e), *e.type, head.place);
        head = as(head, AST_BINARY, static_cast<unsigned>(binary.op));
        if (head.op >= tree::BINARY_IDENTICAL && OpInfo::isComparison(binary.op) &&
            !OpInfo::isRelational(binary.op))
            return node(head, {folded(binary.left()), folded(binary.right())});
        return node(head, {expression(binary.left()), expression(binary.right())});
    }
    case ExpressionKind::ConditionalOp: {
        const auto &choice = e.as<ConditionalExpression>();
        if (choice.conditions.size() > 1 || choice.conditions[0].pattern)
            return note(AST_UNSUPPORTED, head.place, "pattern matching", head.type);
        return node(as(head, AST_CHOICE), {expression(*choice.conditions[0].expr),
                                           expression(choice.left()), expression(choice.right())});
    }
    case ExpressionKind::Concatenation:
        for (const Expression *part : e.as<ConcatenationExpression>().operands())
            if (!part->type->isVoid())
                parts.push_back(expression(*part));
        head.number = 1;
        return node(as(head, AST_CONCAT), parts);
    case ExpressionKind::Replication: {
        const auto &repeated = e.as<ReplicationExpression>();
        const ConstantValue count = evaluate(repeated.count());
        if (!count)
            return note(AST_UNSUPPORTED, head.place, "a replication of varying size", head.type);
        head.number = count.integer().as<uint32_t>().value_or(0);
        return node(as(head, AST_CONCAT), {expression(repeated.concat())});
    }
    case ExpressionKind::SimpleAssignmentPattern:
    case ExpressionKind::StructuredAssignmentPattern:
    case ExpressionKind::ReplicatedAssignmentPattern:
        return pattern(e, head);
    case ExpressionKind::Streaming:
        return stream(e, head);
    case ExpressionKind::Conversion: {
        if (const auto filled = filling_literal(e))
            return constant(*filled, *e.type, head.place);
        const auto &conversion = e.as<ConversionExpression>();
        const Expression &operand = conversion.operand();
        const bool is_propagated =
            conversion.conversionKind == ConversionKind::Propagated && e.type->isIntegral();
        const unsigned flags = operand.kind == ExpressionKind::Streaming        ? tree::ALIGNS_LEFT
                               : (is_propagated ? e : operand).type->isSigned() ? tree::EXTENDS_SIGN
                                                                                : 0;
        return node(as(head, AST_CONVERT, 0, flags), {expression(operand)});
    }
    case ExpressionKind::Inside:
        parts.push_back(expression(e.as<InsideExpression>().left()));
        for (const Expression *member : e.as<InsideExpression>().rangeList())
            parts.push_back(folded(*member));
        return node(as(head, AST_INSIDE), parts);
    case ExpressionKind::ValueRange: {
        const auto &range = e.as<ValueRangeExpression>();
        if (range.rangeKind != ValueRangeKind::Simple)
            return note(AST_UNSUPPORTED, head.place, "a range with a tolerance", head.type);
        for (const Expression *bound : {&range.left(), &range.right()})
            parts.push_back(
                bound->unwrapImplicitConversions().type->isUnbounded() ? 0 : expression(*bound));
        return node(as(head, AST_RANGE), parts);
    }
    case ExpressionKind::Assignment: {
        const auto &assignment = e.as<AssignmentExpression>();
        const unsigned flags = assignment.isNonBlocking() ? tree::IS_NONBLOCKING : 0;
        const Id id = node(as(head, AST_ASSIGN, 0, flags | tree::HAS_EFFECTS),
                           {expression(assignment.left()), expression(assignment.right())});
        const TimingControl *timing = assignment.timingControl;
        const bool is_harmless = !timing || (flags && timing->kind == TimingControlKind::Delay);
        return is_harmless ? id : timed(*timing, id);
    }
    case ExpressionKind::LValueReference:
        return node(as(head, AST_OLD_VALUE));
    case ExpressionKind::EmptyArgument:
        return node(as(head, AST_INCOMING));
    case ExpressionKind::Call:
        return call(e, head);
    case ExpressionKind::MinTypMax:
        return expression(e.as<MinTypMaxExpression>().selected());
    default:
        return note(AST_UNSUPPORTED, head.place, "this kind of expression", head.type);
    }
}

Id Writer::timed(const TimingControl &timing, Id then)
{
    Head head = {AST_WAIT, timing.sourceRange.start()};
    if (const auto *delay = timing.as_if<DelayControl>())
        return evaluate(delay->expr).isFalse() ? then : node(as(head, AST_DELAY), {then});
    std::vector<const TimingControl *> events = {&timing};
    if (const auto *list = timing.as_if<EventListControl>())
        events.assign(list->events.begin(), list->events.end());
    Ids parts = {then};
    for (size_t i = 0; i < events.size(); i++) {
        if (const auto *list = events[i]->as_if<EventListControl>()) {
            events.insert(events.end(), list->events.begin(), list->events.end());
        } else if (const auto *event = events[i]->as_if<SignalEventControl>()) {
            const Head own = {AST_EVENT, event->sourceRange.start()};
            parts.push_back(node(as(own, AST_EVENT, static_cast<unsigned>(event->edge)),
                                 {expression(event->expr), optional(event->iffCondition)}));
        } else if (events[i]->kind != TimingControlKind::ImplicitEvent) {
            return note(AST_UNSUPPORTED, head.place, "this kind of timing control");
        }
    }
    return node(head, parts);
}

Id Writer::loop(const Statement &s, Head head)
{
    if (const auto *counted = s.as_if<ForLoopStatement>()) {
        Ids start, steps;
        for (const Expression *first : counted->initializers)
            start.push_back(expression(*first));
        for (const Expression *step : counted->steps)
            steps.push_back(expression(*step));
        start.push_back(node(as(head, AST_LOOP), {optional(counted->stopExpr),
                                                  statement(&counted->body), node(head, steps)}));
        return node(head, start);
    }
    if (const auto *each = s.as_if<ForeachLoopStatement>()) {
        Id body = statement(&each->body), outermost = 0;
        for (auto dim = each->loopDims.rbegin(); dim != each->loopDims.rend(); ++dim) {
            const std::optional<ConstantRange> range = dim->range;
            if (!range)
                return note(AST_UNSUPPORTED, head.place, "an array of varying size");
            if (!dim->loopVar)
                continue;
            Compilation &compilation = current->getCompilation();
            head.type = type(*compilation.emplace<FixedSizeUnpackedArrayType>(
                compilation.getBitType(), *range, 0U, 0U));
            outermost = body = node(as(head, AST_FOREACH, 0, tree::IS_INNER),
                                    {reference(*dim->loopVar, head.place), body});
        }
        if (outermost)
            at(outermost).flags &= tree::HAS_EFFECTS;
        return outermost;
    }
    if (const auto *repeat = s.as_if<RepeatLoopStatement>())
        return node(as(head, AST_REPEAT), {expression(repeat->count), statement(&repeat->body)});
    if (const auto *first = s.as_if<WhileLoopStatement>())
        return node(as(head, AST_LOOP), {expression(first->cond), statement(&first->body), 0});
    if (const auto *last = s.as_if<DoWhileLoopStatement>())
        return node(as(head, AST_LOOP, 0, tree::TESTS_LAST),
                    {expression(last->cond), statement(&last->body), 0});
    return node(as(head, AST_LOOP), {0, statement(&s.as<ForeverLoopStatement>().body), 0});
}

// The tokens on one line, with a space wherever the source has any.
static std::string source_text(const Expression &e)
{
    std::string line;
    if (!e.syntax)
        return line;
    for (auto token = e.syntax->tokens_begin(); token != e.syntax->tokens_end(); ++token) {
        const parsing::Token word = *token;
        if (!line.empty() && !word.trivia().empty())
            line += ' ';
        line += word.rawText();
    }
    return line;
}

Id Writer::statement(const Statement *s)
{
    if (!s)
        return 0;
    Head head = {AST_BLOCK, s->sourceRange.start()};
    Ids parts;
    switch (s->kind) {
    case StatementKind::Empty:
        return 0;
    case StatementKind::List:
        for (const Statement *inner : s->as<StatementList>().list)
            if (const Id id = statement(inner))
                parts.push_back(id);
        return node(head, parts);
    case StatementKind::Block: {
        const auto &block = s->as<BlockStatement>();
        if (block.blockKind != StatementBlockKind::Sequential)
            return note(AST_UNSUPPORTED, head.place, "`fork`");
        if (!block.blockSymbol || block.blockSymbol->name.empty())
            return statement(&block.body);
        head.number = label(*block.blockSymbol);
        return node(head, {statement(&block.body)});
    }
    case StatementKind::ExpressionStatement:
        return expression(s->as<ExpressionStatement>().expr);
    case StatementKind::VariableDeclaration: {
        const VariableSymbol &symbol = s->as<VariableDeclStatement>().symbol;
        if (symbol.lifetime != VariableLifetime::Automatic)
            return 0;
        return node(as(head, AST_DECLARE, 0, tree::HAS_EFFECTS),
                    {reference(symbol, symbol.location)});
    }
    case StatementKind::Conditional: {
        const auto &branch = s->as<ConditionalStatement>();
        if (branch.conditions.size() > 1 || branch.conditions[0].pattern)
            return note(AST_UNSUPPORTED, head.place, "pattern matching");
        return node(as(head, AST_IF), {expression(*branch.conditions[0].expr),
                                       statement(&branch.ifTrue), statement(branch.ifFalse)});
    }
    case StatementKind::Case: {
        const auto &choice = s->as<CaseStatement>();
        if (choice.expr.type->isTypeRefType()) {
            EvalContext context(ASTContext(*current, LookupLocation::max));
            return statement(choice.getKnownBranch(context).first);
        }
        parts = {folded(choice.expr), statement(choice.defaultCase)};
        for (const auto &item : choice.items) {
            Ids arm = {statement(item.stmt)};
            for (const Expression *one : item.expressions)
                arm.push_back(folded(*one));
            parts.push_back(node({AST_ARM}, arm));
        }
        return node(as(head, AST_CASE, static_cast<unsigned>(choice.condition)), parts);
    }
    case StatementKind::ForLoop:
    case StatementKind::ForeachLoop:
    case StatementKind::RepeatLoop:
    case StatementKind::WhileLoop:
    case StatementKind::DoWhileLoop:
    case StatementKind::ForeverLoop:
        return loop(*s, head);
    case StatementKind::Break:
        return node(as(head, AST_BREAK, 0, tree::HAS_EFFECTS));
    case StatementKind::Continue:
        return node(as(head, AST_CONTINUE, 0, tree::HAS_EFFECTS));
    case StatementKind::Return:
        return node(as(head, AST_RETURN, 0, tree::HAS_EFFECTS),
                    {optional(s->as<ReturnStatement>().expr)});
    case StatementKind::Disable:
        head.number =
            label(*s->as<DisableStatement>().target.as<ArbitrarySymbolExpression>().symbol);
        return node(as(head, AST_DISABLE, 0, tree::HAS_EFFECTS));
    case StatementKind::Timed:
        return timed(s->as<TimedStatement>().timing, statement(&s->as<TimedStatement>().stmt));
    case StatementKind::ImmediateAssertion: {
        const auto &check = s->as<ImmediateAssertionStatement>();
        if (check.assertionKind != AssertionKind::Assert &&
            check.assertionKind != AssertionKind::Assume)
            return check.ifTrue ? node(as(head, AST_IF),
                                       {expression(check.cond), statement(check.ifTrue), 0})
                                : 0;
        if (check.isDeferred)
            break;
        // An `else` with nothing in it still takes the place of the error.
        const Id otherwise = check.ifFalse ? node(head, {statement(check.ifFalse)}) : 0;
        if (check.syntax)
            head.place =
                check.syntax->as<syntax::ImmediateAssertionStatementSyntax>().keyword.location();
        return node(as(head, AST_ASSERT), {expression(check.cond), statement(check.ifTrue),
                                           otherwise, text(source_text(check.cond))});
    }
    case StatementKind::ConcurrentAssertion:
    case StatementKind::ProceduralChecker:
        break;
    case StatementKind::Wait:
        return node(as(head, AST_WAIT), {statement(&s->as<WaitStatement>().stmt)});
    case StatementKind::ProceduralAssign:
    case StatementKind::ProceduralDeassign:
        return note(AST_UNSUPPORTED, head.place, "`force`, `release` or a procedural `assign`");
    default:
        return note(AST_UNSUPPORTED, head.place, "this kind of statement");
    }
    return note(AST_IGNORED, head.place,
                "concurrent and deferred assertions, such as this one, are ignored");
}
