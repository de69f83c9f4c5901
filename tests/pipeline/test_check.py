from tests.commands import CASES, SETTINGS, run
from tests.support import write_project

FAULTY = """
    person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status
    7700001,female,1950-03-01,2017-05-01,2020-12-31,alive
    7700002,male,1940-03-01,2019-02-30,2020-12-31,alive
    7700003,male,1945-03-01,2018-05-01,2017-01-15,dead
    7700004,male,1945-03-01,2018-05-01,2016-01-15,dead
    7700005,female,1955-03-01,2002-05-01,2020-12-31,alive
    7700001,female,1950-03-01,2017-05-01,2020-12-31,alive
    male,female,7700006,2017-05-01,2020-12-31,alive
"""


def test_sound_inputs_pass_and_the_folder_is_untouched(tmp_path):
    write_project(tmp_path, SETTINGS, cases=CASES)
    before = {file: file.stat().st_mtime_ns for file in [tmp_path, *tmp_path.iterdir()]}
    done = run("check", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "4 loaded" in done.stdout
    assert {file: file.stat().st_mtime_ns for file in [tmp_path, *tmp_path.iterdir()]} == before


def test_too_many_faults_are_all_reported_before_the_failure(tmp_path):
    population = "year,sex,age,population\n2020,female,0+,many\n2020,male,0+,10"
    write_project(tmp_path, SETTINGS, cases=FAULTY, population=population)
    done = run("check", "-p", tmp_path)
    assert done.returncode == 2
    for expected in (
        "cases: 7 read",
        "1 excluded: diagnosed outside",
        "cases.csv, line 3, column 'diagnosis_date', value '2019-02-30': no such day",
        "cases.csv, line 4, column 'last_contact_date'",
        "correct one of the dates (2 such rows); also line 5",
        "33.33%  dead before diagnosis",
    ):
        assert expected in done.stdout
    assert "population.csv, line 2" in done.stdout + done.stderr
    assert "4 of the 7 rows of [cases] are unusable" in done.stderr
    assert "Warning: Cases with the person, site and day" in done.stderr
    assert "770000" not in done.stdout + done.stderr


def test_a_failed_input_does_not_hide_the_next(tmp_path):
    project = write_project(tmp_path, SETTINGS, cases="sex\nmale", population="year\n2020")
    first, second = project.check().errors
    assert "cases.csv" in first
    assert "population.csv" in second
