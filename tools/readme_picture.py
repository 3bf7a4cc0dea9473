"""Draw the picture in the README."""

import matplotlib.pyplot as plt
import numpy as np

from tethered import Chain, ansatz, simulate, spectral, style

from .notebooks import BOOK

if __name__ == "__main__":
    style.use()
    history, growth = style.figure(2, figsize=(7.2, 2.9))
    chain, times = Chain(5), np.linspace(0, 2, 700)
    history.set_prop_cycle(color=style.shades(5))
    history.plot(times, simulate(chain, times, 1, rng=2).positions[0], lw=0.7)
    history.set(xlabel=r"time $Dt/\Delta^2$", ylabel=r"position $x/\Delta$", title="one chain")
    run = simulate(chain, np.linspace(0.1, 2, 14), 20_000, rng=1)
    style.curve(
        growth, times[::5], spectral.mean_length(chain, times[::5], tolerance=0.01), "spectral"
    )
    style.curve(growth, times, ansatz.mean_length(chain, times), "ansatz")
    style.points(growth, run.times, run.mean_length())
    growth.set(
        xlabel=r"time $Dt/\Delta^2$", ylabel=r"$\langle L\rangle/\Delta$", title="mean length"
    )
    growth.legend(loc="lower right")
    plt.savefig(BOOK / "_static" / "chain.png", dpi=110)
