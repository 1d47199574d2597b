from skerry.compiled import source_digest


def test_a_changed_callee_in_another_file_changes_the_cache(tmp_path):
    def digest(folder, constant):
        package = tmp_path / folder / "skerry"
        package.mkdir(parents=True)
        (package / "caller.py").write_text("from skerry import (\n    callee,\n)\n\n@kernel\ndef f(): ...\n")
        (package / "callee.py").write_text("from skerry.constants import A\n\n@inner_kernel\ndef g(): ...\n")
        (package / "constants.py").write_text(f"A = {constant}\n")
        return source_digest(package.parent, "skerry.caller")

    assert digest("first", 1) == digest("same", 1) != digest("changed", 2)
