package fuzz

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// refute returns why a witness's claim, as a finding states it, is false. It
// returns nil for a true claim. Its limits are powers of two far from both the
// rounding at its precision and anything that float64 data can express.
func refute(w *proofs.Witness, finding *proofs.Finding) error {
	p, steps := w.Problem, len(w.Schedule.Ages)
	if w.Claim != proofs.Ascent {
		steps = forever(w.Schedule)
	}
	if step := firstBreach(p, w.Schedule, steps, w.Claim != proofs.Ascent); step >= 0 {
		return fmt.Errorf("step %d is not admissible", step)
	}
	if p.Spec().Draw == reference.RandomDraw && w.Claim != proofs.Ascent {
		return errors.New("a schedule that repeats for ever has probability zero")
	}
	if slices.Min(w.Stepsizes) <= 0 {
		return errors.New("a stepsize is not positive")
	}
	if f, is := p.Objective().(*reference.Quadratic); is && !p.Constrained() && p.L1() == nil && !hasMinimum(f) {
		return errors.New("f is unbounded below")
	}
	bits := precision(16384)
	if !p.ConstantHessian() {
		bits = 2048 // exp and log are slow
	}
	m := bits.model(p)
	var start vector
	for i := range p.Agents() {
		from, to := p.Block(i)
		listed := bits.vector(w.Start[from:to])
		nearest := bits.project(p.Set(i), listed)
		_, isBox := p.Set(i).(reference.Box)
		if miss := log2(bits.minus(nearest, listed)...); miss > max(log2(listed...), 0)-40 || (isBox && !math.IsInf(miss, -1)) {
			return errors.New("the start is infeasible")
		}
		start = append(start, nearest...)
	}
	switch w.Claim {
	case proofs.Ascent:
		rise := m.sub(m.cost(m.extend(w.Run(), []vector{start}, steps)[steps]), m.cost(start))
		if rise.Cmp(bits.power(-int(bits)*3/4)) <= 0 || rise.Cmp(bits.of(finding.Rise)) < 0 {
			return fmt.Errorf("the cost changes by %.20g, and the finding says at least %.20g", rise, finding.Rise)
		}
		return nil
	case proofs.Divergence:
		return refuteDivergence(w, finding)
	case proofs.Slow:
		return refuteSlowness(w, finding)
	case proofs.Cycle:
		if lap := finding.Proof.Lap; lap != nil && lap.Method == "trapped" {
			return refuteTrap(w, start, lap.Entry, lap.Steps)
		}
		return refuteCycle(w, start, finding.Steps)
	}
	return errors.New("the witness claims nothing")
}

// hasMinimum reports whether Q is positive semidefinite with r in its range. That
// is so exactly when [Q r; r' c] is semidefinite for a large c.
func hasMinimum(f *reference.Quadratic) bool {
	var rows [][]*big.Rat
	for k, row := range f.Q().Dense() {
		rows = append(rows, nil)
		for _, entry := range append(row, f.R()[k]) {
			rows[k] = append(rows[k], new(big.Rat).SetFloat64(entry))
		}
	}
	for k, pivot := range rows {
		if pivot[k].Sign() <= 0 {
			if slices.ContainsFunc(pivot[k:], func(v *big.Rat) bool { return v.Sign() != 0 }) {
				return false
			}
			continue
		}
		for _, row := range rows[k+1:] {
			factor := new(big.Rat).Quo(row[k], pivot[k])
			for j := range row {
				row[j].Sub(row[j], new(big.Rat).Mul(factor, pivot[j]))
			}
		}
	}
	return true
}

// entersOrbit reports whether a run moves, and then ends with every value that can
// still be read as it was whole passes before.
func entersOrbit(w *proofs.Witness, x []vector, bits precision) bool {
	end, oldest := len(x)-1, momentumReach(w.Problem, w.Schedule)
	for t, ages := range w.Schedule.Ages {
		for _, age := range ages {
			oldest = max(oldest, min(age, w.Problem.LongestDelay())-t)
		}
	}
	for since := end - len(w.Schedule.Ages); since >= 0; since -= len(w.Schedule.Ages) {
		miss, width := math.Inf(-1), math.Inf(-1)
		for age := range oldest + 1 {
			miss = max(miss, log2(bits.minus(x[max(end-age, 0)], x[max(since-age, 0)])...))
		}
		for _, y := range x[since:] {
			width = max(width, log2(bits.minus(y, x[end])...))
		}
		if miss < -1500 && width > -200 {
			return true
		}
	}
	return false
}

// refuteCycle looks near the start for a point that moves and returns after the
// given steps, by Newton's method and by running on. Entering an orbit will also do.
func refuteCycle(w *proofs.Witness, start vector, steps int) error {
	const bits precision = 2048
	m := bits.model(w.Problem)
	if steps < 1 || steps%len(w.Schedule.Ages) != 0 {
		return fmt.Errorf("%d steps are not whole passes of the rows", steps)
	}
	if entersOrbit(w, m.extend(w.Run(), []vector{start}, steps), bits) {
		return nil
	}
	orbit := func(x vector) []vector { return m.extend(w.Run(), []vector{x}, steps) }
	miss := func(x vector) vector { return bits.minus(orbit(x)[steps], x) }
	newton := func(x vector) vector {
		here, nudge := miss(x), bits.power(-1000)
		jacobian := make(matrix, len(x))
		for j := range x {
			y := slices.Clone(x)
			y[j] = bits.add(y[j], nudge)
			for _, change := range bits.minus(miss(y), here) {
				jacobian[j] = append(jacobian[j], bits.div(change, nudge))
			}
		}
		return bits.minus(x, bits.leastSquares(jacobian, here))
	}
	for _, x := range []vector{start, orbit(start)[steps]} {
		for range 8 {
			if log2(miss(x)...) < -600 {
				break
			}
			x = newton(x)
		}
		twice := m.extend(w.Run(), []vector{x}, 2*steps)
		width := math.Inf(-1)
		for _, y := range twice {
			width = max(width, log2(bits.minus(y, x)...))
		}
		near := math.Log2(1.01e-6*math.Exp2(width) + math.Exp2(log2(start...)-40))
		returns := max(log2(miss(x)...), log2(bits.minus(twice[2*steps], x)...)) < -400
		if returns && width > -200 && log2(bits.minus(x, start)...) <= near {
			return nil
		}
	}
	return errors.New("no point near the start moves and comes back")
}

// refuteTrap follows the listed run for many laps from its entry to a loop. The last lap
// must be much like the first, and move as far. A loop that fades very slowly would pass.
func refuteTrap(w *proofs.Witness, start vector, entry, steps int) error {
	const bits precision = 256
	const leastSteps, leastLaps = 1000, 8
	laps := max(leastLaps, leastSteps/steps)
	x := bits.model(w.Problem).extend(w.Run(), []vector{start}, entry+laps*steps)
	first, last := x[entry:entry+steps+1], x[len(x)-steps-1:]
	width, lastWidth, drift := math.Inf(-1), math.Inf(-1), math.Inf(-1)
	for t := range first {
		width = max(width, log2(bits.minus(first[t], first[0])...))
		lastWidth = max(lastWidth, log2(bits.minus(last[t], last[0])...))
		drift = max(drift, log2(bits.minus(last[t], first[t])...))
	}
	if width < -200 || lastWidth < width-1 || drift > width {
		return fmt.Errorf("in %d laps the loop drifts by 2^%.0f, and its width goes from 2^%.0f to 2^%.0f", laps, drift, width, lastWidth)
	}
	return nil
}
