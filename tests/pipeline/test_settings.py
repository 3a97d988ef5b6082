import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hdrplay.analysis.parameters import DISPLAY_PARAMETERS, PICTURE_PARAMETERS
from hdrplay.core.errors import UsageError
from hdrplay.core.parameters import format_value
from hdrplay.enhancers.registry import ENHANCERS
from hdrplay.operators.registry import OPERATORS
from hdrplay.pipeline.settings import PARAMETERS, Settings


def test_each_name_is_declared_once():
    effects = [*OPERATORS.values(), *ENHANCERS.values()]
    groups = [PICTURE_PARAMETERS, DISPLAY_PARAMETERS, *(effect.parameters for effect in effects)]
    for group in groups:
        for parameter in group:
            assert PARAMETERS[parameter.name] is parameter


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=PARAMETERS)
def test_a_default_is_valid_and_a_number_has_a_range(parameter):
    assert parameter.parse(format_value(parameter.default)) == pytest.approx(parameter.default)
    if parameter.kind in ("number", "integer"):
        assert np.isfinite([parameter.minimum, parameter.maximum]).all()


def test_values_are_read_as_people_type_them():
    given_values = {"Night-Vision": " OFF", "scales": "4", "exposure": np.float32(1.5)}
    values = Settings().with_values(given_values).values
    assert values == {"night_vision": False, "scales": 4, "exposure": 1.5}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"glair": "off"}, "did you mean 'glare'"),
        ({"scales": 9}, "whole number from 2 to 8"),
        ({"scales": 2.5}, "whole number"),
        ({"exposure": "nan"}, "-12 to 12 stops"),
        ({"exposure": True}, "-12 to 12 stops"),
        ({"glare": "maybe"}, "on or off"),
        ({"model": "other"}, "natural or thesis"),
    ],
)
def test_a_wrong_value_says_what_would_be_right(values, message):
    with pytest.raises(UsageError, match=message):
        Settings().with_values(values)


@given(st.sampled_from(list(PARAMETERS.values())), st.text() | st.floats() | st.integers())
def test_any_value_is_refused_or_valid(parameter, value):
    try:
        parsed = parameter.parse(value)
    except UsageError:
        return
    assert type(parsed) is type(parameter.default)
    assert parameter.parse(parsed) == parsed


def test_how_long_a_picture_remembers_comes_from_the_operators_record():
    plain = Settings(operator="linear")
    assert plain.memory_seconds == 0
    assert plain.with_enhancers(["countershading"]).memory_seconds == pytest.approx(9)
    thesis = Settings().with_values({"model": "thesis", "adaptation_time": 1})
    assert thesis.memory_seconds == pytest.approx(13.2)
    assert thesis.with_values({"temporal_adaptation": False}).memory_seconds == 0
