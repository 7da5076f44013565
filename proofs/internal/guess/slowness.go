package guess

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Rayleigh is the hint of a slow run under constant, symmetric ages.
type Rayleigh struct {
	Direction []float64
}

const (
	// A slow mode on up to affordableCells cells goes first, since it alone is about the listed run.
	affordableCells = 1100
	// Every multiplier of up to denseCells cells can be listed in under a second.
	denseCells = 320
	// A run is followed until it should have fallen by warmUpFall factors of e, which is too few
	// for rounding to take over. That takes at most warmUpSteps steps, and warmUpWork.
	warmUpFall, warmUpSteps, warmUpWork = 12, 4096, 3e8
)

// A slowness is the search for a proof that a run is no faster than a rate.
type slowness struct {
	*Guesser
	check Check
	// decay is −ln ρ for the rate that is claimed.
	decay float64
	cells []int
}

// Slowness looks for a proof that the steps of some run are not O(ρ^t). It follows the listed
// run, so that must begin near its slowest mode, or soon get there.
func (g *Guesser) Slowness(check Check, rho float64) error {
	if err := g.layOut(reference.MaxDelay); err != nil {
		return err
	}
	s := &slowness{Guesser: g, check: check, decay: -math.Log(rho), cells: g.plan.LiveCells()}
	offset, err := s.offset()
	if err != nil {
		return err
	}
	first := slices.Repeat(offset, g.plan.Depth+1)
	state, err := s.warmUp(first)
	if err != nil {
		return err
	}
	// If Q is singular, the state keeps a part that never decays, which its change leaves out.
	byChange := func(meter *work.Meter, limit float64, _ []float64) (bool, error) {
		change, err := s.warmUp(floats.SubTo(make([]float64, len(first)), s.pass(first), first))
		if err != nil {
			return false, err
		}
		return s.byTable(meter, limit, change)
	}
	few, steerable := len(s.cells) <= affordableCells, unbounded.Steerable(g.plan, g.schedule.Order)
	var tooCostly error
	for _, method := range []struct {
		applies bool
		share   float64 // of the work limit, for the guess and again for its check
		attempt func(meter *work.Meter, limit float64, state []float64) (bool, error)
	}{
		{applies: few, share: 0.25, attempt: s.byMode},
		{applies: true, share: 0.5, attempt: s.byRayleigh},
		{applies: steerable, share: 0.05, attempt: s.byTable},
		{applies: steerable, share: 0.05, attempt: byChange},
		{applies: !few && len(s.cells) <= hint.MaxCells, share: 0.8, attempt: s.byMode},
	} {
		if !method.applies {
			continue
		}
		limit := method.share * work.Limit
		proved, err := method.attempt(g.meter.Within(limit), limit, state)
		if errors.Is(err, work.ErrTooCostly) {
			tooCostly = err
		} else if proved || err != nil {
			return err
		}
	}
	return cmp.Or(tooCostly, s.failure())
}

func (s *slowness) failure() error {
	if len(s.cells) > hint.MaxCells {
		return fmt.Errorf("no run was proved that slow, and the listed one has too many states for a mode: %d, where the limit is %d", len(s.cells), hint.MaxCells)
	}
	return errors.New("no run was proved that slow; the listed one may be faster")
}

// offset returns a multiple of the start less a minimiser.
func (s *slowness) offset() ([]float64, error) {
	// Margins this small make conjugate gradients go on for about ten digits.
	const marginShare = 1e-20
	if exact.Norm(s.form.R).Sign() == 0 {
		return s.run.Start, nil
	}
	_, gradient, err := s.form.At(s.meter, s.start, exact.Power(0))
	if err != nil {
		return nil, err
	}
	margins := make([]float64, len(gradient))
	for k := range margins {
		margins[k] = max(marginShare*s.form.Q.At(k, k), replay.Negligible)
	}
	return newtonStep(s.meter, s.form, gradient, margins)
}

// pass returns the state one pass later.
func (s *slowness) pass(state []float64) []float64 {
	run := s.plan.Linear(state)
	for range s.plan.Period {
		run.Step()
	}
	return run.State()
}

// warmUp lets the faster modes of a state die down, over whole passes, and scales it to about 1.
func (s *slowness) warmUp(state []float64) ([]float64, error) {
	steps := int(min(warmUpFall/s.decay, warmUpSteps, warmUpWork/s.plan.StepCost()))
	run := s.plan.Linear(normalised(state))
	for run.Time < steps || run.Time%s.plan.Period != 0 {
		if err := s.meter.Spend(s.plan.StepCost()); err != nil {
			return nil, err
		}
		run.Step()
	}
	return normalised(run.State()), nil
}

func normalised(x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), 1/floats.Norm(x, math.Inf(1)), x)
}

func (s *slowness) byMode(meter *work.Meter, limit float64, state []float64) (bool, error) {
	period, err := unbounded.NewPeriod(meter, s.plan, s.cells)
	if err != nil {
		return false, err
	}
	// A claim is usually a little faster than its run, so the mode is sought this much nearer 1.
	const usualSlack = 0.02
	seen := trend{Rate: math.Exp(-s.decay * (1 - usualSlack)), Change: state}
	mode, accurate, err := findMode(meter, s.plan, period, seen, math.Exp(-s.decay*float64(s.plan.Period)))
	if err == nil && !accurate && len(s.cells) > krylovSize && len(s.cells) <= denseCells {
		mode, err = greatestMode(meter, period)
	}
	if mode == nil || !mode.Fits(len(s.cells)) {
		return false, err
	}
	// The nearer the multiplier is to 1, the more accurate it must be, so it is always polished.
	if err := refine(meter, period, mode); isStop(meter, err) {
		return false, err
	}
	return s.check.holds(meter, Hint{Mode: mode}, limit)
}

// greatestMode takes the greatest multiplier from a list of them all, or returns nil. Strong
// momentum gives many multipliers the same size, which Arnoldi's method cannot part.
func greatestMode(meter *work.Meter, period *unbounded.Period) (*unbounded.Mode, error) {
	// A multiplier within neutral of 1 comes from a singular Q, and no start excites it.
	const eigenCost, neutral = 30, 1e-12
	n, _ := period.Phi.Dims()
	if err := meter.Spend(eigenCost * float64(n*n*n)); err != nil {
		return nil, err
	}
	var eigen mat.Eigen
	if !finite(mat.Sum(period.Phi)) || !eigen.Factorize(period.Phi, mat.EigenRight) {
		return nil, nil
	}
	values := eigen.Values(nil)
	best := greatest(n, func(k int) float64 {
		if cmplx.Abs(values[k]-1) < neutral {
			return 0
		}
		return cmplx.Abs(values[k])
	})
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	re, im := make([]float64, n), make([]float64, n)
	for k := range n {
		re[k], im[k] = real(vectors.At(k, best)), imag(vectors.At(k, best))
	}
	return modeOf(values[best], re, im), nil
}

func (s *slowness) byRayleigh(meter *work.Meter, limit float64, state []float64) (bool, error) {
	n := len(s.plan.Stepsizes)
	direction := floats.DivTo(make([]float64, n), state[:n], s.plan.Stepsizes)
	return s.check.holds(meter, Hint{Rayleigh: &Rayleigh{Direction: direction}}, limit)
}

// byTable copies the run from a state, and makes it decay as fast as is claimed. That moves
// each entry inside its interval, if the state is near a slower mode whose multiplier is real.
func (s *slowness) byTable(meter *work.Meter, limit float64, state []float64) (bool, error) {
	const (
		// The table decays this share more slowly than the claim, for the rounding of ρ^T.
		spare = 1e-6
		// A corrected entry spends about insetShare of the room that the claim leaves.
		insetShare, leastInset, greatestInset = 1.0 / 16, 1e-7, 0.02
	)
	plan, n := s.plan, len(s.plan.Stepsizes)
	agents := byDistance(plan, greatest(n, func(k int) float64 { return math.Abs(state[k]) }))
	network := unbounded.NewNetwork(plan, agents, len(agents), 2*plan.Depth+1)
	if network == nil {
		return false, nil
	}
	steps := plan.Period * (1 + network.Depth/plan.Period)
	if steps+network.Depth >= unbounded.MaxTableCells/len(agents) {
		return false, nil
	}
	d := &draft{Network: network, listed: len(agents), rows: make([][]float64, network.Depth+1+steps)}
	run := plan.Linear(state)
	for t := range d.rows {
		d.rows[t] = make([]float64, len(agents))
		if t <= network.Depth { // the history, which each sweep makes from the end
			continue
		}
		run.Step()
		for i, k := range agents {
			d.rows[t][i] = run.X[k]
		}
	}
	measured := floats.Dot(state, run.State()) / floats.Dot(state, state)
	fall := s.decay * (1 - spare) * float64(steps)
	room := fall + math.Log(math.Abs(measured))
	if !(room > 0) {
		return false, nil
	}
	for t, row := range d.rows[network.Depth+1:] {
		floats.Scale(math.Exp(-room*float64(t+1)/float64(steps)), row)
	}
	d.multiplier = math.Copysign(math.Exp(-fall), measured)
	d.inset = min(max(insetShare*room/fall, leastInset), greatestInset)
	table, err := d.settle(meter, func(table *unbounded.Table) (bool, error) {
		return s.check.holds(meter, Hint{Table: table}, limit)
	})
	return table != nil && err == nil, err
}
