# The same problem as problem.json, problem.mat and problem.npz.
objective: quadratic
Q: q.mtx
r: [1, 0, -2]
blocks: [2, 1]
lower: [0, -.inf, -1]
upper: 5
delays:
  - [0, 3]
  - [1, 0]
