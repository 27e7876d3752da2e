"""Warnings, and text from the monitor made safe to print."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Callable


def escape(text: str) -> str:
    """Spells out control and direction characters, so that text cannot steer a terminal or forge a log line."""
    return "".join(f"\\u{ord(c):04x}" if unicodedata.category(c) in ("Cc", "Cf", "Zl", "Zp") else c for c in text)


def announce(text: str) -> None:
    print(f"trainwatch: {text}", file=sys.stderr)


class Warner:
    """Gives each warning once."""

    def __init__(self, receive: Callable[[str], object] | None) -> None:
        self._receive = receive or announce
        self._given: set[str] = set()

    def __call__(self, warning: str, topic: str | None = None) -> None:
        """Warnings with the same topic count as one."""
        if (topic or warning) not in self._given:
            self._given.add(topic or warning)
            self._receive(escape(warning))
