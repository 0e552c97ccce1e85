"""The syntax of VRML 2 (ISO/IEC 14772-1): nodes and their fields, with DEF and USE resolved."""

import re
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from mien.compute.arrays import Floats
from mien.errors import InputError
from mien.scan.io.limits import cut_off, damaged
from mien.scan.io.number_runs import NumberRun
from mien.scan.io.scene_graph import check_nodes
from mien.text import excerpt

Value: TypeAlias = "Node | NumberRun | str | bool"

_TOKEN = re.compile(
    rb"(?:[\s,]++|#.*+)*+(?:"
    # Long stretches of digits and gaps, with letters only after a digit, as in 1e3 and 0xFF.
    rb'(?P<numbers>(?=[-+.\d])(?:[-+.\d\s,]++|(?<=[\d.])[^\s,\[\]{}#"]++|#.*+)++)'
    rb'|"(?P<string>(?:[^"\\]++|\\[\s\S])*+)"'
    rb'|(?P<word>[\[\]{}]|[^\s,\[\]{}#"]++)'
    rb"|\Z)"
)


@dataclass(eq=False)
class Node:
    """A node of any type. Every field is a list, whether or not it is written in brackets."""

    kind: str
    fields: dict[str, list[Value]] = field(default_factory=dict)

    def nodes(self, name: str) -> list["Node"]:
        return [each for each in self.fields.get(name, ()) if isinstance(each, Node)]

    def node(self, name: str) -> "Node":
        """The field's node, or one of no type."""
        return next(iter(self.nodes(name)), Node(""))

    def strings(self, name: str) -> list[str]:
        return [each for each in self.fields.get(name, ()) if isinstance(each, str)]

    def flag(self, name: str) -> bool:
        """A field that is true by default."""
        return self.fields.get(name) != [False]

    def runs(self, name: str) -> list[NumberRun]:
        return [each for each in self.fields.get(name, ()) if isinstance(each, NumberRun)]

    def numbers(self, name: str, *default: float) -> Floats:
        runs = self.runs(name)
        return np.concatenate([run.array() for run in runs]) if runs else np.array(default, float)


class Parser:
    """A recursive descent over a file's text, which is in UTF-8 with LF line ends.

    Attributes:
        prototypes: The types of node that the file itself declares.
    """

    def __init__(self, text: bytes) -> None:
        self.prototypes: set[str] = set()
        self._text, self._at, self._count = text, 0, 0
        self._named: dict[str, Node] = {}

    def scene(self) -> Node:
        """A Group of the file's nodes."""
        return Node("Group", {"children": self._values(None)})

    def _next(self) -> re.Match[bytes]:
        token = _TOKEN.match(self._text, self._at)
        if not token:
            raise cut_off("a string has no end")
        self._at = token.end()
        return token

    def _word(self) -> str:
        token = self._next()
        if token["word"] is None:
            raise self._unexpected(token)
        return token["word"].decode()

    def _unexpected(self, token: re.Match[bytes]) -> InputError:
        if not token.lastgroup:
            return cut_off("a node has no end")
        start = token.start(token.lastgroup)
        line = self._text.count(b"\n", 0, start) + 1
        words = self._text[start : min(token.end(), start + 100)].decode(errors="replace")
        return damaged(f"line {line} has {excerpt(words.strip())} out of place")

    def _values(self, closing: bytes | None) -> list[Value]:
        values = []
        while (token := self._next()).lastgroup or closing:
            if closing and token["word"] == closing:
                break
            values += self._value(token)
        return values

    def _value(self, token: re.Match[bytes]) -> list[Value]:
        self._count += 1
        check_nodes(self._count // 10)  # A node has up to about ten fields.
        if token.lastgroup == "numbers":
            return [NumberRun(self._text, *token.span("numbers"), b",")]
        if token.lastgroup == "string":
            return [re.sub(r'\\(["\\])', r"\1", token["string"].decode())]
        word = (token["word"] or b"}").decode()
        if word in ("]", "{", "}"):
            raise self._unexpected(token)
        if word == "[":
            return self._values(b"]")
        if word in ("TRUE", "FALSE"):
            return [word == "TRUE"]
        if word == "USE":
            if (name := self._name()) not in self._named:
                raise damaged(f"it uses {excerpt(name)}, which it has not defined")
            return [self._named[name]]
        if word == "DEF":
            name = self._name()
            node = self._named[name] = self._node(self._word())
            return [node]
        return [] if word == "NULL" or self._passed_over(word) else [self._node(word)]

    def _name(self) -> str:
        """Exporters put objects' names after DEF, even ones that the standard forbids."""
        token = re.compile(rb"\s*([^\s,\[\]{}]*)").match(self._text, self._at)
        assert token
        self._at = token.end()
        return token[1].decode()

    def _node(self, kind: str) -> Node:
        if (token := self._next())["word"] != b"{":
            raise self._unexpected(token)
        node = Node(kind)
        if kind == "Script":
            self._skip_to_closing()
            return node
        while (name := self._word()) != "}":
            if not self._passed_over(name):
                node.fields[name] = self._value(self._next())
        return node

    def _passed_over(self, word: str) -> bool:
        """Skip the statement that `word` begins, if it is a route or a prototype."""
        if word == "ROUTE":
            for _ in range(3):
                self._next()
        elif word in ("PROTO", "EXTERNPROTO"):
            self.prototypes.add(self._word())
            for _ in range(2):  # The interface, and then the body or the address.
                if self._next()["word"] in (b"[", b"{"):
                    self._skip_to_closing()
        return word in ("ROUTE", "PROTO", "EXTERNPROTO")

    def _skip_to_closing(self) -> None:
        depth = 1
        while depth:
            if not (token := self._next()).lastgroup:
                raise self._unexpected(token)
            depth += (token["word"] in (b"[", b"{")) - (token["word"] in (b"]", b"}"))
