"""All that a run needs to go on."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from islands.formats.read import Reader
from islands.formats.sources.text import read_bytes
from islands.runtime.checkpoint_file import damaged, read_body, sha256, write_body
from islands.runtime.migration import from_format_1, from_format_3
from islands.runtime.wire import as_kind
from islands.search.islands.archipelago import Snapshot
from islands.search.loop import Progress, RunState
from islands.shop.errors import InputError
from islands.shop.model.shop import Shop


class Checkpoint(NamedTuple):
    config: dict[str, Any]
    shop_sha256: str  # Of the run's shop file.
    state: RunState


def write_checkpoint(checkpoint: Checkpoint, path: Path) -> None:
    progress, snapshot = checkpoint.state
    body = {"config": checkpoint.config, "shop_sha256": checkpoint.shop_sha256}
    write_body(body | {"progress": asdict(progress), "snapshot": snapshot}, path)


def read_checkpoint(path: Path, shop_file: Path) -> tuple[Checkpoint, Shop]:
    """With the shop that it is for."""
    body, version = read_body(path)
    try:
        progress, digest = Progress(**body["progress"]), body["shop_sha256"]
    except (KeyError, TypeError):
        raise damaged(path) from None
    if sha256(read_bytes(shop_file)) != digest:
        raise InputError(f"{shop_file}: has changed since the run began")
    shop, snapshot = Reader().read(shop_file), body["snapshot"]
    if snapshot and version == 1:
        snapshot = from_format_1(snapshot, shop, body["config"])
    if snapshot and version < 4:
        snapshot = from_format_3(snapshot, shop, body["config"], progress.evaluations)
    state = RunState(progress, snapshot and as_kind(Snapshot, snapshot))
    return Checkpoint(body["config"], digest, state), shop
