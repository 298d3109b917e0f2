"""The paper's model in plain NumPy and SciPy, as the oracle for the compiled fit.

theta has a row for each component: weight, forward and reverse centre, forward and reverse sigma.
"""

import numpy as np
from scipy import integrate, stats

T4 = stats.t(4)


def parts(theta, strand, x):
    """Each component's weighted density at x, and its z."""
    centre, sigma = theta[:, 1 + strand], theta[:, 3 + strand]
    z = (np.asarray(x, float)[:, None] - centre) / sigma
    return theta[:, 0] * T4.pdf(z) / sigma, z


def mappable(theta, strand, gaps):
    mass = 1.0
    for gap in gaps:
        low, high = T4.cdf(parts(theta, strand, gap)[1])
        mass -= theta[:, 0] @ (high - low)
    return mass


def likelihood(theta, reads, gaps):
    return sum(
        np.log(parts(theta, d, reads[d])[0].sum(axis=1)).sum()
        - len(reads[d]) * np.log(mappable(theta, d, gaps[d]))
        for d in range(2)
    )


def log_prior(theta, prior):
    tau, delta = theta[:, 3:] ** -2, (theta[:, 2] - theta[:, 1])[:, None]
    spread = prior.rho * (delta - prior.xi) ** 2 + 2 * prior.beta
    return np.sum((2 * prior.alpha - 1) / 2 * np.log(tau) - tau * spread / 2)


def objective(theta, reads, gaps, prior):
    return likelihood(theta, reads, gaps) + log_prior(theta, prior)


def completed(theta, strand, reads, gaps):
    """Return points and each component's expected reads at them; gaps are filled by quadrature."""
    density = parts(theta, strand, reads)[0]
    points, members = [np.asarray(reads, float)], [density / density.sum(axis=1, keepdims=True)]
    nodes, weights = np.polynomial.legendre.leggauss(200)
    total = len(reads) / mappable(theta, strand, gaps)
    for low, high in gaps:
        points.append((low + high) / 2 + nodes * (high - low) / 2)
        members.append(
            total * parts(theta, strand, points[-1])[0] * weights[:, None] * (high - low) / 2
        )
    return np.concatenate(points), np.concatenate(members)


def ecm_step(theta, reads, gaps, prior):
    data = [completed(theta, d, reads[d], gaps[d]) for d in range(2)]
    weights = [z * 5 / (4 + parts(theta, d, x)[1] ** 2) for d, (x, z) in enumerate(data)]
    tau = theta[:, 3:].T ** -2
    chi = [z.sum(axis=0) for _, z in data]
    m_f, m_r = (weights[d].sum(axis=0) * tau[d] for d in range(2))
    s_f, s_r = (data[d][0] @ weights[d] * tau[d] for d in range(2))
    pull = prior.rho * tau.sum(axis=0) * (1 / m_f + 1 / m_r)
    delta = (s_r / m_r - s_f / m_f + pull * prior.xi) / (1 + pull)
    mu = (s_f + s_r) / (m_f + m_r) + (m_f - m_r) / (2 * (m_f + m_r)) * delta
    centres = [mu - delta / 2, mu + delta / 2]
    spread = prior.rho * (delta - prior.xi) ** 2 + 2 * prior.beta
    eta = [((data[d][0][:, None] - centres[d]) ** 2 * weights[d]).sum(axis=0) for d in range(2)]
    sigmas = [np.sqrt((eta[d] + spread) / (2 * prior.alpha - 1 + chi[d])) for d in range(2)]
    return np.column_stack([sum(chi) / sum(chi).sum(), *centres, *sigmas])


def numerical_information(theta, reads, gaps, prior):
    """The negative Hessian by log weights, centres and log sigmas, from central differences."""
    logged = np.array([True, False, False, True, True])

    def value(shift):
        shift = shift.reshape(theta.shape)
        moved = np.where(logged, theta * np.exp(shift), theta + shift)
        moved[:, 0] /= moved[:, 0].sum()
        return objective(moved, reads, gaps, prior)

    sizes = np.tile(np.where(logged, 1e-3, 5e-2), len(theta))
    steps, matrix = np.diag(sizes), np.empty((theta.size, theta.size))
    for i, j in zip(*np.triu_indices(theta.size), strict=True):
        a, b = steps[i], steps[j]
        curvature = value(a + b) - value(a - b) - value(b - a) + value(-a - b)
        matrix[i, j] = matrix[j, i] = -curvature / (4 * sizes[i] * sizes[j])
    return matrix


def gap_moments(low, high):
    terms = [lambda z: 1] + [lambda z, k=k: z**k * 5 / (4 + z * z) for k in range(3)]
    return [integrate.quad(lambda z, f=f: f(z) * T4.pdf(z), low, high)[0] for f in terms]
