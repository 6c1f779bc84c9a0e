"""Word-size primes, and the integer that has given residues."""

from collections.abc import Sequence

from exactlat.counting.safeguards import miscount


def primes_for(bits: int, prime_bits: int, step: int = 2) -> list[int]:
    """Return the largest primes under 2**prime_bits that are 1 modulo `step`, a power of two.

    Their product is at least 2**bits.
    """
    import flint

    primes, product = [], flint.fmpz(1)
    for candidate in range((1 << prime_bits) - step + 1, 1 << (prime_bits - 1), -step):
        # FLINT's test is a proof at this size.
        if flint.fmpz(candidate).is_prime():
            primes.append(candidate)
            product *= candidate
            if product.bit_length() > bits:
                return primes
    raise ValueError(f"too few primes of {prime_bits} bits for a count of {bits} bits")


def combine(residues: Sequence[int], primes: Sequence[int], bits: int) -> int:
    """Return the count with these residues, which is proved to have at most `bits` bits.

    >>> combine([2, 3, 2], [3, 5, 7], 5)
    23
    """
    import flint

    value, modulus = flint.fmpz(0), flint.fmpz(1)
    for residue, prime in zip(residues, primes, strict=True):
        inverse = pow(int(modulus % prime), -1, prime)
        value += modulus * ((residue - int(value % prime)) * inverse % prime)
        modulus *= prime
    if value.bit_length() > bits:
        raise miscount("residues that no possible count has")
    return int(value)
