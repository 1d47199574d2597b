"""Size every study in a folder, and do again only what is missing or changed."""

from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from skerry.batch import workers
from skerry.batch.job import Job, Row, failure
from skerry.batch.table import read_table, write_table
from skerry.errors import InputError
from skerry.parameters import require_known
from skerry.reliability.methods import METHODS
from skerry.sizing.search import SEARCHES
from skerry.study.file import ARCHIVE_SUFFIX, load_study
from skerry.work import Progress, silent, thread_count

TABLE_NAME = "sizing-results.csv"


class Batch(NamedTuple):
    table: Path
    rows: list[Row]
    reused: int  # Rows kept from an earlier run.


def size_folder(
    folder: Path,
    table: Path | None = None,
    *,
    method: str | None = None,
    search: str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Batch:
    require_known("method", method, METHODS)
    require_known("search", search, SEARCHES)
    if seed is not None and seed < 0:
        raise InputError(f"seed is {seed}. Give 0 or more.")
    table, files, cores = table or folder / TABLE_NAME, _study_files(folder), thread_count(threads)
    earlier, rows, jobs, reused = read_table(table), {}, [], 0
    for number, file in enumerate(files):
        progress(0, f"Reading study {number + 1:,} of {len(files):,}")
        try:
            job = Job(file, load_study(folder / file), method, search, seed)
        except Exception as error:
            rows[file] = failure(file, error)
            continue
        if kept := earlier.get(job.fingerprint()):
            rows[file], reused = kept | {"file": file, "name": job.study.name}, reused + 1
        else:
            jobs.append(job)
    if not earlier or not jobs:
        write_table(table, rows.values())  # A place that cannot be written should be known before the work, not after.
    if jobs:
        with closing(workers.on_cluster(jobs, scheduler) if scheduler else workers.on_this_machine(jobs, cores)) as run:
            for row in run:
                if row:
                    rows[row["file"]] = row
                    write_table(table, rows.values())
                progress(len(rows) / len(files), f"{len(rows):,} of {len(files):,} studies done")
    return Batch(table, [rows[file] for file in files], reused)


def _study_files(folder: Path) -> list[str]:
    """Paths from the folder, its subfolders included, but not what is hidden."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder of the studies; skerry size takes a single one.")
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.suffix.lower() in (".toml", ARCHIVE_SUFFIX)]
    files = sorted(path.as_posix() for path in paths if not any(part.startswith(".") for part in path.parts))
    if not files:
        raise InputError(f"{folder} holds no study. Put .toml or {ARCHIVE_SUFFIX} files in it.")
    return files
