# Four agents on a ring, in a box. Agents 0 and 3 have a slow link.
Q:
  - [ 4, -1,  0,  1]
  - [-1,  3,  1,  0]
  - [ 0,  1,  5, -2]
  - [ 1,  0, -2,  4]
r: [1, -2, 3, -9]
lower: -2
upper: 2
start: [2, -2, 1, 0]
delays:
  - [0, 2, 0, 8]
  - [2, 0, 3, 0]
  - [0, 1, 0, 2]
  - [6, 0, 2, 0]
gaps: [2, 3, 0, 4]
