"""Prints the constants of the `math` module. It needs mpmath: python3 scripts/math-constants.py"""

from mpmath import atanh, cos, exp, log, sin, sqrt, tanh
from mpmath import fdot, floor, frexp, ldexp, ln2, lu_solve, matrix, mp, mpf, nint, pi

mp.prec = 300
F32, F64 = 24, 53


def shortened(value, bits, rounding=nint):
    fraction, exponent = frexp(value)
    return ldexp(rounding(ldexp(fraction, bits)), exponent - bits)


def spelled(value, bits):
    return f"{float(value):.9g}f" if bits == F32 else repr(float(value))


def minimax(grid, wanted, weights, powers):
    """Lawson's method: least squares, over and over, with more stress each time on the points of largest error."""
    rows = [[x**power * weight for power in powers] for x, weight in zip(grid, weights)]
    goals = [y * weight for y, weight in zip(wanted, weights)]
    columns, stresses = list(zip(*rows)), [1] * len(grid)
    for _ in range(12):
        stressed = [[entry * stress for entry, stress in zip(column, stresses)] for column in columns]
        normal = matrix([[fdot(one, other) for other in columns] for one in stressed])
        found = list(lu_solve(normal, matrix([fdot(one, goals) for one in stressed])))
        errors = [abs(goal - fdot(row, found)) for row, goal in zip(rows, goals)]
        stresses = [stress * error / max(errors) for stress, error in zip(stresses, errors)]
    return found


def fit(title, function, weight, low, high, count, bits):
    """Each coefficient is rounded in turn, and the later ones are fitted again to make up for that."""
    grid = [(low + high) / 2 - (high - low) / 2 * cos(pi * (i + 0.5) / 80) for i in range(80)]
    wanted, weights = [function(x) for x in grid], [abs(weight(x)) for x in grid]
    kept = []
    for power in range(count):
        kept.append(shortened(minimax(grid, wanted, weights, range(power, count))[0], bits))
        wanted = [y - kept[-1] * x**power for x, y in zip(grid, wanted)]
    error = max(abs(y) * weight for y, weight in zip(wanted, weights))
    print(f"{title}, within 2^{float(log(error, 2)):.1f}:\n ", *(spelled(c, bits) for c in kept))


def split(title, value, widths, bits):
    """Positive parts that add up to the value. All but the last are short, so that products with them are exact."""
    parts = []
    for width in widths:
        parts.append(shortened(value - sum(parts), width, floor))
    print(f"{title}:\n ", *(spelled(part, bits) for part in [*parts, shortened(value - sum(parts), bits)]))


def of_square(function):
    return lambda z: function(sqrt(z))


def fit_square(title, function, weight, high, count, bits):
    """A polynomial in the argument's square."""
    fit(title, of_square(function), of_square(weight), mpf(0), mpf(high) ** 2, count, bits)


HALF_LN2 = ln2 / 2 * 1.0002
for count, bits in [(5, F32), (10, F64)]:
    rest = lambda r: (exp(r) - 1 - r) / r**2
    fit("(e^r - 1 - r) / r^2", rest, lambda r: r**2 / exp(r), -HALF_LN2, HALF_LN2, count, bits)
fit("(2^r - 1) / r", lambda r: (2**r - 1) / r, lambda r: r / 2**r, mpf(-0.5), mpf(0.5), 6, F64)
split("ln 2", +ln2, [15], F32)
split("ln 2", +ln2, [42], F64)

RATIO = (sqrt(2) - 1) / (sqrt(2) + 1) * 1.0001
for count, bits in [(3, F32), (7, F64)]:
    fit_square("(2 atanh s - 2s) / s^3", lambda s: 2 * (atanh(s) - s) / s**3, lambda s: s**2 / 2, RATIO, count, bits)
rest = lambda s: 2 * (atanh(s) - s - s**3 / 3) / s**5
fit_square("(2 atanh s - 2s - 2s^3/3) / s^5", rest, lambda s: s**4 / 2, RATIO, 7, F64)
fit_square("2 atanh s / (s ln 2)", lambda s: 2 * atanh(s) / s / ln2, lambda s: ln2 / 2, RATIO, 5, F64)
split("2/3", mpf(2) / 3, [7], F64)

fit_square("sin(pi h) / h", lambda h: sin(pi * h) / h, lambda h: h / sin(pi * h), 0.5007, 5, F64)
split("1/pi", 1 / pi, [29], F64)
EIGHTH = pi / 4 * 1.0001
fit_square("(r - sin r) / r^3", lambda r: (r - sin(r)) / r**3, lambda r: r**3 / sin(r), EIGHTH, 6, F64)
fit_square("(cos r - 1) / r^2", lambda r: (cos(r) - 1) / r**2, lambda r: r**2 / cos(r), EIGHTH, 7, F64)
split("pi/2", pi / 2, [33, 20, 33], F64)
split("pi/2", pi / 2, [26], F64)
with mp.workprec(1400):
    print("The bits of 2/pi:\n ", *(f"0x{int(ldexp(2 / pi, 64 * word)) % 2**64:016X}" for word in range(1, 20)))

for count, bits in [(5, F32), (11, F64)]:
    fit_square("(tanh x - x) / x^3", lambda x: (tanh(x) - x) / x**3, lambda x: x**3 / tanh(x), 0.625, count, bits)
