"""What is settled before a variant starts: the values, the checks, and where each one runs."""

import itertools
import random

import numpy as np
import pytest

import levity
from cases import beam, box
from levity._case.files import parse_lists
from levity._cluster.dispatch import Listener, Task, dispatch
from levity._cluster.pool import Host, Lost, Pool
from levity._study.identity import identity_of
from levity._study.plan import plan, with_sources
from levity._system import cgroups
from levity._system.limits import memory_bytes


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[0.2, 0.3]", [0.2, 0.3]),
        ('["simp","levelset"]', ["simp", "levelset"]),
        ("[simp, levelset]", ["simp", "levelset"]),
        ("[[0, 1], [1, 0]]", [[0, 1], [1, 0]]),
        ("[{}, {draw = {direction = [0, 1]}}]", [{}, {"draw": {"direction": [0, 1]}}]),
    ],
)
def test_lists_as_people_type_them(text, values):
    assert parse_lists([f"key = {text}"]) == {"key": values}


@pytest.mark.parametrize("texts", [["a=0,3"], ["a"], ["a=[{b=1]"], ["a=[1]", "a=[2]"], ["a=[1;2]"]])
def test_unclear_lists_are_refused(texts):
    with pytest.raises(levity.InputError, match=r"--vary|varied twice"):
        parse_lists(texts)


def test_a_table_and_a_key_in_it_vary_together():
    tables = [{"young": 1, "poisson": 0.1, "plane": "stress"}, beam().material]
    variants = plan(beam(), {"material.poisson": np.array([0.2, 0.4]), "material": tables})
    found = [(one.case.material.poisson, one.case.material.young) for one in variants]
    assert found == [(0.2, 1), (0.2, 1000), (0.4, 1), (0.4, 1000)]
    assert tables[0]["poisson"] == 0.1


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"optimize.volume_fraction": [0.3, 7]}, r"variant 2 \(optimize.volume_fraction = 7\)"),
        ({"optimize.tua": [1]}, "Did you mean 'tau'"),
        ({"optimize.volume_fraction": [0.3, None]}, "variant 2.*is missing"),
        ({"loads[1].region": [box([2, 0], [2, 1]), box([5, 5], [6, 6])]}, r"variant 2.*loads\[1\]"),
        ({"domain": [box([0, 0], [2, 1]), "absent.msh"]}, "variant 2.*does not exist"),
        ({"optimize.tau": []}, "is empty"),
        ({"optimize.method": "simp"}, "must be a list"),
        ({"Volume_Fraction": [0.3], "optimize.volume_fraction": [0.4]}, "varied twice"),
        ({}, "at least one key"),
    ],
)
def test_one_bad_variant_starts_none(vary, message, tmp_path):
    with pytest.raises(levity.InputError, match=message):
        levity.study(beam(), vary, tmp_path / "study")
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    "vary", [{"optimize.tau": itertools.count()}, {f"k{n}": range(100) for n in range(9)}]
)
def test_too_many_variants_are_refused_before_any_is_made(vary):
    with pytest.raises(levity.InputError, match="at most 2,000 variants"):
        plan(beam(), vary)


def test_a_study_is_known_by_what_its_files_hold(tmp_path):
    def identity(folder, corner, fraction=0.3):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "nodes.inp").write_text(f"1,0,0\n2,2,0\n3,2,{corner}\n4,0,1\n")
        deck = tmp_path / folder / "plate.inp"
        deck.write_text("*NODE\n*INCLUDE,INPUT=nodes.inp\n*ELEMENT,TYPE=CPE4\n1,1,2,3,4\n")
        variants = plan(beam(domain=deck), {"volume_fraction": [fraction]})
        return identity_of(with_sources(variants, print))

    assert identity("here", 1) == identity("moved", 1)
    assert len({identity("here", 1), identity("here", 1.1), identity("here", 1, 0.4)}) == 3


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": 123_456, "slurm/memory.max": "max"}),
        ("4:memory:/slurm/job_7", {"memory/slurm/job_7/memory.limit_in_bytes": 123_456}),
        ("0::/outside/the/container", {"memory.max": 123_456, "other/memory.max": 5}),
    ],
)
def test_the_memory_limit_is_the_jobs_own(membership, files, tmp_path, monkeypatch):
    for name, limit in {"cgroup": f"1:cpu,cpuacct:/\n{membership}", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit}\n")
    monkeypatch.setattr(cgroups, "MEMBERSHIPS", tmp_path / "cgroup")
    monkeypatch.setattr(cgroups, "HIERARCHIES", tmp_path)
    assert memory_bytes() == 123_456


class Simulated(Pool):
    """Work is its own memory. One piece ends at each look, and a negative one is lost."""

    def __init__(self, hosts, seed=0):
        super().__init__()
        self._hosts, self._rng = hosts, random.Random(seed)
        self.going, self.ended, self.loads = {}, {}, []

    def hosts(self):
        if self.going:
            ticket = self._rng.choice(list(self.going))
            self.ended[ticket] = self.going.pop(ticket)[0]
        return self._hosts

    def start(self, ticket, work, host, threads):
        self.going[ticket] = work, host, threads
        own = [one for one in self.going.values() if one[1] == host]
        self.loads.append((host, [one[2] for one in own], sum(one[0] for one in own)))
        self.news.put((ticket, ""))

    def has_ended(self, ticket):
        return ticket in self.ended

    def result(self, ticket):
        if self.ended[ticket] < 0:
            raise Lost("it vanished")
        return self.ended[ticket]

    def release(self, ticket):
        del self.ended[ticket]


def outcomes(pool, sizes):
    tasks = [Task(number, lambda size=size: size, abs(size)) for number, size in enumerate(sizes)]
    return dict(dispatch(pool, tasks, Listener()))


@pytest.mark.parametrize("seed", range(20))
def test_no_host_gets_more_than_it_has(seed):
    rng = random.Random(seed)
    hosts = {name: Host(rng.randint(1, 8), rng.randint(2, 16)) for name in "abc"[: 1 + seed % 3]}
    sizes, pool = [rng.uniform(0.5, 10) for _ in range(rng.randint(1, 30))], Simulated(hosts, seed)
    assert outcomes(pool, sizes) == dict(enumerate(sizes))
    for name, threads, memory in pool.loads:
        assert sum(threads) <= hosts[name].cores
        assert memory <= hosts[name].memory or len(threads) == 1


@pytest.mark.parametrize(
    ("sizes", "threads"), [([1] * 9, [1] * 8), ([1] * 3, [2, 3, 3]), ([7] * 9, [4, 4]), ([99], [8])]
)
def test_cores_go_to_as_many_as_fit(sizes, threads):
    outcomes(pool := Simulated({"one": Host(8, 16)}), sizes)
    assert pool.loads[len(threads) - 1][1] == threads


def test_work_that_is_lost_three_times_is_given_up():
    found = outcomes(pool := Simulated({"one": Host(2, 16)}), [-1, 1])
    assert isinstance(found[0], Lost) and found[1] == 1 and len(pool.loads) == 4
