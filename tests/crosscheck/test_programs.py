"""Programs in any language as the solver under test, and cases as a file."""

import json
import shlex
import shutil
import subprocess
import sys

import pytest

import knowdag as kd
from knowdag import crosscheck
from knowdag.crosscheck import campaign
from tests.helpers import ROOT

# The number of DAGs of a path or a tree is its number of nodes.
TREES = [kd.parse_graph("A -- B -- C -- D -- E"), kd.parse_graph("A -- B -- C; B -- D")]


@pytest.fixture
def program(saved):
    """Make a command that runs these lines on each case."""

    def make(body, before=""):
        loop = "for line in sys.stdin:\n    case = json.loads(line)\n"
        steps = "".join(f"    {line}\n" for line in body.splitlines())
        script = saved(f"import json, sys, time\n{before}\n{loop}{steps}", "my program.py")
        return shlex.join([sys.executable, "-S", "-u", str(script)])

    return make


def counted(command, timeout=60, **options):
    mine = crosscheck.Program(command, timeout)
    return crosscheck.run(mine, "count", graphs=TREES, kinds=["direct"], cases=30, **options)


def test_a_wrong_program_is_caught_shrunk_and_replayed(program, command, tmp_path):
    wrong = program("print('thinking', file=sys.stderr)\nprint(len(case['nodes']))")
    save = tmp_path / "failure.json"
    options = ["--query", "count", "--kind", "direct", "--family", "chordal", "--save", save]
    status, out, _ = command("crosscheck", "--program", wrong, *options)
    assert status == 1
    assert "The program is wrong on the query count" in out
    assert "Its error output:\n    thinking" in out
    assert len(kd.load(save).graph.nodes) <= 3
    assert command("crosscheck", "--program", wrong, "--replay", save).status == 1
    assert "give that program too" in command("crosscheck", "--replay", save).err
    right = program(f"print({len(crosscheck.brute_force_dags(*_problem(save)))})")
    assert command("crosscheck", "--program", right, "--replay", save).status == 0


def _problem(path):
    rc = kd.load(path)
    return rc.graph, rc.knowledge


def test_a_program_that_dies_is_reported_with_its_error_output(program):
    failure = counted(program("assert len(case['nodes']) < 3, 'too big'\nprint(0)")).failure
    assert "ended with status 1 before it answered" in failure.reason
    assert "AssertionError: too big" in failure.reason
    assert (len(failure.case.graph.nodes), failure.case.knowledge) == (3, ())


def test_a_program_that_hangs_is_stopped(program, monkeypatch):
    monkeypatch.setattr(campaign, "_SECONDS_WHILE_SHRINKING", 0.05)
    failure = counted(program("time.sleep(600)"), timeout=0.3).failure
    assert "gave no answer in 0.3 s" in failure.reason
    assert len(failure.case.graph.nodes) == 1


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("print('[1] 3')", "wrote '[1] 3', which is not JSON"),
        ("print('true')", "expected a whole number, but got True"),
        ("print(1.5)", "expected a whole number, but got 1.5"),
        ("sys.stdout.buffer.write(b'\\xff\\n')", "which is not JSON"),
    ],
)
def test_garbage_is_a_failure(program, body, complaint):
    assert complaint in counted(program(body)).failure.reason


def test_a_program_is_started_once_and_without_a_shell(program, tmp_path):
    log = tmp_path / "starts"
    mine = program("print('true')", f"open({str(log)!r}, 'a').write(repr(sys.argv[1:]))")
    mine = crosscheck.Program(f"{mine} $HOME ; '#'")
    assert crosscheck.run(mine, "consistent", exhaustive=2, kinds=["clause"]).cases == 3
    assert log.read_text() == "['$HOME', ';', '#']"


def test_several_jobs_give_the_same_report(program):
    wrong = program("print(len(case['nodes']))")
    assert counted(wrong, jobs=2) == counted(wrong)


@pytest.mark.parametrize(
    ("text", "message"), [("no-such-program", "cannot start"), ("a 'b", "quotation"), ("", "empty")]
)
def test_a_command_that_cannot_run_is_bad_input(command, text, message):
    status, _, err = command("crosscheck", "--program", text, "--query", "count")
    assert status == 2 and message in err


def test_the_r_example():
    has_jsonlite = ["Rscript", "-e", "library(jsonlite)"]
    if not shutil.which("Rscript") or subprocess.run(has_jsonlite, capture_output=True).returncode:
        pytest.skip("needs Rscript and its package jsonlite")
    meek = crosscheck.Program(["Rscript", ROOT / "examples" / "meek.R"], 60)
    report = crosscheck.run(meek, "mpdag", kinds=["direct"], cases=150)
    assert report.ok, str(report)


def test_the_javascript_example():
    if not shutil.which("node"):
        pytest.skip("needs node")
    count = crosscheck.Program(["node", ROOT / "examples" / "count.js"], 60)
    report = crosscheck.run(count, "count", kinds=["ancestral"], cases=150)
    assert report.ok, str(report)
    assert not crosscheck.run(count, "count", kinds=["non-ancestral"], cases=150).ok


WITHOUT_A_FORM = {"sample-rows", "split-repair", "graph-repair", "blame"}


def test_an_export_holds_every_query_with_its_right_answer(command, tmp_path):
    file = tmp_path / "cases.jsonl"
    assert command("crosscheck", "--export", file, "--cases", 25, "--seed", 4).status == 0
    records = [json.loads(line) for line in file.read_text().splitlines()]
    assert {record["query"] for record in records} == set(crosscheck.QUERIES) - WITHOUT_A_FORM
    for record in records:
        if record["query"] == "count":
            graph = kd.Graph(record["directed"], record["undirected"], record["nodes"])
            knowledge = kd.parse_knowledge("\n".join(s["text"] for s in record["knowledge"]))
            assert record["answer"] == len(crosscheck.brute_force_dags(graph, knowledge))
            assert kd.from_matrix(record["matrix"], "row-to-column", record["nodes"]) == graph
    again = tmp_path / "again.jsonl"
    crosscheck.run(export=again, cases=25, seed=4, jobs=2)
    assert again.read_bytes() == file.read_bytes()
