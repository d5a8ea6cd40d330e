"""Prints testdata/reference/shot-extremes.csv. It needs mpmath, and shares no code with ifsweep.

With x = a_e c, the rate and the CV are quadratures of Eq. 10's two terms. For the responses, Eq. 15's integrands
are expanded in powers of 1 - x, which leaves beta functions; the digits are raised until two sums agree.
"""
import mpmath as mp

TAU_M, V_TH = 20, 10
# rate_e, rate_i, a_e, a_i, v_reset, tau_r, and whether the series is short enough to sum
POINTS = [
    (0.5, 0, 10, -1, 5, 0, True), (0.5, 0.5, 2, -10, 5, 2, True), (0.5, 5000, 10, -0.01, -5, 0, True),
    (10, 20, 4, -3, 0, 2, True), (50, 0, 1, -1, 5, 0, True), (40, 10, 0.2, -0.5, 9.9, 0, True),
    (349, 100, 1.5, -1, -20, 1, True), (351, 100, 1.5, -1, -20, 1, True), (2000, 0, 10, -1, 5, 2, True),
    (50000, 0, 0.01, -1, 5, 0, True), (60000, 0, 0.01, -1, -5, 2, True), (6000, 20, 0.1, -10, 5, 0, False),
    (5000, 100, 0.1, -1, 5, 2, True), (500, 30000, 1, -0.01, 5, 0, True), (41250, 38750, 0.1, -0.1, 5, 0, True),
    (20000, 20000, 10, -10, 5, 0, True), (5e6, 0, 0.01, -1, 5, 0, True), (5e6, 0, 10, -1, 5, 2, True),
    (5e6, 4.97e6, 0.01, -0.01, 5, 2, False), (5e6, 5000, 0.01, -10, -5, 0, False), (5e6, 5e6, 1, -1, 5, 0, False),
    (55000, 10, 0.01, -10, 5, 0, False), (0.5, 0, 0.05, -1, 5, 0, True),
]
FREQUENCIES = [0.01, 7, 300, 100000]


def moments(e, i, ratio, top, gap):
    """Returns the mean and the variance of the passage time."""
    cuts = sorted({mp.mpf(0), *(mp.mpf(2) ** (-k / 2) for k in range(2, 48))})
    upper = [1 - x for x in cuts]

    def term(power, level, weight):
        def smooth(x):
            return (1 + ratio * x) ** i * mp.exp(level * x)

        def whole(x):
            return weight(x) * ((1 - x) ** (power - 1) * smooth(x) - 1) / x

        def regular(u):  # u = (1 - x)^power
            x = 1 - u ** (1 / power)
            return weight(x) * smooth(x) / x / power

        half, rule = mp.mpf(1) / 2, {"method": "gauss-legendre", "maxdegree": 5}
        low = mp.quad(whole, cuts[:2]) + mp.quad(whole, cuts[1:], **rule)
        if power > 20:
            return low + mp.quad(whole, upper[::-1], **rule)
        return low + mp.quad(regular, [(1 - x) ** power for x in upper[::4]] + [half ** power]) - mp.quad(lambda x: weight(x) / x, [half, 1])

    b0, a0, b1, a1 = (term(power, level, weight) for weight in (lambda x: 1, mp.log) for power, level in ((e, top), (e + 1, top - gap)))
    return b0 - a0, 2 * (a1 - b1) + b0 ** 2 - a0 ** 2


def series(i, ratio, level, count):
    """Returns the coefficients of (1 + ratio x)^i exp(level x) in powers of 1 - x."""
    q, c = ratio / (1 + ratio), [0, (1 + ratio) ** i * mp.exp(level)]
    for n in range(count):
        c.append(((q * (n - i) - level) * c[-1] + level * q * c[-2]) / (n + 1))
    return c[1:]


def responses(e, i, ratio, top, gap, refractory, count):
    """Returns both responses at each frequency."""
    fired, reset, q = series(i, ratio, top, count), [0] + series(i, ratio, top - gap, count), ratio / (1 + ratio)
    partial, folded, for_e, for_i = 0, 0, [], []
    for n in range(count):
        partial += fired[n] - reset[n]
        for_e.append(partial / (e + n))
        for_i.append(-q * folded)
        folded = q * folded + for_e[-1]
    rate, found = 1 / (mp.fsum(for_e) + refractory), []
    for frequency in FREQUENCIES:
        s = 2j * mp.pi * frequency * TAU_M / 1000
        beta, delay, below, to_e, to_i = 1, mp.exp(-s * refractory), 0, 0, 0
        for n in range(count):  # beta is B(e + n, s) over B(e, s)
            below += (fired[n] - delay * reset[n]) * beta
            beta /= e + n + s
            to_e, to_i, beta = to_e + for_e[n] * beta, to_i + for_i[n] * beta, beta * (e + n)
        found += [rate * s * to_e / below, rate * s * to_i / below]
    return found


print("model,method,parameters,output,value,tolerance")
for rate_e, rate_i, a_e, a_i, v_reset, tau_r, summable in POINTS:
    def reduced():
        m = lambda x: mp.mpf(str(x))
        ratio = -m(a_i) / m(a_e) if rate_i or summable and a_e >= 0.1 else mp.mpf(0)
        return m(rate_e) * TAU_M / 1000, m(rate_i) * TAU_M / 1000, ratio, V_TH / m(a_e), (V_TH - m(v_reset)) / m(a_e), m(tau_r) / TAU_M

    def row(extra, output, value, tolerance):
        point = f"rate_e={rate_e:g} rate_i={rate_i:g} a_e={a_e} a_i={a_i} tau_r={tau_r} v_reset={v_reset}"
        print(f"shot,exact,{point}{extra},{output},{float(value):.13g},{float(tolerance):.2g}", flush=True)

    mp.mp.dps = 30
    mean, variance = moments(*reduced()[:5])
    interval = mean + reduced()[5]
    row("", "rate", 1000 / TAU_M / interval, 1e-8 * 1000 / TAU_M / interval)
    row("", "cv", mp.sqrt(variance) / interval, 1e-7 * mp.sqrt(variance) / interval)
    if not summable:
        continue
    count, before = 200, None
    while True:
        mp.mp.dps = 40 + count // 3
        found = responses(*reduced(), count)
        if before and all(abs(a - b) <= 1e-14 * abs(a) for a, b in zip(found, before)):
            break
        count, before = count * 3 // 2, found
    for k, value in enumerate(found):
        for part, number in (("re", value.real), ("im", value.imag)) if value else ():
            row(f" frequency={FREQUENCIES[k // 2]}", f"response_{'ei'[k % 2]}_{part}", number, 1e-6 * abs(value))
