"""Localization on a real robot's laser log: its error, and how soon it notices being lost."""

import math
import time
from collections.abc import Iterator

import numpy as np

from bci_wheelchair_control.core.plane import compose, relative
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.localization.localizer import Localizer
from bci_wheelchair_control.navigation.maps import FREE, OccupancyMap, load_map
from bci_wheelchair_control.perception.beams import Beams
from benchmarks.report import data_folder, print_hardware, print_table

NO_RETURN_M = 80.0
TRIALS, SCANS = 300, 15
WRONG_M, NOTICE_M = 0.5, 2.0

Fix = tuple[float, float, bool]
"""Travel since the fault, the error in m, and whether the chair says that it is lost."""


class Log:
    """The log, replayed from any scan."""

    def __init__(self) -> None:
        self._log = dict(np.load(data_folder("laser_log") / "log.npz"))
        self.reference = [Pose(*row) for row in self._log["reference"].tolist()]
        self.odometry = [Pose(*row) for row in self._log["odometry"].tolist()]
        self._intervals_s = np.gradient(self._log["time_s"])
        self._time_s = 0.0

    def replay(
        self, localizer: Localizer, first: int, count: int, hidden: float = 0.0
    ) -> Iterator[Fix]:
        """Feed scans, with odometry that starts at zero and a share of each hidden by people."""
        travel_m, rng = 0.0, np.random.default_rng(first)
        for index in range(first, first + count):
            odometry = relative(self.odometry[index], self.odometry[first])
            travel_m += math.dist(
                self.odometry[index][:2], self.odometry[max(first, index - 1)][:2]
            )
            ranges_m = self._log["ranges_m"][index].copy()
            for person in np.split(ranges_m, 12):
                if rng.random() < hidden:
                    np.minimum(person, rng.uniform(0.6, 1.5), out=person)
            hit = ranges_m < NO_RETURN_M
            beams = Beams(0j, self._log["angles_rad"], np.where(hit, ranges_m, 0.0), hit)
            self._time_s += self._intervals_s[index]
            localizer.update(beams, odometry, self._time_s)
            error_m = math.dist((localizer.pose(odometry) or Pose())[:2], self.reference[index][:2])
            yield travel_m, error_m, bool(localizer.lost)


def tracking(log: Log, localizer: Localizer, hidden: float) -> list[object]:
    """Follow the whole log from its first reference pose."""
    localizer.start(log.reference[0])
    began_s = time.process_time()
    _, errors_m, lost = np.array(list(log.replay(localizer, 0, len(log.reference), hidden))).T
    cost_ms = 1000 * (time.process_time() - began_s) / len(lost)
    return [f"{hidden:.0%}", *np.percentile(errors_m, [50, 95, 100]), int(lost.sum()), cost_ms]


def faults(log: Log, floor: OccupancyMap) -> Iterator[list[object]]:
    """Yield a row for each way of being wrong."""
    rng, localizer = np.random.default_rng(1), Localizer(floor)
    others = [load_map(path) for path in sorted(data_folder("buildings").glob("*/map.yaml"))]
    strangers = [Localizer(other) for other in others]

    def wrong_start(first: int, shift_m: float) -> Localizer:
        direction, turn = rng.uniform(-math.pi, math.pi), rng.uniform(-0.5, 0.5)
        shift = Pose(shift_m * math.cos(direction), shift_m * math.sin(direction), turn)
        localizer.start(compose(log.reference[first], shift))
        return localizer

    def elsewhere(_first: int) -> Localizer:
        localizer.start(log.reference[rng.integers(len(log.reference))])
        return localizer

    def carried(_first: int) -> Localizer:
        source = int(rng.integers(len(log.reference)))
        localizer.start(log.reference[source])
        list(log.replay(localizer, source, 1))
        return localizer

    def wrong_map(_first: int) -> Localizer:
        which = rng.integers(len(others))
        start = others[which].centres(*rng.choice(np.argwhere(others[which].cells == FREE)))
        strangers[which].start(Pose(start.real, start.imag, rng.uniform(-math.pi, math.pi)))
        return strangers[which]

    for name, prepare in {
        "Start 0.5 m and up to 30° off": lambda first: wrong_start(first, 0.5),
        "Start 1.5 m off": lambda first: wrong_start(first, 1.5),
        "Start elsewhere": elsewhere,
        "Carried elsewhere": carried,
        "Wrong map": wrong_map,
    }.items():
        corrected = noticed = relapsed = 0
        for first in rng.integers(len(log.reference) - SCANS, size=TRIALS).tolist():
            fixes = list(log.replay(prepare(first), first, SCANS))
            early = [fix for fix in fixes if fix[0] <= NOTICE_M]
            said_lost = any(lost for *_, lost in early)
            noticed += said_lost
            corrected += not said_lost and early[-1][1] <= WRONG_M
            late = fixes[len(early) :]
            relapsed += said_lost and any(error > WRONG_M and not lost for _, error, lost in late)
        yield [name, corrected, noticed, TRIALS - corrected - noticed, relapsed]


def main() -> None:
    """Print the tables."""
    print_hardware()
    log, floor = Log(), load_map(data_folder("laser_log") / "map.yaml")
    localizer = Localizer(floor)
    tracking(log, localizer, 0.0)  # compiles
    print_table(
        ["Hidden by people", "Median (m)", "p95", "Worst", "Scans lost", "ms a scan"],
        [tracking(log, localizer, hidden) for hidden in (0.0, 0.15, 0.3)],
    )
    print_table(
        [f"{TRIALS} times", "Corrected", "Lost within 2 m", "Missed", "Wrongly found again"],
        faults(log, floor),
    )


if __name__ == "__main__":
    main()
