package guess

import (
	"errors"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// exactWork is the most that an exact proof may cost where enclosures would also do.
const exactWork = 6e9

// Ascent chooses the arithmetic in which to follow one pass. An enclosure
// gains precision until the ranges of f at its two ends part.
func (g *Guesser) Ascent(check Check) error {
	if g.form == nil {
		return check(Hint{Lap: &Lap{Method: hint.Shadow}}, work.Limit)
	}
	steps := len(g.schedule.Ages)
	if err := g.layOut(steps); err != nil {
		return err
	}
	cost, err := exactCost(g.meter, g.plan, steps)
	if err != nil {
		return err
	}
	if !g.plan.Curved && cost <= exactWork {
		return check(Hint{Lap: &Lap{Method: hint.Exact}}, work.Limit)
	}
	for _, bits := range []int{96, 512, 4096} {
		err := check(Hint{Lap: &Lap{Method: hint.Enclosure, Bits: bits}}, work.Limit)
		if !errors.Is(err, hint.ErrImprecise) {
			return err
		}
	}
	return errors.New("f was not proved to rise: its values at the start and at the end agree to over a thousand digits")
}

// exactCost estimates the work of an exact run, whose numbers gain the places of γ·Q at every step.
func exactCost(meter *work.Meter, plan *replay.Plan, steps int) (float64, error) {
	const mostBits = 1 << 30
	gain := 0
	for i, stepsize := range exact.Floats(plan.Stepsizes) {
		_, values := plan.Form.Row(i)
		if len(values) > 0 {
			gain = max(gain, exact.Places(values)+exact.Places([]exact.Number{stepsize}))
		}
	}
	meanBits := min(float64(gain)*float64(steps)/2, mostBits)
	return plan.Cost(meter, steps, int(meanBits))
}
