package proofs

import "slices"

// Proof holds hints, from any one of which [Witness.Verify] proves a claim with no guessing.
// The zero value is allowed, and no hint can make a false claim pass. docs/witnesses.md
// describes each.
type Proof struct {
	// Unroll is the number of steps after which a proof of unbounded iterates restarts the schedule.
	Unroll int `json:"unroll,omitempty"`

	// Stretch is the number of first steps, by a few agents, that a proof repeats before every
	// other agent has a turn. With it, the rows may leave that turn out.
	Stretch int `json:"stretch,omitempty"`

	Mode    *Mode    `json:"mode,omitempty"`
	Fresh   *Fresh   `json:"fresh,omitempty"`
	Uniform *Uniform `json:"uniform,omitempty"`
	Table   *Table   `json:"table,omitempty"`
	Cone    *Cone    `json:"cone,omitempty"`
	Growth  *Growth  `json:"growth,omitempty"`
	Lap     *Lap     `json:"lap,omitempty"`

	Rayleigh *Rayleigh `json:"rayleigh,omitempty"`
}

// A Mode is near a vector v with p(Φ)v = 0, where Φ is the linear map of one
// pass of the rows, and the roots of p are outside the unit circle or, for the claim [Slow],
// that of radius ρ^period.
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

// Uniform is a direction that is unstable when every read has one age.
type Uniform struct {
	// Direction is a u for which u'ΓQΓu / u'Γu is past the threshold of that age.
	Direction []float64 `json:"direction"`
	Age       int       `json:"age"`
	// Tangent is tan(ω/2), for a frequency ω just above that at which the threshold is met.
	Tangent float64 `json:"tangent"`
}

// Rayleigh is a direction in which a schedule with constant, symmetric ages is slow.
type Rayleigh struct {
	// Direction is a u for which Γu is near the slowest mode.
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

// A Cone is near a Direction that, far out, comes back longer after that many
// Steps, when the schedule begins again after every Restart of them.
type Cone struct {
	Restart   int       `json:"restart"`
	Steps     int       `json:"steps"`
	Direction []float64 `json:"direction"`
}

// Growth says that f − min f has grown 1,000-fold by about that many Steps.
type Growth struct {
	Steps int `json:"steps"`
	// NewtonStep is near Q⁻¹g for the gradient g at the start, over the least power of two above g's entries.
	NewtonStep []float64 `json:"newton_step,omitempty"`
	// Direction begins a backward pass. Without one, the run is enclosed to that many Bits.
	Direction []float64 `json:"direction,omitempty"`
	Bits      int       `json:"bits,omitempty"`
}

// A Lap says how to follow the one pass of an ascent, or a cycle from its periodic point.
type Lap struct {
	// Method is "exact", "enclosure", "shadow" or, for a cycle, "entered" or "trapped".
	Method string `json:"method"`
	// Bits is the precision of an enclosure.
	Bits int `json:"bits,omitempty"`
	// Steps is the length of a cycle, and Entry the time from which an entered or a trapped one repeats.
	Steps int `json:"steps,omitempty"`
	Entry int `json:"entry,omitempty"`
	// The periodic point is near Start for a shadow. Otherwise it is at or near the
	// Numerators over the Denominator, which are whole numbers in decimal.
	Start       []float64 `json:"start,omitempty"`
	Numerators  []string  `json:"numerators,omitempty"`
	Denominator string    `json:"denominator,omitempty"`
}

// clone returns the hints in memory of their own.
func (p Proof) clone() Proof {
	if m := p.Mode; m != nil {
		p.Mode = &Mode{Polynomial: slices.Clone(m.Polynomial), Pivots: slices.Clone(m.Pivots), Vector: slices.Clone(m.Vector)}
	}
	if p.Fresh != nil {
		p.Fresh = &Fresh{Direction: slices.Clone(p.Fresh.Direction)}
	}
	if u := p.Uniform; u != nil {
		p.Uniform = &Uniform{Direction: slices.Clone(u.Direction), Age: u.Age, Tangent: u.Tangent}
	}
	if p.Rayleigh != nil {
		p.Rayleigh = &Rayleigh{Direction: slices.Clone(p.Rayleigh.Direction)}
	}
	if t := p.Table; t != nil {
		p.Table = &Table{Multiplier: t.Multiplier, Variables: slices.Clone(t.Variables), Steered: t.Steered, Rows: cloneRows(t.Rows)}
	}
	if c := p.Cone; c != nil {
		p.Cone = &Cone{Restart: c.Restart, Steps: c.Steps, Direction: slices.Clone(c.Direction)}
	}
	if g := p.Growth; g != nil {
		p.Growth = &Growth{Steps: g.Steps, NewtonStep: slices.Clone(g.NewtonStep), Direction: slices.Clone(g.Direction), Bits: g.Bits}
	}
	if p.Lap != nil {
		p.Lap = new(*p.Lap)
		p.Lap.Start, p.Lap.Numerators = slices.Clone(p.Lap.Start), slices.Clone(p.Lap.Numerators)
	}
	return p
}

// cloneRows copies a table. An empty row of the copy is written as [], and not as null.
func cloneRows[T int | float64](rows [][]T) [][]T {
	rows = slices.Clone(rows)
	for t, row := range rows {
		rows[t] = append([]T{}, row...)
	}
	return rows
}
