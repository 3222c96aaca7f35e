"""Which model fits best, in a sentence."""

import pandas as pd


def ranking_in_words(ranking: pd.DataFrame) -> str:
    """`ranking` is from `rank_models`, and has two models or more."""
    best, rivals = ranking["model"].iloc[0], ranking.iloc[1:]
    clear, close = (
        " and ".join(rivals.loc[rivals["beyond_noise"] == beyond, "model"])
        for beyond in (True, False)
    )
    if not close:
        return f"{best} predicts this trial's patients best. Its lead over {clear} is beyond noise."
    tied = (
        f"{best} predicts this trial's patients best, but its lead over {close} is within noise, "
        "so the data do not choose between them."
    )
    return f"{tied} Its lead over {clear} is beyond noise." if clear else tied
