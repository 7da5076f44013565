package guess

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// exactCycle looks for a rational periodic point. An exact lap shows which bounds, thresholds and
// supports are active. With those faces fixed the lap is affine, and its fixed point can be solved for.
func (g *Guesser) exactCycle(check Check, o orbit, limit float64) error {
	// The faces change only if one is tied, or nearly so, at the listed start.
	const attempts = 4
	meter, one := g.meter.Within(limit), exact.Power(0)
	x, denominator := g.start, one
	for attempt := 1; ; attempt++ {
		run, err := g.plan.Begin(meter, x, replay.Options{Denominator: denominator})
		if err != nil {
			return err
		}
		distance := exact.Norm(exact.Difference(run.X, run.Denominator, g.start, one))
		if distance.Cmp(o.tolerance.Mul(run.Denominator)) > 0 {
			return fmt.Errorf("the point that was found, to which the run would return exactly, is %.3g from the listed start", distance.Over(run.Denominator))
		}
		faces, returns, err := facesOf(run, o.steps)
		switch {
		case err != nil:
			return err
		case returns:
			lap := lapFrom(x, denominator)
			lap.Method, lap.Steps = hint.Exact, o.steps
			return check(Hint{Lap: lap}, work.Limit)
		case attempt == attempts:
			return hint.ErrNoReturn
		}
		x, denominator, err = fixedPoint(meter, g.plan, g.start, faces)
		if err != nil {
			return err
		}
	}
}

// facesOf takes that many steps. It returns the faces of each, and whether the run is back where it began.
func facesOf(run *replay.Run, steps int) (faces [][]replay.Face, returns bool, err error) {
	first := run.Mark(false)
	for range steps - 1 {
		if err := run.Advance(run.Time + 1); err != nil {
			return nil, false, err
		}
		faces = append(faces, run.Faces)
	}
	last, err := run.Loop(first, 1)
	return append(faces, run.Faces), last.Returns, err
}

// lapFrom writes the point x/denominator in whole numbers, with no common factor if they are short.
func lapFrom(x []exact.Number, denominator exact.Number) *Lap {
	const shortBits = 1 << 16 // a common factor takes quadratic time to find
	numbers := append([]exact.Number{denominator}, x...)
	places := exact.Places(numbers)
	wholes := make([]*big.Int, len(numbers))
	for k, number := range numbers {
		wholes[k] = number.Scaled(places)
	}
	common := big.NewInt(1)
	if wholes[0].BitLen() <= shortBits {
		common.Set(wholes[0])
		for _, whole := range wholes {
			common.GCD(nil, nil, common, whole)
		}
	}
	texts := make([]string, len(wholes))
	for k, whole := range wholes {
		texts[k] = whole.Quo(whole, common).String()
	}
	return &Lap{Denominator: texts[0], Numerators: texts[1:]}
}

// fixedPoint solves x = Mx + c for the affine map that the steps make on the
// given faces. Variables that this leaves free keep their listed values.
func fixedPoint(meter *work.Meter, plan *replay.Plan, start []exact.Number, faces [][]replay.Face) (x []exact.Number, denominator exact.Number, err error) {
	n := len(start)
	rows, err := affineSystem(meter, plan, faces)
	if err != nil || !meter.Affords(eliminationCost(rows)) {
		return nil, denominator, cmp.Or(err, work.ErrTooCostly)
	}
	elimination, pivoted := exact.NewElimination(rows), make([]bool, n)
	for i := range n {
		for j := range n {
			if pivoted[j] || elimination.Sign(i, j) == 0 {
				continue
			}
			if err := elimination.Pivot(meter, i, j); err != nil {
				return nil, denominator, err
			}
			pivoted[j] = true
			break
		}
	}
	x, err = elimination.Complete(meter, append(slices.Clone(start), exact.Power(0)))
	if err != nil {
		return nil, denominator, err
	}
	return x[:n], x[n], nil
}

// affineSystem returns a positive multiple of [M − I | c], from a run along each axis and one from the origin.
func affineSystem(meter *work.Meter, plan *replay.Plan, faces [][]replay.Face) ([][]exact.Number, error) {
	n := len(plan.Stepsizes)
	cost, err := exactCost(meter, plan, len(faces))
	if err != nil || !meter.Affords(float64(n+1)*(cost+500*float64(n))) {
		return nil, cmp.Or(err, work.ErrTooCostly)
	}
	rows := make([][]exact.Number, n)
	for j := range n + 1 {
		axis := make([]exact.Number, n+1)
		axis[j] = exact.Power(0)
		run, err := plan.Begin(meter, axis[:n], replay.Options{Linear: j < n, Faces: faces, AsGiven: true})
		if err != nil {
			return nil, err
		}
		if err := run.Advance(len(faces)); err != nil {
			return nil, err
		}
		for i, entry := range exact.Difference(run.X, run.Denominator, axis, exact.Power(0)) {
			rows[i] = append(rows[i], entry)
		}
	}
	return rows, nil
}

// eliminationCost estimates the work of a whole elimination. Rows with one unknown cost little.
func eliminationCost(rows [][]exact.Number) float64 {
	size, words := 0, 0
	for _, row := range rows {
		nonzeros := 0
		for _, x := range row {
			nonzeros += x.Sign() * x.Sign()
		}
		if nonzeros > 2 {
			size++
		}
		words = max(words, exact.Norm(row).Floor(exact.Places(row)).Words())
	}
	cost := 0.0
	for k := 1; k < size; k++ {
		cost += 4 * float64(size-k) * float64(size-k+1) * exact.ProductCost(k*words, k*words)
	}
	return cost
}
