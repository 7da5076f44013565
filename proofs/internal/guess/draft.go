package guess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

// maxSweeps bounds the corrections of one table, and solveEvery those between two solutions for the fresh agents.
const maxSweeps, solveEvery = 1500, 25

// A draft is a table on its way to being right.
type draft struct {
	*unbounded.Network
	listed     int
	multiplier float64
	rows       [][]float64 // at times −Depth to T
	// inset is the share of an interval's width by which a corrected entry is put inside it.
	inset float64
}

// settle corrects the draft until accept takes it, or it fades away.
func (d *draft) settle(meter *work.Meter, accept func(*unbounded.Table) (bool, error)) (*unbounded.Table, error) {
	const faded, refusals = 1e-3, 4
	first, solved, refused := d.size(), false, 0
	for sweep := 1; sweep <= maxSweeps && refused < refusals && d.size() > faded*first && d.size() < first/faded; sweep++ {
		if err := meter.Spend(float64(len(d.rows)) * d.StepCost()); err != nil {
			return nil, err
		}
		calm := d.sweep()
		if calm && solved {
			table := &unbounded.Table{Multiplier: d.multiplier, Variables: d.Variables[:d.listed], Steered: d.Steered}
			for _, row := range d.rows[d.Depth+1:] {
				table.Rows = append(table.Rows, row[:d.listed])
			}
			if ok, err := accept(table); ok || err != nil {
				return table, err
			}
			refused++
		}
		if solved = calm || sweep%solveEvery == 0; solved {
			if err := d.solveFresh(meter); err != nil {
				return nil, err
			}
		}
	}
	return nil, nil
}

func (d *draft) size() float64 {
	size := 0.0
	for _, row := range d.rows[d.Depth+1:] {
		for i, x := range row[:d.Steered] {
			size = max(size, x*x/d.Stepsizes[i])
		}
	}
	return math.Sqrt(size)
}

// wrap makes the history from the end of the table.
func (d *draft) wrap() {
	for s, end := range d.rows[len(d.rows)-d.Depth-1:] {
		floats.ScaleTo(d.rows[s], 1/d.multiplier, end)
	}
}

// sweep moves only the steered entries that are outside their intervals, or nearly.
// It reports whether all of them stayed, but for rounding.
func (d *draft) sweep() (calm bool) {
	const rounding = 1e-13
	d.wrap()
	calm = true
	for t := range len(d.rows) - d.Depth - 1 {
		d.Look(t, d.rows[t:], nil)
		now, next := d.rows[t+d.Depth], d.rows[t+d.Depth+1]
		for i, x := range next[:d.Steered] {
			low, high := d.Reach(i)
			if room := d.inset * (high - low); x < low+room/8 || x > high-room/8 {
				next[i] = min(max(x, low+room), high-room)
				calm = calm && math.Abs(next[i]-x) <= rounding*(math.Abs(x)+math.Abs(now[i]))
			}
		}
		d.stepFresh(now, next)
	}
	return calm
}

func (d *draft) stepFresh(now, next []float64) {
	for i := d.Steered; i < d.listed; i++ {
		if next[i] = d.Next(i, now); math.Abs(next[i]) < 1e-200 {
			next[i] = 0 // subnormal numbers are slow
		}
	}
}

// solveFresh makes the fresh agents end at the multiple of their start, by conjugate
// gradients: their map over the table is symmetric in the inner product of Γ⁻¹.
func (d *draft) solveFresh(meter *work.Meter) error {
	const iterations, reduction = 400, 1e-15
	if d.listed == d.Steered {
		return nil
	}
	steps, size := len(d.rows)-d.Depth-1, len(d.Variables)
	follow := func() {
		for t := d.Depth; t+1 < len(d.rows); t++ {
			d.stepFresh(d.rows[t], d.rows[t+1])
		}
	}
	dot := func(a, b []float64) (sum float64) {
		for i := d.Steered; i < d.listed; i++ {
			sum += a[i] * b[i] / d.Stepsizes[i]
		}
		return sum
	}
	d.wrap()
	follow()
	start, end := d.rows[d.Depth], d.rows[len(d.rows)-1]
	residual := floats.AddScaledTo(make([]float64, size), end, -d.multiplier, start)
	clear(residual[:d.Steered])
	search, image, spare := slices.Clone(residual), make([]float64, size), make([]float64, size)
	squared, enough := dot(residual, residual), reduction*reduction*dot(end, end)
	for k := 0; k < iterations && squared > enough; k++ {
		if err := meter.Spend(float64(steps) * d.StepCost() / 4); err != nil {
			return err
		}
		copy(image, search)
		for range steps {
			d.stepFresh(image, spare)
			image, spare = spare, image
		}
		floats.AddScaled(image, -d.multiplier, search)
		length, previous := -squared/dot(search, image), squared
		floats.AddScaled(start, length, search)
		floats.AddScaled(residual, length, image)
		squared = dot(residual, residual)
		floats.AddScaledTo(search, residual, squared/previous, search)
	}
	follow()
	return nil
}
