"""Counts the trades in ORE's example portfolios that run, and lists what stops the others.

Takes ORE's `Examples` folder and the command. Trades are distinct if they differ in more than
their id and envelope. Each is priced and simulated alone, a week before its first date, in a book
of flat curves. With --describe, the book also has what a user would add: the indices and calendars
that are not built in, and the fixings of a period that is observed before it starts.
"""

import argparse
import datetime as dt
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

TYPES = {
    "Swap", "CrossCurrencySwap", "Swaption", "CapFloor", "ForwardRateAgreement", "FxForward",
    "FxOption",
}  # fmt: skip
MODEL = "rate = 0.02\nhull_white = { mean_reversion = 0.03, vol = 0.005 }\n"
INDICES = {
    "CHF-TOIS": "tenor = 'overnight'\ncurrency = 'CHF'",
    "USD-SOFR-3M": "tenor = '3M'\ncurrency = 'USD'",
    "GBP-SONIA-3M": "tenor = '3M'\ncurrency = 'GBP'",
    "MXN-TIIE-28D": "tenor = '4W'\ncurrency = 'MXN'",
    "CNY-REPOFIX-7D": "tenor = '1W'\ncurrency = 'CNY'",
}
CALENDARS = ("RUB", "TRY", "MXN", "CN-IB", "US with Libor impact")


def distinct_trades(folder: Path) -> Iterator[ElementTree.Element]:
    seen = set()
    for path in sorted(folder.rglob("*.xml")):
        if b"<Portfolio" not in path.read_bytes():
            continue
        for trade in ElementTree.parse(path).getroot().findall("Trade"):
            parts = [it for child in trade if child.tag != "Envelope" for it in child.iter()]
            terms = tuple((it.tag, str(it.attrib), (it.text or "").strip()) for it in parts)
            if trade.findtext("TradeType", "").strip() in TYPES and terms not in seen:
                seen.add(terms)
                yield trade


def book(trade: ElementTree.Element, describes: bool) -> str:
    texts = [(it.tag, (it.text or "").strip()) for it in trade.iter()]
    days = [re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)", text) for tag, text in texts if "Date" in tag]
    first = min((dt.date(*map(int, day.groups())) for day in days if day), default=dt.date.today())
    codes = {text for tag, text in texts if tag.endswith("Currency") and text} - {"EUR"}
    today = first - dt.timedelta(days=7)
    text = f"valuation_date = {today}\ntrades_file = 'portfolio.xml'\n"
    text += f"[market]\ncurrency = 'EUR'\n{MODEL}"
    text += "".join(f"[currencies.{code}]\nfx = 1\nfx_vol = 0.1\n{MODEL}" for code in sorted(codes))
    if describes:
        text += "".join(f"[calendars.'{name}']\nholidays = [2000-01-03]\n" for name in CALENDARS)
        fixings = ", ".join(f"[{today - dt.timedelta(days=day)}, 0.02]" for day in range(400))
        for name in sorted({name for tag, name in texts if tag == "Index"}):
            if name in INDICES or name[4:] in ("EONIA", "ESTER", "SONIA", "SOFR"):
                text += f"[indices.'{name}']\n{INDICES.get(name, '')}\nfixings = [{fixings}]\n"
    return text


def obstacle(trade: ElementTree.Element, command: str, folder: Path, describes: bool) -> str | None:
    """The first error, without its place and its fix."""
    text = ElementTree.tostring(trade, encoding="unicode")
    (folder / "portfolio.xml").write_text(f"<Portfolio>{text}</Portfolio>")
    (folder / "book.toml").write_text(book(trade, describes))
    for task in (["price"], ["exposure", "--paths", "100", "--horizons", "2Y"]):
        run = subprocess.run(
            [command, *task, "book.toml"], cwd=folder, capture_output=True, text=True, check=False
        )
        if run.returncode != 0:
            errors = [line for line in run.stderr.splitlines() if not line.startswith("warning")]
            return re.sub(r"^.*trade `[^`]*`,? ?|;.*$", "", errors[0])
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", type=Path)
    parser.add_argument("command")
    parser.add_argument("--describe", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trades = distinct_trades(given.examples)
        found = Counter(obstacle(it, given.command, Path(folder), given.describe) for it in trades)
    total = found.total()
    print(f"{found.pop(None, 0)} of {total} run")
    for cause, count in found.most_common():
        print(f"{count:4} {cause}")


if __name__ == "__main__":
    main()
