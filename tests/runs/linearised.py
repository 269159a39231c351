"""Stationary states, their perturbations and the linear levels with dense matrices, from the oracle's equation."""
import numpy as np

from oracle import Equation


class Linearised:
    """The options describe the equation alone, in pairs. `snapshot` picks the state of the output."""

    def __init__(self, options, output, snapshot=0):
        self.equation, self.state = Equation(options), output.fields(snapshot)
        self.mu = (output["family/chemical_potential"][snapshot] if "family/mass" in output
                   else output["ground_state/chemical_potential"])

    def residual(self, fields):
        return sum(self.equation.terms(fields, 0).values()) - (self.mu * fields.T).T

    def flow(self, change, step=2e-4):
        """-iJ, by differences of fourth order."""
        return -1j * sum(weight * self.residual(self.state + steps * step * change)
                         for steps, weight in [(-2, 1), (-1, -8), (1, 8), (2, -1)]) / (12 * step)

    def eigenvalues(self):
        units = np.eye(2 * self.state.size).view(complex).reshape(-1, *self.state.shape)
        return np.linalg.eigvals([self.flow(unit).ravel().view(float) for unit in units])

    def rate(self, step=1e-6):
        """The σ of the manual: the kinetic energy, the change of f with the density, and gain and loss, a unit mass."""
        u = self.state
        terms = self.equation.terms(u, 0)
        change = (self.equation.terms(u * (1 + step), 0)["nonlinear"] / (1 + step) - terms["nonlinear"]) / (2 * step)
        gain = (u.conj() * (terms["potential"] + terms["nonlinear"])).imag
        return (np.vdot(u, terms["kinetic"]).real + abs(u * change).sum() + abs(gain).sum()) / np.vdot(u, u).real

    def listed(self, zeros):
        """In the order of the file, less that many zeros of symmetries."""
        values = np.array(sorted(self.eigenvalues(), key=abs)[zeros:])
        values = values[(values.imag > -1e-6) & (values.real > -1e-6)]
        return np.array(sorted(values, key=lambda z: (-z.real * (z.real > 1e-6), z.imag)))


class LinearisedInShape(Linearised):
    """The shape, and the potential that fits its wall, are read off the linear ground state in the output `ground`."""

    def __init__(self, options, output, snapshot, ground):
        super().__init__(options, output, snapshot)
        linear = Linearised(options + " -nonlinearity 0", ground)
        self.inside = linear.state != 0
        self.wall = -(linear.residual(linear.state) / np.where(self.inside, linear.state, 1)).real

    def residual(self, fields):
        return self.inside * (super().residual(self.inside * fields) + self.wall * fields)


def linear_part(options):
    equation = Equation(options + " -nonlinearity 0")
    units = np.eye(equation.first.size, dtype=complex).reshape(-1, *equation.first.shape)
    return np.array([sum(equation.terms(unit, 0).values()).ravel() for unit in units]).T


def complexes(pairs):
    return np.ascontiguousarray(pairs).view(complex)[..., 0]
