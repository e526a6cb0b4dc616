"""Where the app's own files are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
SITE = _PACKAGE / "site" if (_PACKAGE / "site" / "app.py").exists() else _PACKAGE.parent
ASSETS = SITE / "assets"
JS_FOLDER, LESSON_JS = _PACKAGE / "ui" / "js", _PACKAGE / "lesson" / "js"
