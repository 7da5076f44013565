package lanes

import (
	"context"
	"math"
)

// leastMotion is the least Σ‖s‖² beside ‖x(0)‖², in a lane's own coordinates, that
// leaves a rise about four good digits in float32.
const leastMotion = 1e-6

// Rises returns, for the runs as last played, the rise of the cost divided by the motion
// Σ‖s‖²/γ, and that motion. A rise is −Inf if float32 cannot measure it.
func (b *Batch) Rises() (rises, motions [Count]float64) {
	start, end := b.x.row(0), b.x.row(b.steps)
	for k := range b.prox {
		b.gradients[1][k] = b.prox[k].gradient
	}
	b.kernels.product(b.hessian.counts, b.hessian.terms, start, b.gradients[1], b.gradients[0], &b.one)
	b.kernels.product(b.hessian.counts, b.hessian.terms, end, b.gradients[1], b.gradients[1], &b.one)
	var distance [Count]float64
	b.addDot(&distance, start, start)
	for k := range b.prox {
		term := &b.prox[k]
		for l := range Count {
			from, to, kink := float64(start[k][l]), float64(end[k][l]), float64(term.kink[l])
			// The trapezium rule is exact for a quadratic.
			rises[l] += float64((to - from) * (float64(b.gradients[0][k][l]) + float64(b.gradients[1][k][l])) / 2)
			rises[l] += float64(float64(term.lambda[l]) * (math.Abs(to-kink) - math.Abs(from-kink)))
		}
	}
	for l, f := range b.frames {
		motion := b.motion[l] / float64(b.gains[0][l])
		rises[l], motions[l] = rises[l]/motion, motion*f.size*f.size
		if !(b.motion[l] > leastMotion*distance[l] && math.Abs(rises[l])+motion < math.MaxFloat32) {
			rises[l] = math.Inf(-1)
		}
	}
	return rises, motions
}

// Differentiate is the backward pass for the rises that [Batch.Rises] has just returned.
func (b *Batch) Differentiate(rises [Count]float64) {
	clear(b.adjoint.all)
	for k := range b.prox {
		for l := range Count {
			b.adjoint.row(0)[k][l] = -b.costSlope(0, k, l, b.x.row(0)[k][l])
			b.adjoint.row(b.steps)[k][l] = b.costSlope(1, k, l, b.x.row(b.steps)[k][l])
		}
	}
	var weights vector
	for l, rise := range rises {
		if !math.IsInf(rise, -1) {
			weights[l] = float32(-2 * rise / float64(b.gains[0][l]))
		}
	}
	b.backward(weights)
}

func (b *Batch) costSlope(end, k, l int, x float32) float32 {
	term, slope := &b.prox[k], b.gradients[end][k][l]
	if x == term.kink[l] {
		return slope
	}
	return slope + signed(term.lambda[l], x-term.kink[l])
}

// Gradient returns the gradient of a lane's rise in its start, after [Batch.Differentiate].
func (b *Batch) Gradient(lane int) []float64 {
	gradient := make([]float64, b.n)
	divisor := b.motion[lane] / float64(b.gains[0][lane]) * b.frames[lane].size
	for k, p := range b.adjoint.row(0) {
		gradient[k] = float64(p[lane]) / (divisor * b.system.Unit[k])
	}
	return gradient
}

// Horizon is how much more than the present pass of a repeated run all later ones may
// count, in [Batch.MaximiseMotion].
const Horizon = 8

// MaximiseMotion makes up to the given number of sweeps that keep repeated runs moving as
// much as possible. Each begins where the last ended, and so does its adjoint.
func (b *Batch) MaximiseMotion(ctx context.Context, sweeps int) {
	carried := b.gradients[0]
	clear(carried)
	b.Play()
	for made := 0; made < sweeps && ctx.Err() == nil; made++ {
		var size [Count]float64
		var share vector
		b.addDot(&size, carried, carried)
		for l := range share {
			if size[l] > 0 {
				share[l] = float32(min(1, Horizon*math.Sqrt(b.motion[l]/size[l])))
			}
		}
		clear(b.adjoint.all)
		b.blend(b.adjoint.row(b.steps), carried, b.one, share)
		b.backward(b.one)
		copy(carried, b.adjoint.row(0))
		copy(b.guide.all, b.adjoint.rows(0, b.steps))
		b.choose(func(int) freedom { return allFree })
		copy(b.x.row(0), b.x.row(b.steps))
		b.Play()
	}
}

// Start returns a lane's start, as a feasible point.
func (b *Batch) Start(lane int) []float64 {
	f, x := &b.frames[lane], make([]float64, b.n)
	for k, z := range b.x.row(0) {
		x[k] = f.origin[k] + float64(float64(z[lane])*f.size*b.system.Unit[k])
	}
	b.problem.Project(x)
	return x
}
