"""Corrections for multiple hits, and the delta method that gives their variances."""

import cmath
import math


class Saturated(Exception):
    """A logarithm's argument is not positive, so the distance does not exist."""


def is_positive(x):
    # An argument that is exactly 0 in theory can come out as 1e-16.
    return x.real > 1e-12


def minus_log(x, gamma=None):
    """-ln x, or what replaces it when rates are gamma-distributed (Jin & Nei 1990)."""
    if not is_positive(x):
        raise Saturated
    if gamma is not None:
        return gamma * (x ** (-1 / gamma) - 1)
    return -cmath.log(x) if isinstance(x, complex) else -math.log(x)


def jukes_cantor(p, gamma=None):
    return 3 / 4 * minus_log(1 - 4 * p / 3, gamma)


def kimura_parts(P, Q, gamma=None):
    """Transitions and transversions per site (Kimura 1980), from their observed proportions."""
    transversions = minus_log(1 - 2 * Q, gamma) / 2
    transitions = minus_log(1 - 2 * P - Q, gamma) / 2 - transversions / 2
    return transitions, transversions


def kimura(P, Q, gamma=None):
    return sum(kimura_parts(P, Q, gamma))


def kimura_kappa(P, Q):
    """alpha / beta. A base has two transversions to its one transition, hence the 2."""
    transitions, transversions = kimura_parts(P, Q)
    return 2 * transitions / transversions


def f84_terms(frequencies):
    T, C, A, G = (frequencies[base] for base in "TCAG")
    Y, R = T + C, A + G
    if not (is_positive(Y) and is_positive(R) and is_positive(T * C + A * G)):
        raise Saturated
    return T * C / Y + A * G / R, T * C + A * G, Y * R


def f84_logs(P, Q, frequencies, gamma=None):
    """a and b of Yang & Nielsen's equation 9."""
    a, b, c = f84_terms(frequencies)
    x = 1 - P / (2 * a) - (a - b) * Q / (2 * a * c)
    return minus_log(x, gamma), minus_log(1 - Q / (2 * c), gamma)


def f84(P, Q, frequencies, gamma=None):
    a, b, c = f84_terms(frequencies)
    log_x, log_y = f84_logs(P, Q, frequencies, gamma)
    return 2 * a * log_x - 2 * (a - b - c) * log_y


def f84_kappa(P, Q, frequencies):
    """F84's rate ratio on the scale of HKY85 (Yang & Nielsen's equations 10 and 11)."""
    a, b, _ = f84_terms(frequencies)
    log_x, log_y = f84_logs(P, Q, frequencies)
    return 1 + a / b * (log_x / log_y - 1)


def gradient(function, point):
    """Derivatives by the complex step, f'(x) = Im f(x + ih) / h, which loses no digits.

    Differentiating by number keeps these variances independent of the package's algebra.
    """
    h = 1e-30
    slopes = []
    for i in range(len(point)):
        moved = [x + h * 1j if j == i else x for j, x in enumerate(point)]
        slopes.append(function(*moved).imag / h)
    return slopes


def multinomial_covariance(f, g, proportions, n):
    """Cov(f, g) by the delta method, for proportions of n sites (Tamura's equation 5)."""
    total = 0
    f_slopes, g_slopes = gradient(f, proportions), gradient(g, proportions)
    for i, p in enumerate(proportions):
        for j, q in enumerate(proportions):
            covariance = p * (1 - p) / n if i == j else -p * q / n
            total += f_slopes[i] * g_slopes[j] * covariance
    return total


def with_error(function, proportions, n):
    """A distance and its standard error, or None twice if it is saturated."""
    try:
        variance = multinomial_covariance(function, function, proportions, n)
    except Saturated:
        return None, None
    return function(*proportions), math.sqrt(max(variance, 0))
