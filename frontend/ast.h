// The syntax tree of a jq program. The parser fills in the names, and the resolver what they refer to.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "runtime/primitives.h"

namespace jqj::ast {

// Source 0 is the main program. Modules and the prelude have other numbers.
struct Span {
  uint32_t source = 0;
  uint32_t begin = 0;
  uint32_t end = 0;
};

struct Term;
struct Define;

// Variables, labels, parameters and definitions are told apart by address.
struct Variable {
  std::string name;
};

struct LabelName {
  std::string name;
};

// `f` or `$f`. Either can be called as the filter `f`.
struct Parameter {
  std::string name;
  const Variable* variable = nullptr;  // Set for `$f`.
  bool called = false;                 // Whether the body calls it as a filter.
};

struct Definition {
  std::string name;
  Span span;
  std::vector<Parameter> parameters;
  Term* body = nullptr;
  // The term that holds it. Null at the top level of a module or the prelude, which can see no local variable.
  const Define* holder = nullptr;
  bool is_builtin = false;  // Whether it is from the top level of the prelude.
  uint32_t index = 0;       // Dense over the program, for side tables.
};

// `$name`, `[…]` or `{…}`.
struct Pattern {
  // One way into the matched value. An array's parts have number literals for keys. `{$a}` is one part, with the key
  // "a" and a variable pattern; `{$a: [$b]}` is one part whose pattern has both a variable and parts.
  struct Part {
    Term* key;
    Pattern* pattern;
  };
  const Variable* variable = nullptr;
  std::vector<Part> parts;  // In source order.
  bool is_array = false;
};

// `P1 ?// P2 …`, or just one pattern. Every occurrence of a name in them is the same Variable.
struct Patterns {
  std::vector<Pattern*> alternatives;
  std::vector<const Variable*> variables;
};

struct Identity {};
// Any constant. The value is frozen. `$__loc__`, `builtins` and data imports become literals.
struct Literal {
  jq_value value;
};
// `optional` is a `?` directly after the suffix, which covers this step alone, not the target or the key.
struct Index {
  Term* target;
  Term* key;
  bool optional;
};
// An omitted bound is a null literal.
struct Slice {
  Term* target;
  Term* from;
  Term* to;
  bool optional;
};
struct Each {
  Term* target;
  bool optional;
};
struct Pipe {
  Term* left;
  Term* right;
};
// Two or more. A run of commas is one node.
struct Comma {
  std::vector<Term*> items;
};
struct Negate {
  Term* operand;
};

enum class Operator : uint8_t {
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual
};
struct Binary {
  Operator op;
  Term* left;
  Term* right;
};
struct Logical {
  bool is_and;
  Term* left;
  Term* right;
};
// `left // right`
struct Alternative {
  Term* left;
  Term* right;
};

struct Assign {
  enum class Kind : uint8_t { Set, Update, Arithmetic, Alternative };  // `=`, `|=`, `+=` and its kin, `//=`
  Kind kind;
  Operator op;  // For Arithmetic.
  Term* path;
  Term* value;
};

// `elif` nests. A missing `else` is an Identity.
struct If {
  Term* condition;
  Term* then;
  Term* otherwise;
};
// `handler` is null for `try f` and `f?`.
struct Try {
  Term* body;
  Term* handler;
};
struct Bind {
  Term* source;
  Patterns patterns;
  Term* body;
};
struct Reduce {
  Term* source;
  Patterns patterns;
  Term* initial;
  Term* update;
};
// A missing `extract` is an Identity.
struct Foreach {
  Term* source;
  Patterns patterns;
  Term* initial;
  Term* update;
  Term* extract;
};
struct Label {
  const LabelName* label;
  Term* body;
};
struct Break {
  std::string name;
  const LabelName* label = nullptr;
};
// `[body]`. `[]` is a Literal.
struct Collect {
  Term* body;
};

// Shorthands such as `{a}` and `{$x}` are spelt out. `value` is null only for `{"a\(f)"}`, whose key is evaluated
// once and also indexes the input.
struct Object {
  struct Entry {
    Term* key;
    Term* value;
  };
  std::vector<Entry> entries;
};

// The concatenation of the parts, each as `tostring` gives it. Under `@name`, each `\(f)` is `f | format("name")`,
// with the primitive `format`; so is a bare `@name`.
struct Interpolation {
  std::vector<Term*> parts;
};

// `variable` is null for a value that the command line or the environment provides: `$ENV`, `$ARGS`, `--arg`.
struct VariableUse {
  std::string name;
  const Variable* variable = nullptr;
};

// Builtins that need the compiler's help: `empty`, `path(f)`, `first(f)` and `getpath(p)`.
enum class Intrinsic : uint8_t { Empty, Path, First, GetPath };

// `..` is a call of `recurse`.
struct Call {
  std::string name;
  std::vector<Term*> arguments;
  std::variant<std::monostate, const Definition*, const Parameter*, jq_primitive, Intrinsic> target;
};

// A run of definitions, and the term that sees them. Those that nothing calls stay unresolved, as in jq.
struct Define {
  std::vector<Definition*> definitions;
  Term* body;
};

using Node =
    std::variant<Identity, Literal, Index, Slice, Each, Pipe, Comma, Negate, Binary, Logical, Alternative, Assign, If,
                 Try, Bind, Reduce, Foreach, Label, Break, Collect, Object, Interpolation, VariableUse, Call, Define>;

struct Term {
  Node node;
  Span span;
  uint32_t index = 0;  // Dense over the program, for side tables. No term has two parents.
};

// A resolved program. Whoever made it owns the nodes.
struct Program {
  const Term* main = nullptr;
  uint32_t term_count = 0;
  uint32_t definition_count = 0;
};

}  // namespace jqj::ast
