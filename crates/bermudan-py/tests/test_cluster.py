"""Two worker processes on loopback against one process."""

import asyncio
import os
import shutil
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import bermudan
from bermudan._cluster import balance

QUICK: dict[str, Any] = {"paths": 1000, "tolerance": 1e-4, "horizons": "auto"}


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def assert_equal(left: bermudan.Exposure, right: bermudan.Exposure) -> None:
    for name in ("summary", "exposure", "trade_exposure", "prices", "warnings"):
        assert getattr(left, name) == getattr(right, name), name
    assert left.report() == right.report()


def test_groups_are_balanced_by_cost() -> None:
    costs = [1.0, 7, 2, 3, 4, 4, 1]
    groups = balance(costs, 3)
    assert sorted(index for group in groups for index in group) == list(range(7))
    assert [sum(costs[index] for index in group) for group in groups] == [8, 7, 7]
    assert balance([1, 2], 8) == [[1], [0]]


def test_the_sample_book_is_the_same(client: Client, sample: Path) -> None:
    spread = bermudan.exposure(sample, client=client, **QUICK)
    assert_equal(spread, bermudan.exposure(sample, **QUICK))


def test_a_book_of_rates_and_currencies_is_the_same(client: Client, sample: Path) -> None:
    book = sample.with_name("mixed.toml")
    with pytest.warns(bermudan.BermudanWarning):
        spread, local = (
            bermudan.exposure(book, client=client, **QUICK | {"horizons": "1Y"})
            for client in (client, None)
        )
    assert_equal(spread, local)
    assert "Option prices in that model" in spread.report()


def test_the_asked_tables_are_the_same(client: Client, sample: Path) -> None:
    new = {"underlying": "ACME", "type": "put", "strike": 100, "expiry": 1}
    trades = [new | {"netting_set": name} for name in ("ALDER_BANK", "CEDAR_PENSION")]
    asks = QUICK | {"allocate": True, "sensitivities": True, "what_if": trades}
    spread, local = (bermudan.exposure(sample, client=it, **asks) for it in (client, None))
    assert_equal(spread, local)
    for name in ("allocation", "what_if", "sensitivities"):
        assert getattr(spread, name) == getattr(local, name), name


def test_supplied_scenarios_reach_the_workers(client: Client, book: dict[str, Any]) -> None:
    book["trades"][0] |= {"type": "put", "strike": 100, "exercise": "3M"}
    spots = np.random.default_rng(1).lognormal(0, 0.2, (200, 2, 2)) * [100, 50]
    with pytest.warns(bermudan.BermudanWarning, match="bridge"):
        spread, local = (
            bermudan.exposure(book, scenarios=spots, times=[0.4, 1], client=client)
            for client in (client, None)
        )
    assert any("Brownian bridge" in warning for warning in spread.warnings)
    assert_equal(spread, local)


class KillOnce(WorkerPlugin):
    """Kills the first worker to start its second part, with a finished part in its memory."""

    def __init__(self, marker: Path) -> None:
        self.marker, self.parts = marker, 0

    def transition(self, key: Any, start: str, finish: str, **_: Any) -> None:
        self.parts += finish == "executing" and "exposure_part" in key
        if self.parts == 2:
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


def test_a_killed_worker_changes_nothing(client: Client, sample: Path, tmp_path: Path) -> None:
    trades = sample.with_name("trades.csv").read_text()
    # The sample's three netting sets, and nine of one trade each.
    more = [f"{n},SET_{n},ACME,put,{90 + n},1,2Y,1M,\n" for n in range(9)]
    (tmp_path / "trades.csv").write_text(trades + "".join(more))
    book = shutil.copy(sample, tmp_path)
    before = set(client.run(os.getpid).values())
    client.register_plugin(KillOnce(tmp_path / "killed"), name="kill")

    spread = bermudan.exposure(book, client=client, **QUICK)

    assert (tmp_path / "killed").exists()
    assert len(before - set(client.run(os.getpid).values())) == 1
    assert_equal(spread, bermudan.exposure(book, **QUICK))


def test_ores_files_reach_the_workers(client: Client, tmp_path: Path) -> None:
    forward = (
        "<Trade id='{0}'><TradeType>{1}</TradeType><Envelope><NettingSetId>{0}</NettingSetId>"
        "</Envelope><FxForwardData><ValueDate>2026-01-06</ValueDate><BoughtCurrency>USD"
        "</BoughtCurrency><BoughtAmount>100</BoughtAmount><SoldCurrency>EUR</SoldCurrency>"
        "<SoldAmount>90</SoldAmount></FxForwardData></Trade>"
    )
    trades = [("A", "FxForward"), ("B", "FxForward"), ("C", "FxSwap")]
    files = {
        "trades_file": f"<Portfolio>{''.join(forward.format(*t) for t in trades)}</Portfolio>",
        "netting_file": "<NettingSetDefinitions><NettingSet><NettingSetId>A</NettingSetId>"
        "<CSADetails><ThresholdReceive>1</ThresholdReceive></CSADetails></NettingSet>"
        "</NettingSetDefinitions>",
        "curves_file": "date,EUR,USD\n2026-01-06,0.98,0.96\n",
    }
    book: dict[str, Any] = {
        "valuation_date": "2025-01-06",
        "skip_unsupported": True,
        "market": {"currency": "EUR"},
        "currencies": {"USD": {"fx": 0.92, "fx_vol": 0.1}},
    }
    for key, text in files.items():
        book[key] = tmp_path / key
        book[key].write_text(text)
    with pytest.warns(bermudan.BermudanWarning):
        spread, local = (bermudan.exposure(book, client=one, **QUICK) for one in (client, None))
    assert_equal(spread, local)
    assert "skip_unsupported leaves trade `C`" in spread.report()
    assert list(spread.summary["value"]) == pytest.approx([92 * 0.96 - 90 * 0.98] * 2)
    assert spread.summary["epe"][0] < spread.summary["epe"][1]


def test_a_cluster_or_an_asynchronous_client_is_refused(client: Client, sample: Path) -> None:
    with pytest.raises(ValueError, match=r"not LocalCluster; give `Client\(cluster\)`"):
        bermudan.exposure(sample, client=client.cluster)

    async def ask() -> None:
        address = client.scheduler.address
        async with Client(address, asynchronous=True, set_as_default=False) as asynchronous:
            bermudan.exposure(sample, client=asynchronous)

    with pytest.raises(ValueError, match="client: is asynchronous"):
        asyncio.run(ask())
