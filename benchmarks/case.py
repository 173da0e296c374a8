"""One simulation in a process of its own, so that its imports and memory are its own.

Usage: python -m benchmarks.case MODEL SIMULANTS ARTIFACT FOLDER. It prints its CPU seconds a step.
"""

import sys
import time
from pathlib import Path

from vivarium.engine.framework.engine import SimulationContext

from vivarium_alzheimers.shipped import find_specification

STOCK_STEPS = 10
TIME = {
    "start": {"year": 2022, "month": 1, "day": 1},
    "end": {"year": 2100, "month": 12, "day": 31},
    "step_size": 182.625,
}


def main(model: str, simulants: str, artifact: str, folder: str) -> None:
    configuration = {
        "time": TIME,
        "population": {"population_size": int(simulants)},
        "output_data": {"results_directory": folder},
    }
    specification, components = None, []
    if model != "empty":
        configuration["input_data"] = {"artifact_path": artifact, "input_draw_number": 0}
    if model == "stock":
        from benchmarks.stock import stock_model

        components, extra = stock_model(Path(artifact))
        extra["population"] |= configuration["population"]
        configuration |= extra
    elif model != "empty":
        specification = find_specification(model)

    simulation = SimulationContext(specification, components, configuration, logging_verbosity=0)
    simulation.setup()
    simulation.initialize_simulants()
    steps = STOCK_STEPS if model == "stock" else simulation.get_number_of_steps_remaining()
    started = time.process_time()
    for _ in range(steps):
        simulation.step()
    stepping = time.process_time() - started
    simulation.finalize()
    simulation.report(print_results=False)
    print(stepping / steps)


if __name__ == "__main__":
    main(*sys.argv[1:])
