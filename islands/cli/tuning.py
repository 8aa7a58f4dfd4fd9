"""`sweep=optuna`: what is tuned, what is only repeated, and a study that goes on."""

import hashlib
import re
from itertools import product
from pathlib import Path
from typing import Any, cast

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from islands.cli.jobs import as_siblings
from islands.cli.words import key_of
from islands.runs.config import INCIDENTAL, Config
from islands.shop.errors import InputError

_REPEATED = "shop", "seed"
_NUMBER = "${hydra.job.num}"


def without_repeats(overrides: list[str], settings: DictConfig) -> tuple[list[str], list[Config]]:
    """Seeds and shops are not tuned. Each trial is run with all of them."""
    given = {key_of(word): word for word in _all_words(overrides, settings)}
    parsed = OverridesParser.create().parse_overrides([given[k] for k in _REPEATED if k in given])
    values = {each.key_or_group: _values(each) for each in parsed if each.is_sweep_override()}
    words = [word for word in overrides if key_of(word) not in values]
    words += [
        f"~hydra.sweeper.params.{key}" for key in values if key in (settings.sweeper.params or {})
    ]
    return words, [dict(zip(values, each, strict=True)) for each in product(*values.values())]


def tuned_siblings(shared: Config, overrides: list[str], settings: DictConfig) -> list[Config]:
    """Two configs that differ in all that is tuned, or repeated."""
    parsed = OverridesParser.create().parse_overrides(_all_words(overrides, settings))
    keys = [each.key_or_group for each in parsed if each.is_sweep_override()]
    (usual,) = as_siblings([shared])
    return [usual, dict.fromkeys(keys, "tuned") | {"objectives": usual["objectives"]}]


def going_on(settings: DictConfig, shared: Config, words: list[str], folder: Path) -> list[str]:
    """The overrides with which a stored study goes on. The same command has the same study."""
    if not (storage := settings.sweeper.storage):
        return []
    import optuna
    from sqlalchemy.exc import SQLAlchemyError

    asked = (w for w in words if key_of(w).partition(".")[0] not in (*INCIDENTAL, "hydra"))
    digest = hashlib.sha256(repr([*sorted(asked), settings.sweeper.params]).encode()).hexdigest()
    name = settings.sweeper.study_name or f"islands-{digest[:12]}"
    try:
        study = optuna.create_study(str(storage), None, None, name, "maximize", load_if_exists=True)
    except (SQLAlchemyError, ImportError, RuntimeError) as error:
        raise InputError(f"hydra.sweeper.storage: {str(error).splitlines()[0]}") from None
    earlier, done = len(study.trials), 0
    if shared.get("resume"):
        cut_off = study.get_trials(states=(optuna.trial.TrialState.RUNNING,))
        for trial in cut_off:
            study.tell(trial.number, state=optuna.trial.TrialState.FAIL)
            study.enqueue_trial(trial.params)
        numbers = {m[1] for path in folder.iterdir() if (m := re.match(r"(\d+)-", path.name))}
        done = max(0, len(numbers) - len(cut_off))
    subdir = cast(Any, OmegaConf.to_container(settings.sweep))["subdir"]
    numbered = subdir.replace(_NUMBER, f"${{sum:{done},{_NUMBER}}}")
    more = [
        f"hydra.sweeper.study_name='{name}'",
        f"hydra.sweeper.n_trials={max(0, settings.sweeper.n_trials - done)}",
        f"hydra.sweep.subdir='{numbered}'",
    ]
    seed = settings.sweeper.sampler.get("seed")  # With the same, it would draw the same again.
    return more + [f"hydra.sweeper.sampler.seed={(seed or 0) + earlier}"] * (seed is not None)


def _all_words(overrides: list[str], settings: DictConfig) -> list[str]:
    return [*(f"{k}={v}" for k, v in (settings.sweeper.params or {}).items()), *overrides]


def _values(override: Override) -> list[object]:
    if not override.is_discrete_sweep():
        raise InputError(f"{override.key_or_group}: expected a list or a range, such as 1,2,3")
    return [getattr(value, "text", value) for value in override.sweep_iterator()]
