from math import log

import pytest

import prevdb
from tests.inputs.figures import read


def women(measure, values):
    return f"year,sex,age,{measure}\n" + "\n".join(f"2020,f,{a},{v}" for a, v in values.items())


def rate(result, **keys):
    return result.rows.filter(**keys)["rate"].item()


@pytest.mark.parametrize(
    ("measure", "values"), [("qx", (0.1, 0.5, 1)), ("survival_probability", (0.9, 0.5, 0))]
)
def test_probabilities_cover_their_class_and_the_last_rate_carries_on(tmp_path, measure, values):
    table = women(measure, dict(zip(("75-79", "80-84", "85+"), values, strict=True)))
    result = read(tmp_path, "life_table", table)
    assert result.rows.select("age", "age_to").rows() == [(75, 80), (80, None)]
    assert result.rows["rate"].to_list() == pytest.approx([-log(0.9) / 5, log(2) / 5])
    assert result.counts == {"loaded": 2, "excluded": 1}


def test_a_missing_age_stays_missing(tmp_path):
    table = women("rate", {age: "." if age == 50 else 0.01 for age in range(90) if age != 42})
    rows = read(tmp_path, "life_table", table).rows
    assert (rows["age_to"] - rows["age"]).to_list() == [1] * 87 + [None]


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ("rate", lambda q: 1000 * q),
        ("rate", lambda q: 100 * q),
        ("rate", lambda q: 1 - q),
        ("death_probability", lambda q: 1000 * q),
        ("death_probability", lambda q: 1 - q),
        ("survival_probability", lambda q: q),
    ],
)
def test_the_wrong_measure_is_refused(tmp_path, measure, value):
    table = women(measure, {age: f"{value(2e-5 * 1.1**age):.7f}" for age in range(100)})
    with pytest.raises(prevdb.InputError, match=f"cannot be a {measure}"):
        read(tmp_path, "life_table", table, {"registry": {"max_rejected": 1.0}})


def test_a_wide_table_must_name_its_measure(tmp_path):
    table = "year,age,male,female\n2020,79,0.1,0.05\n2020,80,0.2,0.1"
    with pytest.raises(prevdb.InputError, match=r'rate = "\*"'):
        read(tmp_path, "life_table", table)
    result = read(tmp_path, "life_table", table, columns={"death_probability": "*"})
    assert rate(result, sex="male", age=80) == pytest.approx(-log(0.8))


def test_hmd_with_a_file_per_sex(tmp_path, samples):
    path = samples / "hmd" / "EST.?ltper_1x1.txt"
    result = read(tmp_path, "life_table", path=path, columns={"death_probability": "qx"})
    assert rate(result, year=2024, sex="female", age=70) == pytest.approx(-log(1 - 0.01387))
    assert rate(result, year=2024, sex="male", age=70) == pytest.approx(-log(1 - 0.03149))
    assert result.counts == {"loaded": 2 * (7326 - 66), "excluded": 2 * 66}
    assert rate(read(tmp_path, "life_table", path=path), year=1959, sex="male", age=0) == 0.03472


def test_hmd_rates_without_a_title(tmp_path, samples):
    result = read(tmp_path, "life_table", path=samples / "hmd" / "NLD.Mx_1x1.1950on.txt")
    assert rate(result, year=2019, sex="male", age=70) == 0.017541
    assert result.rows.filter(year=2019, sex="male").row(-1)[2:] == (108, None, "all", 5.768455)
    assert result.counts["loaded"] + result.counts["excluded"] == 3 * 7770


def test_nordcan(tmp_path):
    table = "year;sex;age;prob\n2018;2;0;.997833\n2018;2;1;.9998"
    result = read(tmp_path, "life_table", table, format="nordcan")
    assert rate(result, sex="female", age=0) == pytest.approx(-log(0.997833))


@pytest.mark.parametrize(
    ("package", "male", "columns"),
    [("popEpi", 0, {}), ("biostat3", 1, {}), ("biostat3", 1, {"survival_probability": "prob"})],
)
def test_finland(tmp_path, reference, package, male, columns):
    path = reference / "data" / package / "popmort.csv"
    codes = {"sex": {"male": [male], "female": [male + 1]}}
    result = read(tmp_path, "life_table", path=path, codes=codes, columns=columns)
    assert rate(result, year=1951, sex="male", age=0) == pytest.approx(0.03636318)
    assert "rejected" not in result.counts
