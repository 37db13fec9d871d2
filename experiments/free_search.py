"""The robot's models and soft rostering, with the engine's portfolio in place of their search."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.learning import summarized_parts


def experiment(settings: Settings) -> pd.DataFrame:
    return pd.concat(summarized_parts(settings, "engine/free_search", "free_search"))


if __name__ == "__main__":
    main(experiment, "free_search", __doc__)
