import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldapp.errors import InputError
from fieldapp.plants import tags
from fieldapp.plants.codes import label_payload, new_code, read_codes, readable

codes = st.text(min_size=1).map(lambda unit_id: new_code(repr(unit_id), ()))


def test_the_check_digit_is_damms():
    assert read_codes("00005724") == ["00005724"]
    assert read_codes("00005727") == []


@given(codes, st.integers(0, 7), st.integers(1, 9))
def test_a_wrong_digit_or_swapped_neighbours_are_caught(code, at, shift):
    assert read_codes(readable(code)) == [code]
    assert read_codes(f"{code[:at]}{(int(code[at]) + shift) % 10}{code[at + 1 :]}") == []
    swapped = code[:at] + code[at : at + 2][::-1] + code[at + 2 :]
    assert swapped == code or read_codes(swapped) == []


@given(codes, st.sampled_from(["à&é\"'(-è_ç", "À&É\"'(-È_Ç", ")!@#$%^&*(", '=!"§$%&/()']))
def test_a_code_survives_caps_lock_and_another_layout(code, row):
    scanned = label_payload(code).swapcase().translate(str.maketrans("0123456789", row))
    assert code in read_codes(scanned)


def test_a_code_in_use_is_not_given_again():
    first = new_code("unit", ())
    assert new_code("unit", {first}) != first


def test_a_tag_is_enrolled_replaced_and_never_taken_from_another_unit(store, plant):
    unit, other = plant.find("INV1/CB01/S01"), plant.find("INV1/CB01/S02")
    tags.enrol(store, plant, unit, "04:A1:b2")
    assert tags.identify(store, plant, " 04:a1:B2 ") == unit
    for taken in ("04:A1:b2", label_payload(unit.code)):
        with pytest.raises(InputError, match="belongs to INV1/CB01/S01"):
            tags.enrol(store, plant, other, taken)
    tags.enrol(store, plant, unit, "new")
    assert tags.identify(store, plant, "04:A1:b2") is None
    assert tags.tags_of(store, plant, unit) == ["new"]


def test_a_unit_is_found_by_any_unique_ending_of_its_path(plant):
    assert plant.path(plant.find(" inv2 / cb03/s07").id) == "INV2/CB03/S07"
    with pytest.raises(InputError, match="fits 2 units, such as INV1/CB03/S07 and INV2/CB03/S07"):
        plant.find("CB03/S07")
