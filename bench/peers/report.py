"""The table and the plot."""

from pathlib import Path

from bench.peers.cases import Case
from bench.peers.contenders import PEERS, Tesseral
from bench.peers.race import Result

Results = dict[Case, dict[str, Result]]
OURS = Tesseral.library
PEER_NAMES = [peer.library for peer in PEERS]


def _ratio(row: dict[str, Result], peer: str) -> float:
    return row[peer].total / row[OURS].total


def _milliseconds(result: Result) -> str:
    return " + ".join(f"{1e3 * s:.0f}" if s >= 0.1 else f"{1e3 * s:.3g}" for s in result.seconds)


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(cells) + " |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def ratio_cell(case: Case, row: dict[str, Result], peer: str) -> str:
    if peer not in row:
        return ""
    ratio = _ratio(row, peer)
    if peer not in case.targets:
        return f"{ratio:.2f}"
    missed = ", missed" if ratio < case.targets[peer] else ""
    return f"{ratio:.2f} ({case.targets[peer]:g}{missed})"


def _detail_cell(result: Result | None) -> str:
    if result is None:
        return ""
    settings = " + ".join(dict.fromkeys(result.settings))
    return _milliseconds(result) + ("" if settings == "default" else f" ({settings})")


def markdown(results: Results, cpu: str, versions: dict[str, str]) -> str:
    ratios = [
        [case.title, _milliseconds(row[OURS]), *(ratio_cell(case, row, p) for p in PEER_NAMES)]
        for case, row in results.items()
    ]
    details = [
        [
            case.title,
            *(_detail_cell(row.get(peer)) for peer in PEER_NAMES),
            f"{max(result.difference for result in row.values()):.0e}",
        ]
        for case, row in results.items()
    ]
    libraries = ", ".join(f"{library} {version}" for library, version in versions.items())
    paragraphs = [
        f"{cpu}, one thread, float64. {libraries}.",
        "Our milliseconds for synthesis + analysis (cold: planning + synthesis), and each peer's\n"
        "time over ours, with the target in brackets. For spins 1 and 2, SHTns runs its vector\n"
        "transform.",
        _table(["Case", f"{OURS}, ms", *PEER_NAMES], ratios),
        "The peers' milliseconds with their fastest settings, and the greatest relative L2\n"
        "difference of their results from ours.",
        _table(["Case", *PEER_NAMES, "Difference"], details),
    ]
    return "\n\n".join(paragraphs) + "\n"


def plot(results: Results, cpu: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 1.4 + 0.48 * len(results)), layout="constrained")
    axes = figure.subplots()
    height = 0.8 / len(PEER_NAMES)
    for index, peer in enumerate(PEER_NAMES):
        bars = {
            line + (index - 1) * height: _ratio(row, peer)
            for line, row in enumerate(results.values())
            if peer in row
        }
        if bars:
            drawn = axes.barh(
                list(bars), list(bars.values()), height, color=f"C{index}", label=peer
            )
            axes.bar_label(drawn, fmt="%.2f", padding=2, fontsize=8)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_yticks(range(len(results)), [case.title for case in results])
    axes.set_ylim(len(results) - 0.4, -0.6)
    axes.margins(x=0.08)
    axes.set_xlabel(f"Peer's time over {OURS}'s (above 1: {OURS} is faster)")
    axes.set_title(f"One thread of {cpu}", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path, dpi=110)
