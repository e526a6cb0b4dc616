from gsvt_app.cli import main


def test_without_npm_it_says_so_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("GSVT_CACHE", str(tmp_path / "cache"))
    assert main(["site", "-o", str(tmp_path / "site")]) == 2
    assert "npm" in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} <= {"cache"}


def test_it_leaves_a_folder_that_it_did_not_make(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", "-o", str(tmp_path)]) == 2
    assert "did not write" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_source_must_be_a_web_address(tmp_path, capsys):
    assert main(["site", "-o", str(tmp_path / "site"), "--source", "javascript:x"]) == 2
    assert "--source" in capsys.readouterr().err
