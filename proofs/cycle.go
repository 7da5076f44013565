package proofs

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/periodic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/proofs/internal/work"
)

var errStill = refutation("the run is not a cycle: it settles on a point that does not move")

// isLap reports whether so many steps are a map of x alone, in which every agent updates.
// A fixed point of that map is then feasible, and its run is periodic.
func (c *checker) isLap(steps int) bool {
	return c.wholePasses(steps) && steps <= hint.MaxPasses*len(c.Schedule.Ages) &&
		replay.ReadsBeforeStart(c.Schedule) == nil && len(c.rule.Past) == 0
}

// point reads the fractions of a lap's start.
func (c *checker) point(meter *work.Meter, lap *Lap) (x []exact.Number, denominator exact.Number, err error) {
	numbers, err := exact.ParseWholes(meter, append([]string{lap.Denominator}, lap.Numerators...))
	if err != nil || !c.isLap(lap.Steps) || len(lap.Numerators) != len(c.Start) || numbers[0].Sign() <= 0 {
		return nil, denominator, cmp.Or(err, hint.ErrFails)
	}
	return numbers[1:], numbers[0], nil
}

// exactCycle follows one lap, with the true projections, from the hint's point.
func (c *checker) exactCycle(meter *work.Meter, proof Proof) (*Finding, error) {
	x, denominator, err := c.point(meter, proof.Lap)
	if err != nil {
		return nil, err
	}
	run, err := c.plan.Begin(meter, x, replay.Options{Denominator: denominator})
	if err != nil {
		return nil, err
	}
	first, one := run.Mark(false), exact.Power(0)
	offset := exact.Norm(exact.Difference(run.X, run.Denominator, c.start, one))
	distance := roundedUp(offset, run.Denominator)
	loop, err := run.Loop(first, proof.Lap.Steps)
	switch {
	case err != nil:
		return nil, err
	case !loop.Returns:
		return nil, hint.ErrNoReturn
	case loop.Moves:
		return c.cycles(proof.Lap.Steps, loop.Width, distance, exactly)
	case exact.Norm(exact.Difference(x, denominator, c.start, one)).Sign() == 0:
		return nil, errStill
	}
	return nil, fmt.Errorf("%w, and is %.3g from the listed start", periodic.ErrNoMove, distance)
}

// enclosedCycle proves that a periodic point lies in a tiny box round the hint's.
func (c *checker) enclosedCycle(meter *work.Meter, proof Proof) (*Finding, error) {
	center, denominator, err := c.point(meter, proof.Lap)
	if err != nil || proof.Lap.Bits < -maxBits || proof.Lap.Bits > maxBits {
		return nil, cmp.Or(err, hint.ErrFails)
	}
	f, err := periodic.NewMap(meter, c.plan, proof.Lap.Steps, proof.Lap.Bits)
	if err != nil {
		return nil, err
	}
	for k, numerator := range center {
		center[k] = numerator.Quo(denominator, f.Places)
	}
	width, err := f.Enclose(center)
	if err != nil {
		return nil, err
	}
	distance := exact.Norm(exact.Minus(center, c.start)).Add(exact.Power(f.Radius))
	return c.cycles(proof.Lap.Steps, width, roundedUp(distance, exact.Power(0)), "rigorous enclosures, by Brouwer's fixed-point theorem")
}

// shadowedCycle proves that a true lap lies beside the float64 one from the hint's start.
func (c *checker) shadowedCycle(meter *work.Meter, proof Proof) (*Finding, error) {
	rows, steps := len(c.Schedule.Ages), proof.Lap.Steps
	if !c.isLap(steps) {
		return nil, hint.ErrFails
	}
	lap, err := shadow.Prove(meter, c.rule, c.Schedule, shadow.Periodic, proof.Lap.Start, rows, steps)
	if err != nil {
		return nil, err
	}
	if !lap.Moves() {
		return nil, periodic.ErrNoMove
	}
	distance := (floats.Distance(lap.First(), c.Start, math.Inf(1)) + lap.Radius) * replay.Inflation
	return c.cycles(steps, lap.Width, distance, shadowed)
}

// enteredCycle is for a schedule that reads from before its first row. A periodic
// orbit of such a schedule need not be reachable from any start, so the listed
// run itself must come back exactly to a state that it has had.
func (c *checker) enteredCycle(meter *work.Meter, proof Proof) (*Finding, error) {
	entry, steps := proof.Lap.Entry, proof.Lap.Steps
	if entry < 0 || !c.wholePasses(steps) || c.plan.States() > hint.MaxCycleStates {
		return nil, hint.ErrFails
	}
	run, err := c.plan.Begin(meter, c.start, replay.Options{})
	if err == nil {
		err = run.Advance(entry)
	}
	if err != nil {
		return nil, err
	}
	loop, err := run.Loop(run.Mark(true), steps)
	switch {
	case err != nil || !loop.Returns:
		return nil, cmp.Or(err, hint.ErrFails)
	case !loop.Moves:
		return nil, errStill
	}
	return &Finding{Steps: run.Time, Statement: fmt.Sprintf(
		"Under the listed admissible schedule, the run from %s is periodic from step %d on: it moves, and returns "+
			"exactly every %s, so it never converges. Proved in exact arithmetic.", c.startName(), entry, replay.CountSteps(steps))}, nil
}

// trappedCycle is for a run that only nears its cycle, as one with momentum or jitter mostly does.
// It proves that the listed run comes to a loop, and can never leave it.
func (c *checker) trappedCycle(meter *work.Meter, proof Proof) (*Finding, error) {
	entry, steps := proof.Lap.Entry, proof.Lap.Steps
	if !c.wholePasses(entry) || !c.wholePasses(steps) {
		return nil, hint.ErrFails
	}
	loop, err := shadow.Trap(meter, c.rule, c.Schedule, c.Start, entry, steps)
	if err != nil {
		return nil, err
	}
	if !loop.Moves() {
		return nil, periodic.ErrNoMove
	}
	const margin = 1.1 // for the rounding of the figure
	return &Finding{Steps: entry + steps, Statement: fmt.Sprintf(
		"Under the listed admissible schedule, the run from %s stays for ever, from step %d on, within %.1e in every variable "+
			"of a loop of %s. It moves (by about %.3g) in every lap, so it never converges. It was not proved to return exactly. "+
			"Proved in rigorous float64 enclosures.", c.startName(), entry, margin*loop.Radius, replay.CountSteps(steps), loop.Width)}, nil
}

// cycles states a cycle of that width, if its distance from the listed start is small enough.
func (c *checker) cycles(steps int, width, distance float64, arithmetic string) (*Finding, error) {
	tolerance := float64(hint.Closeness*width) + float64(hint.Rounding*floats.Norm(c.Start, math.Inf(1)))
	if !(distance <= tolerance) {
		return nil, fmt.Errorf("the point that was found, to which the run would return exactly, is %.3g from the listed start", distance)
	}
	from := "the listed start"
	if distance > 0 { // the margin covers the rounding of the figure, and the floor its underflow
		from = fmt.Sprintf("a feasible point within %.1e of the listed start in every variable", 1.1*max(distance, 1e-300))
	}
	return &Finding{Steps: steps, Statement: fmt.Sprintf(
		"Under the listed admissible schedule, the run from %s moves (by about %.3g) and returns to exactly that point "+
			"every %s, so it never converges. Proved in %s.", from, width, replay.CountSteps(steps), arithmetic)}, nil
}

// roundedUp returns a float64 that is at least a/b, for a ≥ 0, and is 0 only if a is.
func roundedUp(a, b exact.Number) float64 {
	if a.Sign() == 0 {
		return 0
	}
	return math.Nextafter(a.Over(b), math.Inf(1))
}
