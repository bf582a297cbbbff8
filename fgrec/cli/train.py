"""Train a model from a recipe."""

import argparse
import logging
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from fgrec.cli.batches import add_worker_arguments, spread
from fgrec.storage import model_store
from fgrec.storage.shipped import shipped_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recipe", help="a recipe file, or the name of a shipped model for its recipe")
    parser.add_argument(
        "--data", type=Path, default=Path(), help="the folder that the recipe's paths start from"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, help="the folder to write the model to")
    parser.add_argument(
        "--checkpoints",
        type=Path,
        help="where to keep progress, and resume from (default: OUTPUT.checkpoints)",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        metavar="FACTOR",
        help="train these factors or networks into the checkpoints and stop, so commands can share the work",
    )
    add_worker_arguments(parser)
    parser.epilog = "--jobs and --scheduler spread the alignment of the recipe's latex_only inks."


def run(arguments: argparse.Namespace) -> int:
    from fgrec.training.recipe import Recipe, build, train_factors

    logging.basicConfig(format="%(message)s")
    logging.getLogger("fgrec").setLevel(logging.INFO)
    path = Path(arguments.recipe)
    if not path.suffix and not path.is_file():
        # A shipped recipe is found even where its model's weights have been deleted.
        shipped = shipped_folder("fgrec_models") / path / "recipe.toml"
        path = shipped if shipped.is_file() else model_store.find(arguments.recipe) / "recipe.toml"
    output = arguments.output.resolve()
    checkpoints = arguments.checkpoints or output.with_name(f"{output.name}.checkpoints")
    with ExitStack() as stack:
        recipe, workers = Recipe.read(path), partial(spread, arguments, stack)
        if arguments.only:
            train_factors(recipe, arguments.data, checkpoints, arguments.only, workers)
        else:
            build(recipe, arguments.data, checkpoints, workers).save(output)
    return 0
