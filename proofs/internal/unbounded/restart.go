package unbounded

import (
	"math/big"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// Restarted reports whether the run from start is proved unbounded when its
// schedule is restarted every so many steps. Each stretch is then the same affine
// map x ↦ Mx + c, and the k-th moves x by M^k·d, where d = x(steps) − x(0).
// That needs the paper's update, since a restart erases no own past, and makes reads fresh.
func Restarted(meter *work.Meter, plan *replay.Plan, start, gradient []exact.Number, steps int) (bool, error) {
	if !plan.Plain() {
		return false, nil
	}
	n := len(start)
	accuracy := placesFor(plan.Stepsizes)
	errorBits, err := plan.Prepare(meter, steps, accuracy, n+1)
	if err != nil {
		return false, err
	}
	// end returns the last iterate less origin, times 2^accuracy, to within 2.
	end := func(start, origin []exact.Number, accuracy int, linear bool) ([]ball, error) {
		_, last, err := plan.Ends(meter, start, errorBits+accuracy, steps, linear)
		balls := make([]ball, n)
		for k, x := range last {
			balls[k] = ball{x.Sub(origin[k]).Scaled(accuracy), big.NewInt(2)}
		}
		return balls, err
	}
	m := ballMatrix{places: accuracy}
	var firstStep exact.Number
	for j := range n {
		axis, zero := make([]exact.Number, n), make([]exact.Number, n)
		axis[j] = exact.Power(0)
		column, err := end(axis, zero, accuracy, true)
		if err != nil {
			return false, err
		}
		m.columns = append(m.columns, column)
		firstStep = firstStep.Max(gradient[j].Mul(exact.Float(plan.Stepsizes[j])).Abs())
	}
	d, err := end(start, start, accuracy-firstStep.Log2(), false)
	if err != nil {
		return false, err
	}
	return m.somePower(meter, 2, func(power ballMatrix) bool { return power.outgrows(d) })
}
