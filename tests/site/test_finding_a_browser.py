import pytest

from tools import browser


@pytest.mark.parametrize("variable", ["PROGRAMFILES", "LOCALAPPDATA"])
def test_chrome_is_found_where_windows_keeps_it(tmp_path, monkeypatch, variable):
    chrome = tmp_path / "Google/Chrome/Application/chrome.exe"
    chrome.parent.mkdir(parents=True)
    chrome.touch(0o755)
    for name in "TETHERED_BROWSER", "PATH", "PROGRAMFILES", "LOCALAPPDATA":
        monkeypatch.setenv(name, "")
    monkeypatch.setenv(variable, str(tmp_path))
    assert chrome.samefile(browser.find())
