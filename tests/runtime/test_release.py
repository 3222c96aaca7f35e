import shutil

from semicomp_core.runtime import release


def test_the_digest_follows_the_code_and_not_the_system_or_the_installation(tmp_path, monkeypatch):
    original, copy = release.release(), tmp_path / "copy"
    shutil.copytree(release.PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(release, "PACKAGE", copy)
    (copy / "_bundled").mkdir(exist_ok=True)
    (copy / "_bundled" / "app.py").touch()
    module = copy / "models" / "prior.py"
    module.write_bytes(b"\r\n".join(module.read_bytes().splitlines()) + b"\r\n")
    assert release.release() == original
    module.write_bytes(module.read_bytes() + b"#")
    assert release.release() != original
