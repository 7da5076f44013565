"""Writes the binary files of this folder, so that the readers meet real writers.

Run it here, with NumPy and SciPy installed. The Go tests hold the right values.
"""

import numpy as np
import scipy.io
import scipy.sparse as sp

# Neither square nor symmetric, so that a transposed reading shows.
WIDE = np.array([[1, 0, -3, 0], [0, 2.5, 4, 0]])
Q = np.array([[4.0, -1, 0], [-1, 3, 0.5], [0, 0.5, 2]])
PROBLEM = {
    "Q": Q,
    "r": np.array([1.0, 0, -2]),
    "blocks": np.array([2, 1]),
    "lower": np.array([0, -np.inf, -1]),
    "upper": 5,
    "delays": np.array([[0, 3], [1, 0]], dtype=np.uint8),
}


def write_matlab() -> None:
    for form, value in (("dense", WIDE), ("sparse", sp.csc_matrix(WIDE))):
        scipy.io.savemat(f"wide-{form}-v4.mat", {"W": value}, format="4")
        scipy.io.savemat(f"wide-{form}-v6.mat", {"W": value})
        scipy.io.savemat(f"wide-{form}-v7.mat", {"W": value}, do_compression=True)
    scipy.io.savemat("wide-single.mat", {"W": WIDE.astype("f4"), "n": 4, "note": "two rows"})
    scipy.io.savemat("problem.mat", {**PROBLEM, "objective": "quadratic", "start": [], "n": 3})
    scipy.io.savemat("problem-struct.mat", {"qp": PROBLEM}, do_compression=True)
    sets = np.array([{"ball": {"radius": 2}}, {"lower": 0}], dtype=object)
    scipy.io.savemat("sets.mat", {"Q": Q, "blocks": [2, 1], "sets": sets, "delays": 1})
    scipy.io.savemat("collection.mat", {"Problem": {"name": "a/b", "A": sp.csc_matrix(Q), "b": [1, 2, 3], "id": 7}})
    scipy.io.savemat("several.mat", {"K": Q, "M": np.eye(3), "Z": Q * 1j, "cube": np.ones((2, 2, 2))})
    scipy.io.savemat("stranger.mat", {"Q": Q, "lb": np.zeros(3), "delays": 2})
    scipy.io.savemat("logistic.mat", {"objective": "logistic", "A": WIDE, "b": [0, 1], "ridge": 0.5, "delays": 2})


def write_numpy() -> None:
    np.save("wide-c.npy", WIDE)
    np.save("wide-fortran.npy", np.asfortranarray(WIDE))
    np.save("wide-big-endian.npy", WIDE.astype(">f4"))
    np.save("wide-half.npy", WIDE.astype("f2"))
    np.save("integers.npy", np.array([-2, 0, 2**53 + 1]))
    np.save("complex.npy", Q * 1j)
    np.save("pickled.npy", sp.csr_matrix(Q))
    np.savez("wide-unnamed.npz", WIDE)
    np.savez_compressed("problem.npz", objective="quadratic", **PROBLEM)
    for form in ("csr", "csc", "coo", "dia"):
        sp.save_npz(f"wide-{form}.npz", sp.csr_matrix(WIDE).asformat(form))
    sp.save_npz("wide-bsr.npz", sp.bsr_matrix(WIDE, blocksize=(2, 2)))


write_matlab()
write_numpy()
