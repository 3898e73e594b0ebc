"""The rows of a run as a Markdown table and as a chart of ratios."""

from pathlib import Path
from typing import Any

Row = dict[str, Any]


def as_table(rows: list[Row]) -> str:
    """A line for each case, with its fastest peer."""
    counts = list(rows[0]["graphdist"])
    ours = [f"{count} process{'es' * (count != '1')}" for count in counts]
    lines = [
        ["Case", "Graph", *ours, "Peer", "Its time", "Ratio", "Goal", "Remark"],
        ["---", "---", *["--:"] * len(counts), "---", "--:", "--:", "--:", "---"],
    ]
    for row in rows:
        own = [row["case"], row["graph"], *map(_duration, row["graphdist"].values())]
        race = _race_cells(*_races([row])[0]) if row["peers"] else [""] * 4
        lines.append([*own, *race, row["remark"]])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def draw_chart(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    races = _races(rows)[::-1]
    figure = Figure(figsize=(8, 1 + 0.19 * len(races)), layout="constrained")
    axes = figure.subplots()
    names = [f"{row['case']}, {row['graph']} ({peer})" for row, peer, _ in races]
    ratios = [ratio for _, _, ratio in races]
    colours = ["tab:blue" if ratio >= 1 else "tab:red" for ratio in ratios]
    bars = axes.barh(names, [ratio - 1 for ratio in ratios], left=1, color=colours)
    axes.bar_label(bars, map(_times, ratios), padding=2, fontsize=7)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="the peer's time over graphdist's", ylim=(-1, len(races)))
    axes.set_xlim(min(*ratios, 1) / 2, max(*ratios, 1) * 2)
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.tick_params(axis="y", labelsize=7)
    figure.savefig(path, dpi=110)


def _races(rows: list[Row]) -> list[tuple[Row, str, float]]:
    """The ratio is the peer's time over ours on the last process count."""
    fastest = [(row, min(row["peers"], key=row["peers"].get)) for row in rows if row["peers"]]
    return [
        (row, peer, row["peers"][peer] / list(row["graphdist"].values())[-1])
        for row, peer in fastest
    ]


def _race_cells(row: Row, peer: str, ratio: float) -> list[str]:
    goal = row["goals"].get(peer)
    verdict = f"{goal:.2g}×{'' if ratio >= goal else ', **missed**'}" if goal else ""
    return [peer, _duration(row["peers"][peer]), _times(ratio), verdict]


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def _times(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 3 else 1 if ratio < 20 else 0}f}×"
