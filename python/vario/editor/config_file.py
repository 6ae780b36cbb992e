"""The config on disk: changing only the editor's own keys in its text, and never over someone else's changes."""

import hashlib
import re
from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, Item, Table

from vario.base.errors import InputError
from vario.config.reading import config_from_text
from vario.config.schema import Config
from vario.formats.decoding import read_text
from vario.formats.output import staging

_HEADING = "Made with `vario edit`. `vario fit` gives this model; delete the table to go back to the automatic one."
_TABLE_LISTS = ("structure", "direction")
_OWN_HEADER = r"[ \t]*\[\[?\s*edited\b"
_HEADER, _NO_KEY = r"[ \t]*\[\[?\s*[a-z]", r"[ \t]*(?:#.*)?\n"
_LAST_OWN_TABLE = re.compile(
    rf"^{_OWN_HEADER}.*\n(?:(?!{_HEADER}).*\n)*?(?=(?:{_NO_KEY})*(?:\Z|(?!{_OWN_HEADER}){_HEADER}))",
    re.MULTILINE,
)
"""An `edited` table that no other follows, down to its last key."""
_FENCE = "[end_of_edited]\n"
"""TOML Kit gives the comments above a table to the one before it. Set between them, this keeps them in their place."""


class Conflict(InputError):
    """The config has changed on disk. `config` is the text that would have been written."""

    def __init__(self, message: str, config: str) -> None:
        super().__init__(message)
        self.config = config


class ConfigFile:
    def __init__(self, path: Path, first_text: str | None = None) -> None:
        """`first_text` is that of a config which does not exist until it is saved."""
        self.path = path
        self.version = self._version_on_disk() if first_text is None else ""
        self.text = read_text(path) if first_text is None else first_text
        self.config: Config = config_from_text(self.text, path)

    def changed(self, excluded: Sequence[int], edited: Sequence[Mapping[str, Any]]) -> str:
        """The text with this `data.exclude` and these `[[edited]]` tables. Every other line stays as it is."""
        text = self.text if self.text.endswith("\n") else f"{self.text}\n"
        document = tomlkit.parse(_LAST_OWN_TABLE.sub(lambda found: found[0] + _FENCE, text, count=1))
        data: Any = document["data"]
        if self.config.data is None or set(excluded) != set(self.config.data.exclude):
            _set(data, "exclude", list(excluded) or None)
        earlier, wanted = document.get("edited"), {_subject(keys): keys for keys in edited}
        tables = tomlkit.aot()
        for table in earlier if isinstance(earlier, AoT) else ():
            if (keys := wanted.pop(_subject(table), None)) is not None:
                tables.append(_updated(table, keys))
        for keys in wanted.values():
            tables.append(_updated(_new_table(_HEADING), keys))
        _set(document, "edited", tables or None)
        return _evenly_spaced(document.as_string())

    def require_unchanged(self, version: str, text: str) -> None:
        """`version` is the one that the page knows, and `text` what it would save."""
        if version != self._version_on_disk():
            by_whom = "was saved from another tab" if version != self.version else "has changed on disk"
            cure = "reload this page" if version != self.version else "run `vario edit` again"
            raise Conflict(f"{self.path.name} {by_whom}. Download your version to merge the two, or {cure}", text)

    def write(self, text: str) -> None:
        """Keeps the file's line ends and permissions, and writes through a link."""
        place = self.path.resolve()
        windows = place.is_file() and b"\r\n" in place.read_bytes()
        content = (text.replace("\n", "\r\n") if windows else text).encode()
        mode = place.stat().st_mode if place.is_file() else None
        with staging(self.config.inputs()) as stage:
            stage.add({place: content})
        if mode is not None:
            place.chmod(mode)
        self.text, self.version, self.config = text, _digest(content), config_from_text(text, self.path)

    def _version_on_disk(self) -> str:
        try:
            return _digest(self.path.read_bytes())
        except OSError:
            return ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _evenly_spaced(text: str) -> str:
    """Without the fence, and with one blank line above each `edited` table that has no comment there."""
    text = re.sub(rf"\n+{re.escape(_FENCE)}", "\n", text)
    return re.sub(rf"^([ \t]*[^#\s].*\n)\n*(?={_OWN_HEADER})", r"\1\n", text, flags=re.MULTILINE)


def _subject(table: Mapping[str, Any]) -> tuple[object, ...]:
    variables = table["variables"]
    return table.get("group"), (variables,) if isinstance(variables, str) else tuple(variables), table.get("cutoff")


def _new_table(comment: str = "") -> Table:
    table = tomlkit.table()
    if comment:
        table.add(tomlkit.comment(comment))
    return table


def _updated(table: Table, wanted: Mapping[str, Any]) -> Table:
    """In place, so that comments beside the keys stay."""
    for key in [*(key for key in table if key not in wanted), *wanted]:
        if key in _TABLE_LISTS and wanted.get(key):
            earlier, members = table.get(key), tomlkit.aot()
            kept = list(earlier) if isinstance(earlier, AoT) else []
            for at, member in enumerate(wanted[key]):
                members.append(_updated(kept[at] if at < len(kept) else _new_table(), member))
            table[key] = members
        else:
            _set(table, key, wanted.get(key))
    return table


def _set(table: MutableMapping[str, Any], key: str, value: Any) -> None:
    """None removes the key. A value that is already there keeps its spelling."""
    if value is None:
        table.pop(key, None)
    elif isinstance(value, AoT) or table.get(key) != value:
        table[key] = _item(value)


def _item(value: Any) -> Any:
    if isinstance(value, Mapping):
        inline = tomlkit.inline_table()
        inline.update(value)
        return inline
    if isinstance(value, list) and not isinstance(value, Item) and len(value) > 1 and isinstance(value[0], list):
        rows = tomlkit.array()
        rows.extend(value)
        return rows.multiline(True)
    return value
