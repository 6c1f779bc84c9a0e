import mpmath
import pytest
import sympy

from exactlat import InputError, paper_parameters


def by_the_paper(m, epsilon, gamma, z_min, z_max, c1, base):
    """Equations (3) to (12) again, in mpmath."""
    m, epsilon, gamma, c1 = map(mpmath.mpf, (m, epsilon, gamma, c1))
    ln = mpmath.log

    def log(x):
        return ln(x) / (1 if base == "e" else ln(2))

    epsilon0 = epsilon / 9
    epsilon1, epsilon3 = epsilon0 / (6 * log(m)), epsilon0 / 3
    epsilon2 = epsilon1 / 4
    delta, gamma1, gamma2 = epsilon2 / 2, gamma / 3, gamma / (6 * log(m))
    f1 = 8 * m**c1
    v = mpmath.floor(log(mpmath.mpf(z_max) / z_min) / log(1 + delta)) + 1
    f2 = 2 * v / epsilon3 + 2 * log(m / z_min) / (epsilon3 * log(1 + delta))
    f3 = f1 * 6 * ln(2 / gamma2) / epsilon2**2
    f4 = f2 * log(m**2 / epsilon1) / (6 * epsilon1**2) + f3 / (epsilon2 * f1)
    f5 = m * f4 / z_min
    gamma3 = gamma2 / (2 * f5)
    f6 = f1 * 24 / epsilon1**2 * ln(2 / gamma3)
    return {name: value for name, value in locals().items() if name[-1] in "0123456v"}


@pytest.mark.parametrize("base", [2, "e"])
@pytest.mark.parametrize(
    "given", [(10, "0.1", "0.1", 1, 10, "0"), (1000, "0.05", "0.01", 7, 300, "0.3")]
)
def test_every_equation_matches_a_second_transcription(given, base):
    m, epsilon, gamma, z_min, z_max, c1 = given
    found = paper_parameters(m, epsilon, gamma, z_min=z_min, z_max=z_max, c1=c1, log_base=base)
    with mpmath.workdps(40):
        expected = by_the_paper(*given, base)
        del expected["c1"]
        assert found.samples == int(mpmath.ceil(expected["f5"]))
        assert len(expected) == 14
        for name, value in expected.items():
            expression = getattr(found, name)
            assert not expression.atoms(sympy.Float)
            assert abs(mpmath.mpf(str(expression.evalf(35))) / value - 1) < 1e-30, name


def test_ten_sets_need_the_known_number_of_queries():
    found = paper_parameters(10, 0.1, 0.1)
    assert (found.stages, f"{found.queries:.1e}") == (2, "1.8e+26")
    assert found.queries == pytest.approx(float(2 * found.f5 * found.f6), rel=1e-9)


@pytest.mark.parametrize(
    ("m", "keywords", "stages"),
    [
        (7, {}, 1),
        (8, {}, 2),
        (8**20 - 1, {}, 20),
        (8**20, {}, 21),
        (64, {"c1": "1/2"}, 2),  # f1 is exactly 64
        (63, {"c1": "1/2"}, 1),
        (223092870, {"c1": "1/7"}, 4),  # nine distinct primes
        (1000, {"z_min": 500}, 1),
        (1000, {"z_min": 5, "z_max": 40}, 2),
    ],
)
def test_stages_are_exact_at_their_thresholds(m, keywords, stages):
    assert paper_parameters(m, 0.1, 0.1, **keywords).stages == stages


@pytest.mark.parametrize("base", ["e", "E", sympy.E, 2.718281828459045])
def test_natural_logarithm_in_every_spelling(base):
    assert paper_parameters(2, 0.5, 0.5, log_base=base).gamma2 == 1 / (12 * sympy.log(2))


@pytest.mark.parametrize(
    ("keywords", "named"),
    [
        ({"m": 1}, "m"),
        ({"epsilon": 1}, "epsilon"),
        ({"gamma": 0}, "gamma"),
        ({"z_min": 0}, "z_min"),
        ({"z_min": 5, "z_max": 4}, "z_min"),
        ({"z_max": 11}, "z_max"),
        ({"c1": -1}, "c1"),
        ({"log_base": 10}, "log_base"),
    ],
)
def test_bad_arguments_are_named(keywords, named):
    with pytest.raises(InputError, match=named):
        paper_parameters(**{"m": 10, "epsilon": 0.1, "gamma": 0.1, **keywords})
