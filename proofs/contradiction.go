package proofs

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// ErrContradiction reports two accepted proofs that cannot both be true, and so
// a fault in this package.
var ErrContradiction = errors.New("internal error")

// Consistent returns an error that wraps [ErrContradiction] if one conclusion
// calls safe what another calls broken. A certificate also speaks for narrower
// windows of ages, shorter gaps, fewer threads, any start, its objective written in another
// way and, unless it proves a rate, smaller stepsizes. Agents are not renumbered or regrouped.
// Nothing is compared where they are drawn at random.
func Consistent(ctx context.Context, conclusions ...Conclusion) error {
	for _, safe := range conclusions {
		for _, broken := range conclusions {
			property := "convergence"
			switch {
			case !safe.Safe || broken.Safe:
				continue
			case safe.Convergence && broken.Convergence:
			case safe.Descent && broken.Descent:
				property = "descent"
			case safe.Rate > 0 && broken.Rate >= safe.Rate:
				property = fmt.Sprintf("the rate %v", safe.Rate)
			default:
				continue
			}
			if safe.speaksFor(ctx, broken) {
				return fmt.Errorf("%w: %s is proved safe by %s and broken by %s. Trust neither, and please report both",
					ErrContradiction, property, safe.Source, broken.Source)
			}
		}
	}
	return nil
}

// compared lists the features that speaksFor looks at. Two problems with any other might
// differ in it, so neither speaks for the other.
const compared = feature.Network | feature.Proximal | feature.Losses | feature.Momentum | feature.Jitter

func (c Conclusion) speaksFor(ctx context.Context, other Conclusion) bool {
	p, q := c.Problem, other.Problem
	return compared.Covers(p.Features()|q.Features()) && slices.Equal(p.Spec().Blocks, q.Spec().Blocks) &&
		slices.EqualFunc(p.VariableStepsizes(c.Stepsizes), q.VariableStepsizes(other.Stepsizes), c.covers) &&
		slices.EqualFunc(p.Spec().Sets, q.Spec().Sets, sameSet) && slices.Equal(p.L1(), q.L1()) &&
		slices.Equal(p.Spec().Momentum, q.Spec().Momentum) &&
		allowsSchedulesOf(p, q) &&
		sameGradient(ctx, p.Objective(), q.Objective())
}

// covers reports whether a certificate for one stepsize speaks for another.
func (c Conclusion) covers(proved, used float64) bool {
	return used == proved || used < proved && c.Rate == 0
}

func allowsSchedulesOf(p, q *reference.Problem) bool {
	for i := range p.Agents() {
		if q.Gap(i) > p.Gap(i) {
			return false
		}
	}
	for _, link := range q.Links() {
		if link.Delay > p.Delay(link.Reader, link.Source) {
			return false
		}
	}
	for _, link := range p.Links() {
		if q.LeastAge(link.Reader, link.Source) < p.LeastAge(link.Reader, link.Source) {
			return false
		}
	}
	return q.Threads() <= p.Threads()
}

func sameSet(a, b reference.Set) bool {
	plain := func(set reference.Set) reference.Set {
		if ball, ok := set.(reference.Ball); ok && !slices.ContainsFunc(ball.Center, func(x float64) bool { return x != 0 }) {
			return reference.Ball{Radius: ball.Radius}
		}
		return set
	}
	return reflect.DeepEqual(plain(a), plain(b))
}

// sameGradient also matches least squares with the quadratic that it expands to.
func sameGradient(ctx context.Context, f, g reference.Objective) bool {
	fit, other := reference.Describe(f).Regression, reference.Describe(g).Regression
	if fit != nil && other != nil && fit.Loss() == other.Loss() && fit.Ridge() == other.Ridge() &&
		fit.Weight() == other.Weight() && slices.Equal(fit.B(), other.B()) && reflect.DeepEqual(fit.A(), other.A()) {
		return true
	}
	meter := work.NewMeter(ctx, workLimit)
	a, errA := quadratic.New(meter, f)
	b, errB := quadratic.New(meter, g)
	equal := func(x, y exact.Number) bool { return x.Cmp(y) == 0 }
	if errA != nil || errB != nil || !slices.EqualFunc(a.R, b.R, equal) {
		return false
	}
	for i := range a.Dim() {
		columns, values := a.Row(i)
		otherColumns, otherValues := b.Row(i)
		if !slices.Equal(columns, otherColumns) || !slices.EqualFunc(values, otherValues, equal) {
			return false
		}
	}
	return true
}
