package stationary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// Polish brings a rough minimiser nearer, by the accelerated proximal gradient method with
// adaptive restarts. It stops when the point stands still, or the work or the context runs out.
func Polish(ctx context.Context, p *reference.Problem, rough []float64, work float64) []float64 {
	const (
		mostSteps = 5000
		// entryWork is for one entry of the data in one whole gradient.
		entryWork = 10
		// settled is a step, as a share of x, past which no Hessian would change.
		settled = 1e-9
	)
	// The Hessian is at most the diagonal matrix of the row sums of L.
	stepsizes := make([]float64, p.Dim())
	for k, i := range p.Owners(p.Dim()) {
		_, couplings := p.Lipschitz().Row(i)
		if sum := floats.Sum(couplings); sum > 0 {
			stepsizes[k] = 1 / sum
		}
	}
	x, ahead := slices.Clone(rough), slices.Clone(rough)
	next, step := make([]float64, len(x)), make([]float64, len(x))
	steps := min(mostSteps, work/float64(entryWork*(p.Describe().Entries+p.Dim())))
	sinceRestart := 0.0
	for taken := 0; taken < int(steps) && ctx.Err() == nil; taken++ {
		proximalStep(p, next, ahead, stepsizes)
		floats.SubTo(step, next, x)
		if math.IsNaN(floats.Sum(step)) {
			return rough
		}
		if floats.Norm(step, 1) <= settled*floats.Norm(next, 1) {
			return next
		}
		sinceRestart++
		if overshot := floats.Dot(ahead, step) > floats.Dot(next, step); overshot {
			sinceRestart = 0
		}
		copy(x, next)
		floats.AddScaledTo(ahead, x, sinceRestart/(sinceRestart+3), step)
	}
	return x
}

// proximalStep sets next to the update of every agent from x, with fresh reads.
func proximalStep(p *reference.Problem, next, x, stepsizes []float64) {
	p.Objective().Gradient(next, x, 0)
	for k, slope := range next {
		next[k] = x[k] - stepsizes[k]*slope
	}
	for k, weight := range p.L1() {
		next[k] = math.Copysign(max(math.Abs(next[k])-stepsizes[k]*weight, 0), next[k])
	}
	p.Project(next)
}
