import pytest

from runoff import InputError
from runoff.methods.shared.assumptions import Assumptions, Exclusion, merge_assumptions


def test_a_segments_own_replace_the_companys_and_exclusions_add_up():
    company = [
        Assumptions(last=5, tail="exponential", tail_from=36, factors={12: 2.0, 24: 1.3}),
        Assumptions(exclude=[Exclusion(origin="2019")]),
    ]
    own = [Assumptions(tail=1.02, factors={24: 1.2}, exclude=[Exclusion(calendar="2020")])]
    assert merge_assumptions(company, own).options == {
        "last": 5,
        "tail": 1.02,
        "factors": {12: 2.0, 24: 1.2},
        "exclude": [{"origin": "2019"}, {"calendar": "2020"}],
    }


@pytest.mark.parametrize("twice", [{"last": 3}, {"factors": {12: 2.0}}])
def test_nothing_is_set_twice_at_one_level(twice):
    with pytest.raises(InputError) as refusal:
        merge_assumptions([Assumptions(**twice), Assumptions(**twice)])
    assert refusal.value.code == "judged_twice"
