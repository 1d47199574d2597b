"""skerry evaluate"""

from skerry.cli._results import print_result
from skerry.cli._shared import Json, Method, Seed, StudyPath, Threads, Years, print_json, progress_bar


def command(
    path: StudyPath,
    method: Method = None,
    years: Years = None,
    seed: Seed = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """How often the study's design loses load, and what it costs."""
    from skerry import evaluate, load_study

    with progress_bar() as progress:
        study = load_study(path)
        result = evaluate(study, method, years, seed, threads, progress=progress)
    if as_json:
        print_json(result.to_dict())
    else:
        print_result(study, result)
