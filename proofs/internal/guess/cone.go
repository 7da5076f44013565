package guess

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/inverse"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// rayWork is the most that the search for a ray may cost, at one length of lap.
const rayWork = 1e9

// inCone is for boxes with open sides. It looks for a direction that, far out, comes back longer.
func (g *Guesser) inCone(check Check) error {
	system, err := shadow.New(g.meter, g.rule, g.schedule, len(g.schedule.Ages), shadow.Growing)
	if err != nil {
		return err
	}
	if unseen := g.watch().unseen; unseen != nil {
		return unseen
	}
	reason := errors.New("far out, the direction of the run was not seen to recur")
	for _, restart := range g.coneRestarts() {
		system.Restart = restart
		direction, steps, err := ray(g.meter.Within(rayWork), system, g.seen.far)
		if steps > 0 {
			direction, err = closeLap(g.meter, system, direction, steps)
		}
		if steps > 0 && err == nil {
			err = check(Hint{Cone: &Cone{Restart: restart, Steps: steps, Direction: direction}}, work.Limit)
			if err == nil {
				return nil
			}
		}
		reason = cmp.Or(err, reason)
		if err := g.meter.Context().Err(); err != nil {
			return err
		}
	}
	return fmt.Errorf("the run grows in float64, but %w", reason)
}

// coneRestarts lists the lengths of lap to try. A pass that reads from before its first row
// is not a map of x alone, so such a schedule is restarted, after ever more windows of its delay.
func (g *Guesser) coneRestarts() []int {
	period := g.plan.Period
	if replay.ReadsBeforeStart(g.schedule) == nil {
		return []int{period}
	}
	var restarts []int
	for _, windows := range []int{2, 3, 5, 8, 13, 21, 34} {
		restarts = append(restarts, period*(1+windows*(g.plan.Depth+1)/period))
	}
	return restarts
}

// closeLap moves a start by Newton's method until its lap ends as the system asks, and returns it.
func closeLap(meter *work.Meter, system *shadow.System, start []float64, steps int) ([]float64, error) {
	const iterations = 12
	best, least := start, math.Inf(1)
	for range iterations {
		lap, err := system.Follow(meter, start, steps)
		if err != nil {
			return nil, err
		}
		miss := floats.Distance(lap.Image, start, math.Inf(1))
		if miss == 0 {
			return start, nil
		}
		if !(miss < least/2) {
			break
		}
		best, least = start, miss
		solver, err := inverse.NewLap(meter, lap.Jacobian(), len(start))
		if err != nil {
			return nil, err
		}
		residual := floats.SubTo(make([]float64, len(start)), lap.Image, start)
		start = slices.Clone(start)
		for k := range start {
			start[k] += floats.Dot(solver.Start.RawRowView(k), residual)
			if lap.Image[k] == 0 {
				start[k] = 0 // a bound holds it there exactly
			}
		}
	}
	return best, nil
}

// escape follows a run until its steps have grown a million-fold, and returns its last iterate at the end of a pass.
func escape(meter *work.Meter, run reference.Run, period int) ([]float64, error) {
	window, x := period*(1+max(16, min(run.Problem.LongestDelay(), 1000))/period), slices.Clone(run.Start)
	var first, peak float64
	steps, grown := 0, false
	err := follow(meter.Within(trialWork), run, trialSteps, func(step reference.Step) bool {
		if steps, peak = step.Time+1, max(peak, floats.Distance(step.After, step.Before, math.Inf(1))); steps%window != 0 {
			return true
		}
		if copy(x, step.After); steps == window {
			first = peak
		}
		moving := peak > 0x1p-48*max(first, floats.Norm(x, math.Inf(1)))
		grown, peak = peak > floatGrowth*first, 0
		return moving && !grown
	})
	switch {
	case grown || errors.Is(err, reference.ErrOverflow):
		return x, nil
	case err != nil && !errors.Is(err, work.ErrTooCostly):
		return nil, err
	}
	return nil, fmt.Errorf("no divergence was seen in float64: the steps have not grown a million-fold after %s", replay.CountSteps(steps))
}

// ray repeats growing laps until the direction of x recurs. It returns that
// direction and the steps between its returns, or 0 if it does not, or shrinks.
func ray(meter *work.Meter, system *shadow.System, x []float64) (direction []float64, steps int, err error) {
	const laps, near = 2000, 1e-5
	var directions [][]float64
	var sizes []float64 // logarithms
	for level := 0.0; len(directions) < laps; {
		size := floats.Norm(x, math.Inf(1))
		if !(size > 0 && finite(size)) {
			break
		}
		direction, level = floats.ScaleTo(make([]float64, len(x)), 1/size, x), level+math.Log(size)
		for back := 1; back <= min(hint.MaxPasses, len(directions)); back++ {
			if then := len(directions) - back; floats.Distance(directions[then], direction, math.Inf(1)) >= near {
				continue
			} else if level > sizes[then] {
				steps = back * system.Restart
			}
			return direction, steps, nil
		}
		directions, sizes = append(directions, direction), append(sizes, level)
		lap, err := system.Follow(meter, direction, system.Restart)
		if err != nil {
			return nil, 0, err
		}
		x = lap.Last()
	}
	return nil, 0, nil
}
