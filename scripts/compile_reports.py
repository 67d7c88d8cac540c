"""Write the LaTeX report of both commands for every paper, and fail unless each is fit to print.

Each must compile with no undefined reference and nothing off the page. An analysis must also be short.

Usage: python scripts/compile_reports.py [FOLDER]. With a folder, the reports and their PDFs are kept there.
"""

from __future__ import annotations

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

PAPERS = sorted((Path(__file__).parents[1] / "derivations").glob("*.toml"))
# The layout is on trial here, and not the verdicts, so the limits are short.
MOST_PAGES = 9
OPTIONS = {"verify": ["--timeout", "5", "--jobs", "1"], "analyze": ["--timeout", "25"]}


def typesetting_faults(source: Path) -> list[str]:
    """Errors, undefined references, boxes that overflow, and characters that the fonts lack."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", source.name]
    # The second run resolves the references.
    *_, status = (
        subprocess.run(command, cwd=source.parent, capture_output=True, check=False).returncode for _ in range(2)
    )
    log = source.with_suffix(".log").read_text(errors="replace")
    faults = re.findall(
        r"^(?:!|Overfull|Missing character|LaTeX Warning: (?:Float too large|Reference|Citation|Label)).*",
        log,
        re.MULTILINE,
    )
    return faults or [f"pdflatex ended with status {status}"] * bool(status)


def page_count(source: Path) -> int:
    (pages,) = re.findall(r"\((\d+)pages?,", "".join(source.with_suffix(".log").read_text(errors="replace").split()))
    return int(pages)


def check(paper: Path, command: str, folder: Path) -> bool:
    report = folder / f"{paper.stem}-{command}.tex"
    report.unlink(missing_ok=True)
    arguments = [sys.executable, "-m", "symbolic_ecology", command, str(paper), *OPTIONS[command], "-o", str(report)]
    run = subprocess.run(arguments, capture_output=True, text=True, check=False)
    faults = typesetting_faults(report) if report.exists() else [f"not written: {run.stderr}"]
    if not faults and command == "analyze" and (pages := page_count(report)) > MOST_PAGES:
        faults = [f"{pages} pages"]
    print(f"{report.name}: {'; '.join(faults) or 'ok'}", flush=True)
    return not faults


def main() -> int:
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        folder.mkdir(parents=True, exist_ok=True)
        checks = [pool.submit(check, paper, command, folder) for command in OPTIONS for paper in PAPERS]
        return 0 if checks and all(each.result() for each in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
