package fuzz

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// refuteDivergence holds a finding to just what it says: that the listed run is
// unbounded, that some run is, or only that descent fails.
func refuteDivergence(w *proofs.Witness, finding *proofs.Finding) error {
	if fallsForEver(w) {
		return errors.New("the cost is unbounded below")
	}
	if !finding.BreaksConvergence() {
		return refuteGrowth(w, finding.Steps)
	}
	unbounded := runsOff
	if p := w.Problem; p.ConstantHessian() && !p.Constrained() && p.L1() == nil {
		unbounded = hasUnstableMode
	}
	if steps := finding.Proof.Stretch; steps > 0 {
		return refuteStretch(w, steps, unbounded)
	}
	if unbounded(w.Run(), 0) {
		return nil
	}
	if finding.ListedRun {
		return errors.New("the listed run is bounded")
	}
	if finding.Proof.Unroll > 0 && unbounded(w.Run(), finding.Proof.Unroll) {
		return nil
	}
	for _, run := range otherRuns(w) {
		if unbounded(run, 0) || (finding.Proof.Unroll > 0 && unbounded(run, finding.Proof.Unroll)) {
			return nil
		}
	}
	return errors.New("none of the runs that the oracle knows is unbounded")
}

// refuteStretch checks only what a proof by a stretch needs first: that its agents diverge by themselves.
func refuteStretch(w *proofs.Witness, steps int, unbounded func(reference.Run, int) bool) error {
	stretch, alone := *w.Schedule, *w
	stretch.Ages, stretch.Idle = stretch.Ages[:min(steps, len(stretch.Ages))], stretch.Idle[:min(steps, len(stretch.Idle))]
	alone.Schedule = &stretch
	if !slices.ContainsFunc(otherRuns(&alone), func(run reference.Run) bool { return unbounded(run, steps) }) {
		return errors.New("the stretch alone is bounded")
	}
	return nil
}

// otherRuns start far out: along the listed start, and along one with no symmetry, which
// excites every mode that any start does. They follow the listed schedule, or a plain one.
func otherRuns(w *proofs.Witness) (runs []reference.Run) {
	const far = 0x1p80
	lopsided := make([]float64, len(w.Start))
	for k := range lopsided {
		lopsided[k] = math.Sin(float64(1 + k*k))
	}
	schedules := []*reference.Recorded{w.Schedule}
	if w.Problem.Threads() == w.Problem.Agents() {
		for last := range w.Problem.LongestDelay() + 1 {
			schedules = append(schedules, ageing(w.Problem, last, last))
			if last > 0 {
				schedules = append(schedules, ageing(w.Problem, 0, last))
			}
		}
	}
	for _, schedule := range schedules {
		for _, start := range [][]float64{lopsided, w.Start} {
			run := w.Run()
			run.Schedule, run.Start = schedule, floats.ScaleTo(make([]float64, len(start)), far, start)
			runs = append(runs, run)
		}
	}
	return runs
}

// ageing gives every link the same age, as far as its delay and jitter allow.
// That age rises from first to last, and begins again.
func ageing(p *reference.Problem, first, last int) *reference.Recorded {
	schedule := &reference.Recorded{Ages: make([][]int, last+1-first)}
	for _, link := range p.Links() {
		schedule.Links = append(schedule.Links, [2]int{link.Reader, link.Source})
		for row, ages := range schedule.Ages {
			schedule.Ages[row] = append(ages, min(max(first+row, p.LeastAge(link.Reader, link.Source)), link.Delay))
		}
	}
	return schedule
}

// fallsForEver tries the rays whose directions have entries of 0 and ±1.
func fallsForEver(w *proofs.Witness) bool {
	const mostRays = 729
	m := precision(512).model(w.Problem)
	for ray := range int(min(math.Pow(3, float64(len(w.Start))), mostRays)) {
		x := make(vector, len(w.Start))
		for k := range x {
			x[k], ray = m.mul(m.power(200), m.of(float64(ray%3-1))), ray/3
		}
		if cost := m.cost(m.nearest(x)); cost.Sign() < 0 && log2(cost) > 120 {
			return true
		}
	}
	return false
}

// refuteGrowth looks for a time at which the cost is above its start.
func refuteGrowth(w *proofs.Witness, steps int) error {
	m := precision(1024).model(w.Problem)
	x := []vector{m.vector(w.Start)}
	start := m.cost(x[0])
	for len(x) <= steps {
		x = m.extend(w.Run(), x, len(w.Schedule.Ages))
		if slices.ContainsFunc(x[len(x)-len(w.Schedule.Ages):], func(y vector) bool { return m.sub(m.cost(y), start).Cmp(m.power(-500)) > 0 }) {
			return nil
		}
	}
	return fmt.Errorf("the cost stays below its start for %d steps", steps)
}

// runsOff follows a run that is not linear. It must grow 2⁶⁴-fold, or still be
// growing at the end. The schedule restarts every unroll steps, if that is not 0.
func runsOff(run reference.Run, unroll int) bool {
	const stretches, leastSteps = 8, 500
	m := precision(256).model(run.Problem)
	x := []vector{m.nearest(m.vector(run.Start))}
	period := cmp.Or(unroll, len(run.Schedule.(*reference.Recorded).Ages))
	var sizes []float64
	for range stretches {
		from := len(x)
		for len(x) < from+leastSteps {
			if unroll > 0 {
				x = append(x, m.extend(run, []vector{x[len(x)-1]}, period)[1:]...)
			} else {
				x = m.extend(run, x, period)
			}
		}
		if sizes = append(sizes, log2(slices.Concat(x[from:]...)...)); slices.Max(sizes) > max(log2(x[0]...), 0)+64 {
			return true
		}
	}
	// A run that nears a cycle from inside grows too, but ever more slowly.
	last, before := sizes[stretches-1]-sizes[stretches-2], sizes[stretches-2]-sizes[stretches-3]
	return last > 1e-12 && last > before/2
}

func hasUnstableMode(run reference.Run, unroll int) bool { return hasModeAbove(run, unroll, 1) }

// hasModeAbove squares the map of one period again and again, and follows the distance that x moves
// in a period, over the powers of a rate. The schedule restarts every unroll steps, if that is not 0.
func hasModeAbove(run reference.Run, unroll int, rate float64) bool {
	const bits precision = 1024
	linear, schedule := bits.model(run.Problem), run.Schedule.(*reference.Recorded)
	n, period, depth := len(run.Start), len(schedule.Ages), run.Problem.LongestDelay()+1
	for _, ages := range schedule.Ages {
		for _, age := range ages {
			depth = min(max(depth, age+1), 16) // a pair with Q_ij = 0 has ages too
		}
	}
	depth = max(depth, momentumReach(run.Problem, schedule)+1)
	// A state is the last iterates, oldest first, and then a 1 that makes the map linear.
	size := n*depth + 1
	pass := func(state []float64) vector {
		past := slices.Collect(slices.Chunk(bits.vector(state[:size-1]), n))
		return append(slices.Concat(linear.extend(run, past, period)[period:]...), bits.of(1))
	}
	m, restart := make(matrix, size), make(matrix, size)
	m[size-1] = pass(make([]float64, size))
	for j := range size {
		axis := make([]float64, size)
		if axis[j] = 1; j < size-1 {
			m[j] = bits.minus(pass(axis), m[size-1])
			axis = append(slices.Repeat(axis[size-1-n:size-1], depth), 0)
		}
		restart[j] = bits.vector(axis)
	}
	if unroll > 0 {
		for passes := unroll / period; passes > 0; passes, m = passes/2, bits.compose(m, m) {
			if passes%2 == 1 {
				restart = bits.compose(restart, m)
			}
		}
		m = restart
	}
	state := bits.vector(append(slices.Repeat(run.Start, depth), 1))
	first := bits.minus(bits.apply(m, state), state)
	m[size-1] = bits.vector(make([]float64, size)) // a difference of states has no use for the 1
	power := bits.of(1)
	for range cmp.Or(unroll, period) {
		power = bits.mul(power, bits.of(rate))
	}
	for _, column := range m {
		for k, entry := range column {
			column[k] = bits.div(entry, power)
		}
	}
	for range 60 {
		growth := log2(bits.apply(m, first)...) - log2(first...)
		if growth > 64 {
			return true
		}
		if !(growth > -300) {
			break
		}
		m = bits.compose(m, m)
	}
	return false
}
