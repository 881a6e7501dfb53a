"""From the syntax tree of a Python function to the body of a WebAssembly one.

What is known during translation is worked out then: an `if` keeps one branch, and a `for` over a tuple or a short
range is unrolled. So a list is a row of variables. A call of another Python function is replaced by its body.
A name keeps the type of its first value, and lives until the end of the `if` or the loop that gave it one.
"""

import ast
import builtins
import inspect
import linecache
import math
from collections import ChainMap, Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, reduce
from pathlib import Path
from typing import Any, cast

import numpy as np

from . import encoding as wasm
from .encoding import BOOL, FLOAT, FLOAT32, INT
from .interleaving import loaded_quads, stored_quads
from .quads import put_quads, quad, quads_at, wholes
from .values import Buffer, Code, Function, Part, Unsupported, choice, converted, copy, exactly, packed, type_of, whole

_SYMBOLS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
    ast.LShift: "<<",
    ast.RShift: ">>",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.Gt: ">",
    ast.LtE: "<=",
    ast.GtE: ">=",
}
_SYNTAX = {
    *(ast.Assign, ast.AugAssign, ast.If, ast.For, ast.While, ast.Assert, ast.Expr, ast.Return),
    *(ast.Constant, ast.Name, ast.Attribute, ast.Subscript, ast.Slice, ast.Tuple, ast.List),
    *(ast.ListComp, ast.comprehension, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call),
    *(ast.Load, ast.Store, ast.USub, ast.Not, ast.And, ast.Or, ast.Is, *_SYMBOLS),
}
_CASTS: dict[object, wasm.Type] = {float: FLOAT, np.float32: FLOAT32}
_ROUNDINGS: dict[object, str | None] = {int: "truncate", math.floor: "floor", round: None}
_BUILTINS = (range, enumerate, len, min, max, abs, math.sqrt, *_CASTS, *_ROUNDINGS)
_MOST_UNROLLED = 24


class NoSource(Exception):
    """The package is installed as bytecode only, as PyInstaller does it."""


class TranslationError(SyntaxError):
    pass


@cache
def _parsed(function: Callable[..., Any]) -> tuple[ast.FunctionDef, set[str]]:
    """A function's tree, and the names in it that get more than one value."""
    code = function.__code__
    last = max(position[1] or 0 for position in code.co_positions())
    lines = linecache.getlines(code.co_filename, function.__globals__)[code.co_firstlineno - 1 : last]
    if not lines:
        raise NoSource(Path(code.co_filename).name)
    tree = cast(ast.FunctionDef, ast.parse("\n" * (code.co_firstlineno - 1) + "".join(lines)).body[0])
    stores = Counter(parameter.arg for parameter in tree.args.args)
    for statement in tree.body:  # Even in a branch that is left out.
        for node in ast.walk(statement):
            if type(node) not in _SYNTAX or (isinstance(node, ast.Return) and node is not tree.body[-1]):
                place = _place(function, node if hasattr(node, "lineno") else statement)
                raise TranslationError(f"{place}: a pixel loop cannot use {type(node).__name__} here")
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                stores[node.id] += 1
    return tree, {name for name, count in stores.items() if count > 1}


def _place(function: Callable[..., Any], node: Any) -> str:
    return f"{Path(function.__code__.co_filename).name}, line {node.lineno}"


class Translator:
    """Translates one call of one Python function."""

    def __init__(self, target: Function, source: Callable[..., Any]) -> None:
        self.target, self.source = target, source
        self.tree, self.changing = _parsed(source)
        self.names = ChainMap[str, Any]()
        self.scope = ChainMap(self.names, source.__globals__, vars(builtins))

    def call(self, arguments: Sequence[object]) -> Code | bytes:
        """A `Code` if the function ends with `return`."""
        names = [parameter.arg for parameter in self.tree.args.args]
        code = b"".join(self._name(*pair) for pair in zip(names, arguments, strict=True))
        *statements, last = self.tree.body
        if not isinstance(last, ast.Return):
            return code + self.block(self.tree.body)
        code += self.block(statements)
        with self._at(last):
            result = last.value and self.value(last.value)
            return Code(type_of(result), code + exactly(type_of(result), result))

    @contextmanager
    def _at(self, node: ast.stmt) -> Iterator[None]:
        outer, self.target.place = self.target.place, _place(self.source, node)
        try:
            yield
        except (Unsupported, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise TranslationError(f"{_place(self.source, node)}: {error}") from None
        self.target.place = outer

    @contextmanager
    def _inside(self) -> Iterator[None]:
        self.names.maps.insert(0, {})
        yield
        del self.names.maps[0]

    def block(self, statements: list[ast.stmt]) -> bytes:
        code = b""
        for node in statements:
            with self._at(node):
                code += self.statement(node)
        return code

    def _inner_block(self, statements: list[ast.stmt]) -> bytes:
        with self._inside():
            return self.block(statements)

    def statement(self, node: ast.stmt) -> bytes:
        match node:
            case ast.Assign(targets=[target], value=source):
                setup, value = self._stored(source)
                return setup + self._assign(target, value)
            case ast.AugAssign(target=target, op=op, value=source):
                symbol, operand = _SYMBOLS[type(op)], self.value(source)
                if isinstance(target, ast.Subscript) and isinstance(array := self.value(target.value), Buffer):
                    return self.target.update(array, self.value(target.slice), symbol, operand)
                return copy(self.target.binary(symbol, self.value(target), operand), self.value(target))
            case ast.If(test=ast.BoolOp(op=ast.And(), values=[first, second]), body=body, orelse=[]):
                return self.statement(ast.If(first, [ast.copy_location(ast.If(second, body, []), node)], []))
            case ast.If(test=test, body=body, orelse=other):
                condition = self.value(test)
                if not isinstance(condition, Code):
                    return self.block(body if condition else other)
                branches = self._inner_block(body) + wasm.ELSE + self._inner_block(other)
                return exactly(BOOL, condition) + wasm.IF + wasm.VOID + branches + wasm.END
            case ast.While(test=test, body=body, orelse=[]):
                return _repeat(exactly(BOOL, self.value(test)), self._inner_block(body))
            case ast.For(target=target, iter=items, body=body, orelse=[]):
                setup, values = self._stored(items)
                return setup + self._for(target, values, body)
            case ast.Assert(test=test):
                return self.target.require(self.value(test), "the assertion failed")
            case ast.Expr(value=source):
                value = self.value(source)
                if isinstance(value, str | bytes):  # A docstring, or a call that returns nothing.
                    return value if isinstance(value, bytes) else b""
        raise Unsupported(f"a pixel loop cannot use this form of {type(node).__name__}")

    def _stored(self, node: ast.expr) -> tuple[bytes, Any]:
        """A value that is to be kept. A new list gets its variables here; one that exists is shared, as in Python."""
        value = self.value(node)
        if isinstance(value, tuple) and isinstance(node, ast.Tuple):  # All of it first, so that `a, b = b, a` swaps.
            items = [
                self._stored(item) if isinstance(each, list | tuple) else self.target.settled(each)
                for item, each in zip(node.elts, value, strict=True)
            ]
            return b"".join(setup for setup, _ in items), tuple(item for _, item in items)
        is_new = isinstance(value, list) and not isinstance(node, ast.Name | ast.Subscript | ast.Attribute)
        return self.target.in_variables(value) if is_new else (b"", value)

    def _assign(self, target: ast.expr, value: Any) -> bytes:
        if isinstance(target, ast.Tuple):
            return b"".join(self._assign(*pair) for pair in zip(target.elts, value, strict=True))
        if isinstance(target, ast.Name):
            return self._name(target.id, value)
        if isinstance(target, ast.Subscript) and isinstance(array := self.value(target.value), Buffer):
            return self.target.store(array, self.value(target.slice), value)
        return copy(value, self.value(target))

    def _name(self, name: str, value: Any) -> bytes:
        if name not in self.changing:
            setup, self.names[name] = self.target.settled(value)
        elif name in self.names:
            setup = copy(value, self.names[name])
        else:
            setup, self.names[name] = self.target.kept(value)
        return setup

    def _bind(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Tuple):
            for pair in zip(target.elts, value, strict=True):
                self._bind(*pair)
        else:
            self.names[cast(ast.Name, target).id] = value

    def _for(self, target: ast.expr, items: Any, body: list[ast.stmt]) -> bytes:
        if any(isinstance(node, ast.Name) and node.id in self.names for node in ast.walk(target)):
            raise Unsupported("a name that is in use cannot also count a loop")

        def turn(item: object) -> bytes:
            with self._inside():
                self._bind(target, item)
                return self.block(body)

        if not isinstance(items, slice):
            return b"".join(map(turn, items))
        setup, (counter, limit) = self.target.in_variables(
            [Code(INT, exactly(INT, end)) for end in (items.start, items.stop)]
        )
        goes_on = self.target.binary("<" if items.step > 0 else ">", counter, limit)
        advance = copy(self.target.binary("+", counter, items.step), counter)
        return setup + _repeat(goes_on.instructions, turn(Code(INT, counter.instructions, is_plain=True)) + advance)

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=value):
                return value
            case ast.Name(id=name):
                if name not in (self.names if name in self.source.__code__.co_varnames else self.scope):
                    raise Unsupported(f"{name} has no value here")
                return self.scope[name]
            case ast.Attribute(value=owner, attr=name):
                return getattr(self.value(owner), name)
            case ast.Tuple(elts=items):
                return tuple(self.value(item) for item in items)
            case ast.List(elts=items):
                return [self.value(item) for item in items]
            case ast.ListComp(elt=item, generators=[ast.comprehension(target=target, iter=items, ifs=[])]):
                values = []
                for each in self.value(items):
                    with self._inside():
                        self._bind(target, each)
                        values.append(self.value(item))
                return values
            case ast.Subscript(value=owner, slice=ast.Slice(lower=ast.expr() as start, upper=None, step=None)):
                return Part(self.value(owner), self.value(start))
            case ast.Subscript(value=ast.Name() | ast.Attribute() | ast.Subscript() as owner, slice=place):
                items, index = self.value(owner), self.value(place)
                return self.target.load(items, index) if isinstance(items, Buffer) else items[index]
            case ast.Compare(left=left, ops=[ast.Is()], comparators=[ast.Constant(value=None)]):
                return self.value(left) is None
            case ast.BinOp(left=left, op=op, right=right) | ast.Compare(left=left, ops=[op], comparators=[right]):
                return self.target.binary(_SYMBOLS[type(op)], self.value(left), self.value(right))
            case ast.UnaryOp(op=op, operand=operand):
                value = self.value(operand)
                if isinstance(op, ast.Not):
                    return Code(BOOL, exactly(BOOL, value) + wasm.NOT) if isinstance(value, Code) else not value
                return self.target.of_one("negate", value) if isinstance(value, Code) else -value
            case ast.BoolOp(op=op, values=[first, *others]):
                value, is_and = self.value(first), isinstance(op, ast.And)
                if not others or (not isinstance(value, Code) and bool(value) != is_and):
                    return value
                rest = self.value(ast.BoolOp(op, others))
                if not isinstance(value, Code):
                    return rest
                return choice(value, rest, False) if is_and else choice(value, True, rest)
            case ast.IfExp(test=test, body=chosen, orelse=other):
                condition = self.value(test)
                if isinstance(condition, Code):
                    return choice(condition, self.value(chosen), self.value(other))
                return self.value(chosen if condition else other)
            case ast.Call(func=function, args=arguments):
                called = self.value(function)
                if inspect.isfunction(called) and called not in (quad, wholes, quads_at, put_quads):
                    return self._inlined(called, arguments)
                return self._builtin(called, [self.value(argument) for argument in arguments])
        raise Unsupported(f"a pixel loop cannot use this form of {type(node).__name__}")

    def _inlined(self, function: Callable[..., Any], nodes: list[ast.expr]) -> Code | bytes:
        setup, arguments = b"", []
        for node in nodes:
            code, argument = self._stored(node)
            setup += code
            arguments.append(argument)
        body = Translator(self.target, function).call(arguments)
        return Code(body.type, setup + body.instructions) if isinstance(body, Code) else setup + body

    def _builtin(self, function: Any, arguments: list[Any]) -> Any:
        is_known = not any(isinstance(argument, Code | Buffer) for argument in arguments)
        if function is range and not (is_known and len(range(*arguments)) <= _MOST_UNROLLED):
            start, stop, step = [0, *arguments, 1] if len(arguments) == 1 else [*arguments, 1][:3]
            if isinstance(step, Code) or not step:
                raise Unsupported("the step of a range must be fixed, and not 0")
            return slice(start, stop, step)
        if is_known and function in _BUILTINS:
            return function(*arguments)
        match arguments:
            case [_, _, *_] if function in (min, max):
                return reduce(lambda left, right: self.target.extreme(function.__name__, left, right), arguments)
            case [Code(type=wasm.QUAD), Code()] if function in (np.minimum, np.maximum):
                return self.target.extreme(function.__name__[:3], *arguments)
            case [list(values)] if function is quad:
                return packed(values)
            case [Code() as value] if function is wholes:
                return self.target.lanes(value)
            case [Buffer() as items, start, int(channels)] if function is quads_at:
                return loaded_quads(self.target, items, start, channels)
            case [Buffer() as items, start, list(channels)] if function is put_quads:
                return stored_quads(self.target, items, start, channels)
            case [Buffer(length=length)] if function is len:
                return length
            case [Code() as value] if function in _CASTS:
                return converted(value, _CASTS[function])
            case [Code() as value] if function is abs:
                return self.target.of_one("abs", value)
            case [Code() as value] if function in _ROUNDINGS:
                return whole(value, _ROUNDINGS[function])
            case [Code() as value] if function is math.sqrt:
                return self.target.of_one("sqrt", converted(value, FLOAT))
        raise Unsupported(f"a pixel loop cannot call {getattr(function, '__name__', 'this')} like that")


def _repeat(condition: bytes, body: bytes) -> bytes:
    again = wasm.LOOP + wasm.VOID + body + condition + wasm.BRANCH_IF + b"\0" + wasm.END
    return condition + wasm.IF + wasm.VOID + again + wasm.END
