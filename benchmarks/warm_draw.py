"""One of the small runs of `--draws`, as a worker does it after its first.

Usage: python -m benchmarks.warm_draw ARTIFACT [SPECIFICATION]. It prints five's median CPU seconds.
"""

import gc
import statistics
import sys
import time
from pathlib import Path

from vivarium_alzheimers.running.draws import measures_of, small_settings
from vivarium_alzheimers.running.simulation import start, world_of
from vivarium_alzheimers.running.specification import read_specification, with_artifact


def main(artifact: str, model: str = "model_spec") -> None:
    given = read_specification(model, ["time.start.year=2022"])
    specification = with_artifact(given, artifact=Path(artifact))
    small = specification.changed(small_settings(world_of(start(specification))))
    seconds = []
    for draw in range(6):
        started = time.process_time()
        measures_of(small.changed({"input_data.input_draw_number": draw}))
        gc.collect()
        if not draw:
            gc.freeze()
        seconds.append(time.process_time() - started)
    print(statistics.median(seconds[1:]))


if __name__ == "__main__":
    main(*sys.argv[1:])
