"""SoftAllDifferent, SoftRegular and SoftSame in a model each: flow against decomposition."""

import pandas as pd

from cparena.experiments.commands.script import Settings, main
from cparena.experiments.learning import summarized_parts


def experiment(settings: Settings) -> pd.DataFrame:
    return pd.concat(summarized_parts(settings, "soft/soft_uses", "soft_uses"))


if __name__ == "__main__":
    main(experiment, "soft_uses", __doc__)
