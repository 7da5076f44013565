package proofs

// Proof holds hints that spare [Witness.Verify] its guessing. The zero value
// always works, and no hint can make a false claim pass. docs/witnesses.md
// describes each.
type Proof struct {
	// Unroll is the number of steps after which a proof of unbounded iterates
	// first tries restarting the schedule.
	Unroll int `json:"unroll,omitempty"`

	Mode  *Mode  `json:"mode,omitempty"`
	Fresh *Fresh `json:"fresh,omitempty"`
	Table *Table `json:"table,omitempty"`
}

// A Mode is near a vector v with p(Φ)v = 0, where Φ is the linear map of one
// pass of the rows, and the roots of p are outside the unit circle.
type Mode struct {
	// Polynomial holds the one or two lower coefficients of the monic p, from the constant up.
	Polynomial []float64 `json:"polynomial"`
	// Pivots lists as many entries of Vector, which the true v shares exactly.
	Pivots []int     `json:"pivots"`
	Vector []float64 `json:"vector"`
}

// Fresh is a direction in which the synchronous method is unstable.
type Fresh struct {
	// Direction is a u with u'ΓQΓu > 2·u'Γu.
	Direction []float64 `json:"direction"`
}

// A Table holds x(1), …, x(T) − x*, continued by x(t + T) = Multiplier·x(t). Each
// entry lies between the least and the greatest value that reads could give it.
type Table struct {
	Multiplier float64 `json:"multiplier"`
	// Variables names the columns. Any other variable is near 0.
	Variables []int `json:"variables"`
	// Steered counts the first columns, whose agents choose their ages. All other agents read fresh.
	Steered int         `json:"steered"`
	Rows    [][]float64 `json:"rows"`
}
