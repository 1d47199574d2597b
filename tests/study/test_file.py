import io
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from builders import random_study, site_file

import skerry
from skerry.study import file

STUDY = """
format = 1
name = "Village"

[site]
files = ["data/site.csv"]

[[generators]]
name = "diesel"
count = 2
rated_kw = 100
forced_outage_rate = 0.05
repair_hours = 20

[[turbines]]
name = "wind"
rated_kw = 50
cut_in_ms = 3
rated_ms = 11
cut_out_ms = 25

[battery]
capacity_kwh = 100

[search]
diesel = [1, 3]
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/site.csv").write_bytes(
        site_file(load_kw=np.full(48, 80), wind_speed_ms=np.full(48, 7))["content"]
    )
    (tmp_path / "data/load.csv").write_bytes(site_file(load_kw=np.full(48, 80))["content"])
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_relative_to_the_file_and_left_out_keys_are_neutral(path, encoding):
    path.write_text(STUDY, encoding=encoding)
    study = skerry.load_study(str(path))
    assert study.counts == {"diesel": 2, "wind": 1, "battery": 1}
    result = skerry.evaluate(study)
    assert (result.net_present_cost, result.fuel_l) == (0, 0)
    assert result.wind_kwh == pytest.approx(25 * 8760)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("site.csv", "lost.csv", r"site.files: .*lost.csv"),
        (
            "rated_kw = 100",
            "rated_kW = 100",
            r'generators\["diesel"\].rated_kW is not a known key. Did you mean rated_kw',
        ),
        ("[battery]", "[batery]", "batery is not a known key. Did you mean battery"),
        ("rate = 0.05", "rate = 5", r'\["diesel"\].forced_outage_rate is 5.*5% is 0.05'),
        ("rate = 0.05", "rate = nan", "forced_outage_rate is nan"),
        ("cut_in_ms = 3", "cut_in_ms = 13", r'\["wind"\]: cut_in_ms \(13\) must be below rated_ms'),
        ("cut_out_ms = 25", "", "needs cut_out_ms"),
        ("site.csv", "load.csv", r'turbines\["wind"\] needs wind data.*Add wind_speed_ms'),
        ("count = 2", "count = 1.5", "count is 1.5"),
        ("capacity_kwh = 100", "capacity_kwh = 1e-310", "capacity_kwh: .*too small"),
        ("count = 2", "count = true", "count: true and false"),
        ("count = 2", "count = 2\ncount = 3", "not valid TOML.*line"),
        ('name = "wind"', 'name = "diesel"', '"diesel" is used 2 times'),
        ("diesel = [1, 3]", "disel = [1, 3]", "search.disel.*Did you mean diesel"),
        ("diesel = [1, 3]", "diesel = [3, 1]", "search.diesel.*the smaller first"),
        ("diesel = [1, 3]", "diesel = 3", "search.diesel is 3.*list"),
        ("[[generators]]", "[generators]", r"double brackets: \[\[generators\]\]"),
        ("[battery]", "[[battery]]", "single brackets"),
        (
            "capacity_kwh = 100",
            "capacity_kwh = 100\nsoc_min = 0.5\nsoc_initial = 0.2",
            "soc_initial .0.2. must lie between",
        ),
        ("capacity_kwh = 100", "", "battery.capacity_kwh is missing"),
        ("format = 1", "format = 2\nnew_key = 1", "^format: .*Upgrade Skerry[^\n]*$"),
        ('files = ["data/site.csv"]', 'files = "data/site.csv"', "site.files.*list"),
    ],
)
def test_bad_input_names_the_field_and_the_remedy(path, old, new, message):
    path.write_text(STUDY.replace(old, new))
    with pytest.raises(skerry.InputError, match=message):
        skerry.load_study(path)


@pytest.mark.parametrize("seed", range(5))
def test_a_saved_study_opens_whole(tmp_path, seed):
    study = random_study(seed, 48, memory=True).replace(name='=A1 "Ø" <b>\n', search={"battery": [0, 4, 2]})
    skerry.save_study(study, tmp_path / "saved.skerry")
    assert skerry.load_study(tmp_path / "saved.skerry").fingerprint() == study.fingerprint()


def test_site_files_of_one_name_stay_apart():
    files = [
        site_file(load_kw=np.full(24, 5)) | {"path": "../a/site.csv"},
        site_file(wind_speed_ms=np.full(24, 7)) | {"path": "C:\\b\\site.csv"},
    ]
    site = file.open_study(file.archive_of(skerry.Study.checked({"site": {"files": files}}))).series
    assert (site.load_kw[0], site.wind_speed_ms[0]) == (5, 7)


def test_an_uploaded_study_cannot_read_the_disk(path):
    text = STUDY.replace("data/site.csv", (path.parent / "data/site.csv").as_posix())
    with pytest.raises(skerry.InputError, match="did not come with the study"):
        file.open_study(text.encode())
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("study.toml", text)
    with pytest.raises(skerry.InputError, match="does not hold"):
        file.open_study(buffer.getvalue())


def test_a_damaged_archive_is_refused_with_a_message():
    study = random_study(0, 24)
    content, random = file.archive_of(study), np.random.default_rng(0)
    for _ in range(300):
        damaged = bytearray(content[: random.integers(2, len(content)) if random.random() < 0.2 else None])
        damaged[random.integers(len(damaged))] = random.integers(256)
        try:
            assert file.open_study(bytes(damaged)).fingerprint() == study.fingerprint()
        except skerry.InputError:
            continue


def test_an_archive_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(file, "LARGEST_FILE_BYTES", 5000)
    with pytest.raises(skerry.InputError, match="unpacks to more"):
        file.open_study(file.archive_of(random_study(0, 480)))


def test_changes_make_a_validated_copy(path):
    study = skerry.load_study(path)
    changed = study.with_changes({"diesel.count": 3, "battery.soc_min": 0.2, "economics.years": 10})
    assert [changed.value_of(key) for key in ("diesel.count", "battery.soc_min", "economics.years")] == [3, 0.2, 10]
    assert (study.counts["diesel"], study.fingerprint()) == (2, skerry.load_study(path).fingerprint())
    for changes, message in [({"diesel.count": -1}, "diesel.count is -1"), ({"diesel.cont": 1}, "Did you mean count")]:
        with pytest.raises(skerry.InputError, match=message):
            study.with_changes(changes)


def test_a_study_saved_in_the_middle_of_an_edit_opens(path):
    study = skerry.load_study(path).replace(site={"files": [site_file(load_kw=np.ones(24))]})
    assert file.open_study(file.archive_of(study)).counts == study.counts


@pytest.mark.parametrize(
    "saved", sorted((Path(__file__).parent / "formats").glob("*.skerry")), ids=lambda path: path.stem
)
def test_every_released_format_opens_whole(saved):
    """Each of these files was saved by the release that brought its format or its keys. Never write one again."""
    study = skerry.load_study(saved)
    with zipfile.ZipFile(saved) as archive:
        assert tomllib.loads(file.toml_of(study)) == tomllib.loads(archive.read("study.toml").decode())
        assert all(each.content == archive.read(each.path) for each in study.site.files)
    assert skerry.evaluate(study).net_present_cost > 0
