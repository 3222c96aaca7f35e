"""The waits that users meet, beside those of an earlier commit in the same run."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.parts import chosen_parts, parser_of
from benchmarks.waits import TRIALS_HELP, copy_of, waits


def main() -> None:
    names = list(waits(None))
    parser = parser_of(__doc__, names)
    parser.add_argument("--against", required=True, metavar="COMMIT")
    parser.add_argument("--trials", type=Path, help=TRIALS_HELP)
    parser.add_argument("--rounds", type=int, default=2, help="measurements of each wait")
    args = parser.parse_args()
    parts = waits(args.trials)
    # The first part compiles for the rest.
    chosen = chosen_parts(parser, list(dict.fromkeys(["browser", *(args.parts or names)])), parts)
    with TemporaryDirectory() as folder:
        copies = [
            copy_of(commit, Path(folder, name))
            for name, commit in (("old", args.against), ("new", "HEAD"))
        ]
        print("| Work | Earlier | Now | Share |\n|---|---|---|---|")
        for measure in (measure for part in chosen for measure in part):
            # In turn, and the least of each: other work on a machine can only add to a wait.
            rounds = [list(map(measure, copies)) for _ in range(args.rounds)]
            for name in rounds[0][0]:
                old, new = (min(one[name] for one in own) for own in zip(*rounds, strict=True))
                print(f"| {name} | {old:.3g} | {new:.3g} | {new / old:.2f} |", flush=True)


if __name__ == "__main__":
    main()
