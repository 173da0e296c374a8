import pytest
import yaml

from vivarium_alzheimers.running.specification import read_specification


@pytest.fixture(scope="session")
def tiny_specification(artifact, tmp_path_factory):
    """Makes the file of a quick cohort model, with other modules' components and settings."""

    def make(components=None, configuration=None):
        ours = ["Simulants()", "ClosedCohort()", "Stages()", "Mortality()", "StageObserver()"]
        content = {
            "components": {"vivarium_alzheimers.components": ours, **(components or {})},
            "configuration": {
                "input_data": {"artifact_path": str(artifact), "input_draw_number": 0},
                "population": {"population_size": 2000},
                "time": {
                    "start": {"year": 2025, "month": 1, "day": 1},
                    "end": {"year": 2026, "month": 12, "day": 31},
                    "step_size": 182.625,
                },
                **(configuration or {}),
            },
            "plugins": read_specification("model_spec").content["plugins"],
        }
        path = tmp_path_factory.mktemp("specification") / "tiny.yaml"
        path.write_text(yaml.safe_dump(content, sort_keys=False))
        return path

    return make
