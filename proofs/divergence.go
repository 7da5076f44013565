package proofs

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
)

var errNotExcited = errors.New("the run grows in float64, but the exact run from the listed start " +
	"was not proved to excite an unstable mode; the growth may be transient, or come from rounding")

// A divergence is a witness whose run is said to grow.
type divergence struct {
	*verifier
	trend      guess.Trend
	assumption bounded.Proof
	value      exact.Number // f at the start
	gradient   []exact.Number
	// missed is set once an unstable mode is proved that the listed start may not excite.
	missed bool
	// unseen says why the float64 replay showed no growth, if it did not.
	unseen error
}

// divergence proves that some iterates are unbounded, or failing that, that the listed ones grow.
func (v *verifier) divergence() (*Finding, error) {
	switch {
	case v.plan == nil:
		return nil, fmt.Errorf("%w: a divergence needs a quadratic or least-squares objective, so claim a cycle or an ascent", ErrUnsupported)
	case v.Problem.Constrained():
		return v.coneDivergence()
	}
	d, err := v.newDivergence()
	if err != nil {
		return nil, err
	}
	if v.Problem.L1() != nil {
		return d.despiteThreshold()
	}
	finding, err := d.unbounded()
	switch {
	case d.unseen != nil && finding == nil:
		return nil, cmp.Or(d.meter.Context().Err(), d.unseen)
	case d.unseen != nil:
		return finding, nil
	case err != nil && !errors.Is(err, ErrTooCostly), finding != nil && finding.ListedRun:
		return finding, err
	case len(v.Start) > maxRestarted:
		return d.unlessTransient(finding)
	case finding == nil:
		return nil, cmp.Or(err, errNotExcited)
	default:
		return finding, nil
	}
}

// despiteThreshold uses that r and the soft threshold add only a bounded amount to
// each step of the linear run. From far enough out, an unstable mode outgrows that.
func (d *divergence) despiteThreshold() (*Finding, error) {
	d.plan = d.plan.Homogeneous()
	var err error
	if d.value, d.gradient, err = d.plan.Form.At(d.meter, d.start, exact.Power(0)); err != nil {
		return nil, err
	}
	finding, err := d.unbounded()
	if finding == nil {
		return nil, cmp.Or(d.meter.Context().Err(), d.unseen, err, errNotExcited)
	}
	finding.ListedRun = false
	return finding, nil
}

// unlessTransient returns a finding about another run, if the listed one keeps growing
// in float64. Otherwise, or if the finding is nil, it proves the listed run's growth alone.
func (d *divergence) unlessTransient(finding *Finding) (*Finding, error) {
	peak, err := guess.Fades(d.meter, d.plan, d.trend, d.patience()-float64(d.trend.Steps)*d.plan.StepCost())
	if err != nil {
		return nil, err
	}
	if peak == 0 && finding != nil {
		return finding, nil
	}
	if finding, err = d.growth(); err != nil {
		return nil, err
	}
	if peak > 0 {
		finding.Statement += fmt.Sprintf(" In float64 it is one: the steps peak near step %d, and then shrink.", peak)
	} else {
		finding.Rate = d.trend.Rate
	}
	return finding, nil
}

// patience is the work spent on exposing a transient. It is greater where growth alone may be all that is proved.
func (d *divergence) patience() float64 {
	if len(d.Start) <= maxRestarted {
		return 1e6
	}
	return 1e8
}

func (v *verifier) newDivergence() (*divergence, error) {
	d := &divergence{verifier: v}
	var err error
	if d.assumption, err = bounded.Prove(v.meter, v.Problem); err != nil {
		return nil, err
	}
	if d.value, d.gradient, err = v.plan.Form.At(v.meter, v.start, exact.Power(0)); err != nil {
		return nil, err
	}
	if exact.Norm(d.gradient).Sign() == 0 && v.Problem.L1() == nil {
		return nil, refutation("the run does not diverge: the start is a minimiser, and the exact run never leaves it")
	}
	d.trend, d.unseen = guess.Growth(v.meter, v.plan, v.Start, d.patience())
	return d, v.meter.Context().Err()
}
