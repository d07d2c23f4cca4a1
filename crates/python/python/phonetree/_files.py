"""Saves text so that no half-written file is left."""

import codecs
import gzip
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypedDict

from ._errors import ArgumentError
from ._recipes import FilePath


class ProofTexts(TypedDict):
    dimacs: str | None
    lrat: str | None


def check_output(output: FilePath | None, inputs: Iterable[object]) -> None:
    """Fails now, rather than after a long search, if nothing could be saved there, or it is one of the `inputs`."""
    if output is None or str(output) == "-":
        return
    path = Path(output).expanduser()
    files = [Path(given).expanduser().resolve() for given in inputs if isinstance(given, str | os.PathLike)]
    if path.is_file() and path.resolve() in files:
        raise ArgumentError(f"{path} is the input; choose another name for the output")
    with _naming(path):
        if path.is_file() or not path.exists():
            temporary = _temporary_beside(path.resolve())
            temporary.touch(exist_ok=False)
            temporary.unlink()


def save_proofs(texts: ProofTexts, dimacs: FilePath | None, lrat: FilePath | None) -> None:
    for path, text in [(lrat, texts["lrat"]), (dimacs, texts["dimacs"])]:
        if path is not None and text is not None:
            save(Path(path).expanduser(), [text.encode()])


def save(path: Path, blocks: Iterable[bytes]) -> None:
    """Replaces a file only once all of it is written. `.gz` files are compressed, and `-` is standard output."""
    if str(path) == "-":
        sys.stdout.writelines(codecs.iterdecode(blocks, "utf-8"))
        return
    with _naming(path):
        if path.exists() and not path.is_file():
            with path.open("wb") as device:
                device.writelines(blocks)
        else:
            _replace(path.resolve(), blocks, is_compressed=path.suffix == ".gz")


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Makes each error one about `path`, since a temporary name would mean nothing to the caller."""
    if path.is_dir():
        raise ArgumentError(f"cannot write {path}: it is a directory")
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"cannot write {path}: {error.strerror}") from None


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".phonetree{secrets.token_hex(6)}")


def _replace(target: Path, blocks: Iterable[bytes], is_compressed: bool) -> None:
    temporary = _temporary_beside(target)
    try:
        with temporary.open("xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            if is_compressed:
                # Without a name or a time in its header, the same answer gives the same bytes.
                with gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0) as compressed:
                    compressed.writelines(blocks)
            else:
                file.writelines(blocks)
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
