"""`python -m examples.ten_mass [PICTURE]` repeats the paper's synthetic study and plots it."""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import welch

from examples.ten_mass.study import STEP, VARIANTS, error, estimate, simulate

MASS = 4


def main(picture: str = "ten-mass.png") -> None:
    truth, measured = simulate()
    time = STEP * np.arange(len(measured))
    figure = Figure(figsize=(13, 2.1 * len(VARIANTS)), layout="constrained")
    figure.suptitle("Ten-mass chain (simulated): true in black, estimated in blue")
    print(f"{'Errors (%)':36}acceleration  displacement  force  R used")
    for axes, (name, variant) in zip(
        figure.subplots(len(VARIANTS), 3), VARIANTS.items(), strict=True
    ):
        found = estimate(measured, variant)
        print(
            f"{name:36}{100 * error(found.acceleration, truth.acceleration):12.0f}"
            f"{100 * error(found.displacement, truth.displacement):14.0f}"
            f"{100 * error(found.force, truth.force):7.0f}  {found.noise_variance:.2g}"
        )
        for response, colour in ((truth, "black"), (found, "#0072b2")):
            sway = response.displacement[:, MASS]
            axes[0].plot(time, sway, colour, linewidth=1)
            axes[1].loglog(*np.array(welch(sway, 1 / STEP, nperseg=5000))[:, 1:100], colour)
            axes[2].plot(time, response.force, colour, linewidth=1)
        axes[0].set(title=name, xlabel="Time (s)", ylabel="Sway of mass 5 (m)")
        axes[1].set(xlabel="Frequency (Hz)", ylabel="Its PSD (m²/Hz)")
        axes[2].set(xlabel="Time (s)", ylabel="Modal force 1 (N/√kg)")
    figure.savefig(picture, dpi=90)
    print(f"Plots written to {picture}")


if __name__ == "__main__":
    main(*sys.argv[1:2])
