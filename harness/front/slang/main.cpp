// Parses and elaborates a design with slang, and writes it for front/elaborate.c, which alone
// calls this. It is a program of its own because libsvlang needs a newer C++ library than the
// devices' drivers are built with, and so that its memory is given back.
//
//     slang-tree OUTPUT [KEY VALUE]...
//
// Faults of the design go into the output as messages.
#include "writer.h"

#include <slang/ast/SystemSubroutine.h>
#include <slang/ast/expressions/MiscExpressions.h>
#include <slang/ast/symbols/CompilationUnitSymbols.h>
#include <slang/ast/symbols/ParameterSymbols.h>
#include <slang/diagnostics/AllDiags.h>
#include <slang/diagnostics/DiagnosticEngine.h>
#include <slang/parsing/Parser.h>
#include <slang/parsing/Preprocessor.h>
#include <slang/syntax/SyntaxTree.h>
#include <slang/syntax/SyntaxVisitor.h>
#include <slang/util/VersionInfo.h>

#include <map>
#include <pthread.h>
#include <set>

using namespace slang;
using namespace slang::ast;
using namespace slang::syntax;
using enum tree::AstKind;

namespace
{

// slang recurses as deep as the source nests.
constexpr size_t STACK_BYTES = size_t{512} << 20;
constexpr uint32_t MOST_CONSTANT_STEPS = 4000000;

using Options = std::map<std::string, std::vector<std::string>>;
using Trees = std::vector<std::shared_ptr<SyntaxTree>>;

// Stands for a system task or function of some other tool, which the lowering then deals with.
class Foreign : public SystemSubroutine
{
  public:
    explicit Foreign(const std::string &called) : SystemSubroutine(called, SubroutineKind::Function)
    {
    }
    bool allowEmptyArgument(size_t) const final
    {
        return true;
    }
    const Expression &bindArgument(size_t, const ASTContext &context,
                                   const ExpressionSyntax &syntax, const Args &) const final
    {
        Compilation &compilation = context.getCompilation();
        return *compilation.emplace<EmptyArgumentExpression>(compilation.getVoidType(),
                                                             syntax.sourceRange());
    }
    const Type &checkArguments(const ASTContext &context, const Args &, SourceRange,
                               const Expression *) const final
    {
        return context.getCompilation().getIntType();
    }
    ConstantValue eval(EvalContext &context, const Args &, SourceRange range,
                       const CallExpression::SystemCallInfo &) const final
    {
        notConst(context, range);
        return nullptr;
    }
};

class Reader
{
  public:
    explicit Reader(Options given) : options(std::move(given))
    {
        sources.setDisableProximatePaths(true);
        // Of these, slang only warns, and then goes on with a design that is not the user's.
        for (const DiagCode code :
             {diag::DuplicateDefinition, diag::ParameterDoesNotExist, diag::Redefinition,
              diag::RedefinitionDifferentType, diag::RangeSelectReversed})
            engine.setSeverity(code, DiagnosticSeverity::Error);
    }

    bool run(const char *output);

  private:
    Bag settings(std::string_view top);
    std::shared_ptr<SyntaxTree> parse(const std::vector<std::string> &paths, bool stands_apart);
    bool is_library(std::string_view path);
    std::string path_of(SourceLocation place) const
    {
        return sources.getFullPath(sources.getFullyExpandedLoc(place).buffer()).string();
    }
    bool prefer_current_folder();
    bool library_redefines();
    void parse_all();
    bool is_harmless_twin(const Diagnostic &diagnostic);
    const Diagnostic *first_error(const Diagnostics &diagnostics);
    const Diagnostic *first_parse_error();
    void say(tree::MessageKind kind, SourceLocation place, const std::string &text);
    void report(const Diagnostic &diagnostic);
    std::string find_top();
    bool has_parameters(const InstanceBodySymbol &top);
    Id elaborate();
    Id compile(const std::string &name);

    Options options;
    SourceManager sources;
    DiagnosticEngine engine{sources};
    Writer writer{sources};
    Trees trees;
    std::vector<std::string> missed, libraries;
    std::set<std::string> foreign;
    Ids messages;
    bool is_verilog = false;
};

Bag Reader::settings(std::string_view top)
{
    parsing::PreprocessorOptions preprocessor;
    preprocessor.maxIncludeDepth = tree::DEEPEST_INCLUDE;
    preprocessor.languageVersion = LanguageVersion::v1800_2023;
    preprocessor.additionalIncludePaths.assign(options["include"].begin(),
                                               options["include"].end());
    parsing::LexerOptions lexer;
    lexer.languageVersion = LanguageVersion::v1800_2023;
    lexer.allowMacroTrailingSpace = true;
    for (const std::string &word : options["translate-off"])
        lexer.commentHandlers[word]["translate_off"] = {parsing::CommentHandler::TranslateOff,
                                                        "translate_on"};
    parsing::ParserOptions parser;
    parser.maxRecursionDepth = tree::DEEPEST_SYNTAX;
    parser.languageVersion = LanguageVersion::v1800_2023;

    using enum CompilationFlags;
    CompilationOptions compilation;
    compilation.flags = AllowHierarchicalConst | RelaxEnumConversions | AllowUseBeforeDeclare |
                        RelaxStringConversions | AllowRecursiveImplicitCall |
                        AllowBareValParamAssignment | AllowSelfDeterminedStreamConcat |
                        AllowMergingAnsiPorts | AllowArrayConcatAssignPattern |
                        AllowLibModuleRedefinition | AllowUnnamedGenerate |
                        AllowTopLevelIfacePorts | IgnoreUninstantiatedModules;
    compilation.languageVersion = LanguageVersion::v1800_2023;
    compilation.maxInstanceDepth = tree::DEEPEST_INSTANCE;
    compilation.maxGenerateSteps = tree::MOST_ITERATIONS;
    compilation.maxInstanceArray = tree::MOST_ITERATIONS;
    compilation.maxConstexprDepth = tree::DEEPEST_CALL;
    compilation.maxConstexprSteps = MOST_CONSTANT_STEPS;
    compilation.defaultTimeScale = TimeScale::fromString(options["timescale"].at(0));
    compilation.paramOverrides = options["parameter"];
    if (!top.empty())
        compilation.topModules.insert(top);
    return Bag(preprocessor, lexer, parser, compilation);
}

// The files are one compilation unit. A library sees the macros that the sources leave defined.
std::shared_ptr<SyntaxTree> Reader::parse(const std::vector<std::string> &paths, bool stands_apart)
{
    std::vector<SourceBuffer> buffers;
    if (!stands_apart)
        buffers.push_back(sources.assignText(options["prelude"].at(0)));
    for (const std::string &path : paths) {
        const auto buffer = sources.readSource(path);
        if (!buffer) {
            say(tree::MESSAGE_ERROR, {}, "cannot read " + path + ": " + buffer.error().message());
            continue;
        }
        const bool is_old = is_verilog && !path.ends_with(".sv") && !path.ends_with(".svh");
        if (is_old)
            buffers.push_back(sources.assignText("`begin_keywords \"1364-2005\"\n"));
        buffers.push_back(*buffer);
        if (is_old)
            buffers.push_back(sources.assignText("`end_keywords\n"));
    }
    auto parsed = SyntaxTree::fromBuffers(buffers, sources, settings({}),
                                          stands_apart ? trees[0]->getDefinedMacros()
                                                       : SyntaxTree::MacroList());
    parsed->isLibraryUnit = stands_apart;
    return parsed;
}

bool Reader::is_library(std::string_view path)
{
    return std::count(options["library"].begin(), options["library"].end(), path);
}

// Simulators look for an included file in the current folder, which is the first of "include", even
// before the folder of the file that includes it. slang has to be told where that matters.
bool Reader::prefer_current_folder()
{
    namespace fs = std::filesystem;
    std::vector<std::string> &folders = options["include"], others;
    bool is_hidden = false;
    for (const parsing::IncludeMetadata &include : trees[0]->getIncludeDirectives()) {
        const fs::path here = fs::path(folders.at(0)) / include.path;
        std::error_code ignored;
        if (!include.buffer)
            continue;
        is_hidden |= fs::is_regular_file(here, ignored) &&
                     !fs::equivalent(here, sources.getFullPath(include.buffer.id), ignored);
        others.push_back(fs::path(path_of(include.syntax->directive.location())).parent_path());
    }
    if (is_hidden) {
        sources.setIncDirFirst(true);
        folders.insert(folders.begin() + 1, others.begin(), others.end());
    }
    return is_hidden;
}

// Library files are read in their place among the sources, unless one has to give way to another
// module of the same name.
bool Reader::library_redefines()
{
    std::set<std::string_view> names;
    bool has_twins = false;
    if (!options["library"].empty())
        trees[0]->getMetadata().visitDeclaredSymbols(
            [&](std::string_view name) { has_twins |= !names.insert(name).second; });
    return has_twins;
}

void Reader::parse_all()
{
    missed.clear();
    libraries.clear();
    trees = {parse(options["source"], false)};
    if (prefer_current_folder())
        trees = {parse(options["source"], false)};
    if (library_redefines()) {
        std::vector<std::string> others = options["source"];
        std::erase_if(others, [&](const std::string &path) { return is_library(path); });
        trees = {parse(others, false)};
        for (const std::string &path : options["library"])
            trees.push_back(parse({path}, true));
    }
    std::set<std::string_view> known;
    for (size_t next = 0, declared = 0; next < trees.size(); next++) {
        std::vector<std::string_view> wanted;
        trees[next]->getMetadata().visitReferencedSymbols(
            [&](std::string_view name) { wanted.push_back(name); });
        for (const std::string_view name : wanted) {
            for (; declared < trees.size(); declared++)
                trees[declared]->getMetadata().visitDeclaredSymbols(
                    [&](std::string_view one) { known.insert(one); });
            if (!known.insert(name).second)
                continue;
            std::string found;
            for (const std::string &folder : options["search"]) {
                for (size_t i = 0; i < options["suffix"].size() && found.empty(); i++) {
                    const std::string path =
                        folder + "/" + std::string(name) + options["suffix"][i];
                    std::error_code ignored;
                    if (std::filesystem::is_regular_file(path, ignored))
                        found = path;
                    else
                        missed.push_back(path);
                }
            }
            if (found.empty() ||
                std::count(options["source"].begin(), options["source"].end(), found))
                continue;
            libraries.push_back(found);
            trees.push_back(parse({found}, true));
        }
    }
}

// Whether it is about a module that is defined several times in the same words.
bool Reader::is_harmless_twin(const Diagnostic &diagnostic)
{
    if (diagnostic.code != diag::DuplicateDefinition)
        return false;
    const std::string name = engine.formatArg(diagnostic.args.at(0));
    std::vector<const SyntaxNode *> twins;
    for (const auto &one : trees)
        for (const MemberSyntax *member : one->root().as<CompilationUnitSyntax>().members)
            if (const auto *module = member->as_if<ModuleDeclarationSyntax>();
                module && module->header->name.valueText() == name)
                twins.push_back(module);
    return twins.size() > 1 && std::all_of(twins.begin(), twins.end(), [&](const SyntaxNode *one) {
               return one->isEquivalentTo(*twins[0]);
           });
}

const Diagnostic *Reader::first_error(const Diagnostics &diagnostics)
{
    for (const Diagnostic &one : diagnostics)
        if (engine.getSeverity(one.code, one.location) >= DiagnosticSeverity::Error &&
            !is_harmless_twin(one))
            return &one;
    return nullptr;
}

const Diagnostic *Reader::first_parse_error()
{
    for (const auto &one : trees)
        if (const Diagnostic *error = first_error(one->diagnostics()))
            return error;
    return nullptr;
}

void Reader::say(tree::MessageKind kind, SourceLocation place, const std::string &text)
{
    messages.push_back(writer.node({AST_MESSAGE, place, 0, kind}, {writer.text(text)}));
}

void Reader::report(const Diagnostic &diagnostic)
{
    std::string text = engine.formatMessage(diagnostic);
    const auto subject = [&] { return "'" + engine.formatArg(diagnostic.args.at(0)) + "'"; };
    if (diagnostic.code == diag::UnknownModule)
        text = "the module " + subject() + " has no definition";
    else if (diagnostic.code == diag::InfinitelyRecursiveHierarchy)
        text = "the module of " + subject() + " instantiates itself without end";
    else if (diagnostic.code == diag::MaxInstanceDepthExceeded)
        text = "modules are nested more than " + std::to_string(tree::DEEPEST_INSTANCE) + " deep";
    else if (diagnostic.code == diag::ArrayDimTooLarge || diagnostic.code == diag::ObjectTooLarge)
        text = "this is larger than the limit of 256 MiB of memories";
    else if (diagnostic.code == diag::ExceededMaxIncludeDepth)
        text = "files are included more than " + std::to_string(tree::DEEPEST_INCLUDE) +
               " deep; does one include itself?";
    else if (diagnostic.code.getSubsystem() == DiagSubsystem::Parser ||
             diagnostic.code.getSubsystem() == DiagSubsystem::General)
        text = "syntax error: " + text;
    if (diagnostic.code != diag::UndeclaredIdentifier || !diagnostic.symbol) {
        say(tree::MESSAGE_ERROR, diagnostic.location, text);
        return;
    }
    text = engine.formatArg(diagnostic.args.at(0));
    const Symbol &around = *diagnostic.symbol;
    for (const Scope *scope = around.isScope() ? &around.as<Scope>() : around.getParentScope();
         scope; scope = scope->asSymbol().getParentScope())
        for (const Symbol &member : scope->members())
            text += " " + std::string(member.name);
    say(tree::MESSAGE_ABOUT_NAME, diagnostic.location, text);
}

// The module that no other instantiates. One of a library is taken only if there is no other.
std::string Reader::find_top()
{
    std::vector<parsing::Token> modules[2];
    std::set<std::string_view> used;
    for (const auto &one : trees) {
        std::string_view around;
        one->root().visit(makeSyntaxVisitor(
            [&](auto &visitor, const ModuleDeclarationSyntax &module) {
                const std::string_view outer =
                    std::exchange(around, module.header->name.valueText());
                const parsing::Token name = module.header->name;
                if (outer.empty() && module.kind == SyntaxKind::ModuleDeclaration)
                    modules[one->isLibraryUnit || is_library(path_of(name.location()))].push_back(
                        name);
                visitor.visitDefault(module);
                around = outer;
            },
            [&](auto &, const HierarchyInstantiationSyntax &instance) {
                if (instance.type.valueText() != around)
                    used.insert(instance.type.valueText());
            },
            [](auto &, const ProceduralBlockSyntax &) {}, [](auto &, const ExpressionSyntax &) {}));
    }
    std::vector<parsing::Token> roots;
    for (size_t i = 0; i < std::size(modules) && roots.empty(); i++)
        for (const parsing::Token name : modules[i])
            if (used.insert(name.valueText()).second)
                roots.push_back(name);
    if (roots.size() == 1)
        return std::string(roots[0].valueText());
    std::string names;
    for (const parsing::Token name : roots)
        names += (names.empty() ? "" : ", ") + std::string(name.valueText());
    if (roots.empty())
        say(tree::MESSAGE_ERROR, {}, "the sources have no top module");
    else
        say(tree::MESSAGE_ERROR, roots.back().location(),
            "any of " + names + " could be the top module; name one with --top");
    return "";
}

bool Reader::has_parameters(const InstanceBodySymbol &top)
{
    std::string names = " ";
    for (const ParameterSymbolBase *one : top.getParameters())
        if (!one->isLocalParam())
            names += std::string(one->symbol.name) + " ";
    for (const std::string &given : options["parameter"]) {
        if (names.find(" " + given.substr(0, given.find('=')) + " ") == std::string::npos) {
            say(tree::MESSAGE_ABOUT_PARAMETER, {}, std::string(top.name) + names);
            return false;
        }
    }
    return true;
}

Id Reader::elaborate()
{
    parse_all();
    if (const Diagnostic *error = first_parse_error()) {
        // Verilog-2005 may use later keywords as names. The reading that gets further is blamed.
        const Diagnostic first = *error;
        const Trees kept = trees;
        is_verilog = true;
        parse_all();
        error = first_parse_error();
        if (error) {
            const SourceLocation newer = sources.getFullyExpandedLoc(first.location),
                                 older = sources.getFullyExpandedLoc(error->location);
            const bool is_later =
                path_of(newer) == path_of(older) && older.offset() > newer.offset();
            report(is_later ? *error : first);
        }
    }
    const std::string name = !messages.empty()        ? ""
                             : options["top"].empty() ? find_top()
                                                      : options["top"][0];
    return name.empty() ? 0 : compile(name);
}

Id Reader::compile(const std::string &name)
{
    // It is never freed, which would take as long as building it.
    static Compilation *compilation;
    compilation = new Compilation(settings(name));
    for (const std::string &one : foreign)
        compilation->addSystemSubroutine(std::make_shared<Foreign>(one));
    for (const auto &one : trees)
        compilation->addSyntaxTree(one);
    std::string modules = " ";
    for (const Symbol *definition : compilation->getDefinitions())
        modules += std::string(definition->name) + " ";
    if (modules.find(" " + name + " ") == std::string::npos) {
        say(tree::MESSAGE_ABOUT_TOP, {}, modules);
        return 0;
    }
    const auto tops = compilation->getRoot().topInstances;
    if (!tops.empty() && !has_parameters(tops[0]->body))
        return 0;
    const Diagnostics &diagnostics = compilation->getSemanticDiagnostics();
    const size_t known = foreign.size();
    for (const Diagnostic &one : diagnostics)
        if (one.code == diag::UnknownSystemName)
            foreign.insert(engine.formatArg(one.args.at(0)));
    if (foreign.size() > known)
        return compile(name);
    if (const Diagnostic *error = first_error(diagnostics)) {
        report(*error);
        return 0;
    }
    for (const Diagnostic &one : diagnostics)
        if (one.code == diag::WarningTask)
            say(tree::MESSAGE_WARNING, one.location, engine.formatMessage(one));
    compilation->unfreeze();
    return writer.design(*tops[0]);
}

bool Reader::run(const char *output)
{
    const Id top = elaborate();
    Ids read;
    for (const auto &one : trees) {
        for (const parsing::IncludeMetadata &include : one->getIncludeDirectives()) {
            if (!include.buffer)
                continue;
            read.push_back(writer.text(sources.getFullPath(include.buffer.id).string()));
            read.push_back(writer.text(include.path));
        }
    }
    const auto list = [&](const std::vector<std::string> &texts) {
        Ids ids;
        for (const std::string &one : texts)
            ids.push_back(writer.text(one));
        return writer.node({AST_LIST}, ids);
    };
    const std::string version = "slang " + std::to_string(VersionInfo::getMajor()) + "." +
                                std::to_string(VersionInfo::getMinor());
    const Ids parts = {writer.file_names(),
                       writer.node({AST_LIST}, read),
                       list(missed),
                       list(libraries),
                       writer.node({AST_LIST}, messages),
                       writer.text(version),
                       top};
    const unsigned flags = is_verilog ? tree::IS_VERILOG : 0;
    return writer.save(output, writer.node({.kind = AST_DESIGN, .flags = flags}, parts));
}

void *read_design(void *words)
{
    char **argv = static_cast<char **>(words);
    Options options;
    for (char **key = argv + 2; key[0] && key[1]; key += 2)
        options[key[0]].emplace_back(key[1]);
    try {
        Reader reader(std::move(options));
        if (reader.run(argv[1]))
            _Exit(0);
        perror(argv[1]);
    } catch (const std::exception &fault) {
        fprintf(stderr, "%s\n", fault.what());
    }
    _Exit(1);
}

} // namespace

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("This is a part of cyclebench, which runs it.\n", stderr);
        return 2;
    }
    pthread_attr_t attributes;
    pthread_t thread;
    void *words = static_cast<void *>(argv);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    if (pthread_create(&thread, &attributes, read_design, words) != 0)
        read_design(words);
    pthread_join(thread, nullptr);
}
