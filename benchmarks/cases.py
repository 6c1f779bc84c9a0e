"""Named balls with known counts, for the benchmarks and the tests."""

import gmpy2

from exactlat import Ball


def prime_roots(dim: int) -> list[str]:
    primes = [2]
    while len(primes) < dim:
        primes.append(int(gmpy2.next_prime(primes[-1])))
    return [f"sqrt({prime})" for prime in primes]


def lambda_ball(dim: int, radius_sq: int) -> Ball:
    """Return the ball around (-3, -2, ..., 3, -3, ...) / pi."""
    return Ball.from_lambda("1/pi", [k % 7 - 3 for k in range(dim)], radius_sq=radius_sq)


NAMED = {
    "lambda-8": (lambda_ball(8, 30), 3276194),
    "lambda-20": (lambda_ball(20, 100), 2581213917356233001),
    "lambda-40": (lambda_ball(40, 200), 37837285280640725329028306621623373096),
    "lambda-100": (
        lambda_ball(100, 400),
        2999973722559285120379466253302687236358929425191151476651013233313478516174274770083889934,
    ),
    "decimal-50": (
        Ball([f"{37 * k % 100}/100" for k in range(1, 51)], radius_sq=1000),
        173032737048001254600039273642666050369455762238937955766661576,
    ),
    "unrelated-12": (Ball(prime_roots(12), radius_sq=30), 973384682),
}

# The OEIS entry, the dimension, log10 of radius_sq, and the count around the origin.
RECORDS = [
    ("A068785", 2, 19, 31415926535897744669),
    ("A373881", 3, 12, 4188790204769516113),
    ("A373882", 4, 15, 4934802200544679211736756034457),
    ("A373883", 5, 9, 166455624316184206850205),
    ("A373884", 6, 9, 5167712790787647771419572729),
    ("A373885", 7, 7, 14941025134674593046033085),
    ("A373896", 8, 9, 4058712135741827985063748936303681217),
]
