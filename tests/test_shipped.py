import pytest

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.shipped import ROOT, find_specification


@pytest.mark.parametrize("name", ["ipecad", "ipecad.yaml", "studies/ipecad.yaml"])
def test_a_shipped_specification_is_found_with_or_without_its_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert find_specification(name) == ROOT / "model_specifications" / "studies" / "ipecad.yaml"


def test_a_path_into_another_folder_is_not_taken_for_a_shipped_name():
    with pytest.raises(UserError, match="no model specification mine/ipecad"):
        find_specification("mine/ipecad.yaml")
